"""A real Dask scheduler and its workers, as processes on loopback."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from tests.support.tasks import wait_until

ROOT = Path(__file__).parents[2]


@contextmanager
def dask_cluster(folder, workers):
    started = []

    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *map(str, arguments)]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with (folder / f"{role}-{len(started)}.log").open("w") as log:
            environment = {**os.environ, "PYTHONPATH": str(ROOT)}
            started.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=log))

    try:
        file = folder / "scheduler.json"
        start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(workers):
            start("worker", address, "--no-nanny", "--nthreads", 1, "--local-directory", folder)
        log = folder / "scheduler-0.log"
        wait_until(lambda: log.read_text().count("Starting worker compute stream") == workers)
        yield SimpleNamespace(address=address, scheduler=started[0], workers=started[1:])
    finally:
        for process in started:
            process.kill()
            process.wait()
