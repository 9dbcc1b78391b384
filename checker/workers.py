"""The processes of `python -m checker --jobs N`, which take nothing from the working folder.

Each is a new Python, and so has two ways to go wrong that the command itself does not have:

- It starts as `python -c`, which looks for libraries in the current folder first. So the current
  folder is the standard library's own while there are workers.
- It then takes over the command's path. If `checker/` is in the working folder, that path has no
  checker on it, or another one. So each worker first runs this file, to load the right one.
"""

import sys
import sysconfig
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from importlib.util import module_from_spec, spec_from_file_location
from multiprocessing import get_context
from pathlib import Path
from runpy import run_path
from typing import Any


def check_with_workers(check: Callable[..., Any], certificate: str, jobs: int) -> Any:
    """Calls `check` with an executor. Tasks that its verdict did not need are dropped."""
    path = Path(certificate).absolute()
    with chdir(sysconfig.get_path("stdlib")):
        pool = ProcessPoolExecutor(jobs, get_context("spawn"), run_path, (__file__,))
        try:
            return check(path, executor=pool)
        finally:
            pool.shutdown(cancel_futures=True)


def _load_this_checker() -> None:
    """Imports the package by its place, since putting its parent on the path would let in more."""
    spec: Any = spec_from_file_location("checker", Path(__file__).with_name("__init__.py"))
    package = sys.modules["checker"] = module_from_spec(spec)
    spec.loader.exec_module(package)


if not __package__:  # run as a file, by a new worker
    _load_this_checker()
