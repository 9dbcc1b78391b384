"""The independent checker: all that a reviewer of a certificate has to trust.

This file runs first, so it settles which libraries the rest may use.
"""

# Python has loaded these two already, so neither can come from the working folder.
import os
import sys

__all__ = ["Executor", "Failure", "Report", "check", "check_file"]

_OLDEST_FLINT = (0, 9)  # the arithmetic that the proofs here were written for and tested on


def _is_the_command() -> bool:
    """Whether this is `python -m checker`. A program that only imports it keeps its own path."""
    if sys.argv[:1] != ["-m"]:  # as it is only while Python looks for the module to run
        return False
    word = sys.orig_argv[-len(sys.argv)]
    module = word.partition("m")[2] if word.startswith("-") else word  # "-mchecker" is one word
    return module in ("checker", "checker.__main__")


def _is_working_folder(entry: str) -> bool:
    """Compares the folders themselves, since one folder has many spellings."""
    return os.path.exists(entry) and os.path.samefile(entry, ".")


def _require_flint() -> None:
    """Refuses an older python-flint: the checker would run on it, but with untested bounds."""
    import flint

    found = flint.__version__
    if tuple(map(int, found.split(".")[:2])) < _OLDEST_FLINT:
        oldest = ".".join(map(str, _OLDEST_FLINT))
        raise ImportError(f"the checker needs python-flint {oldest} or later, not {found}")


if _is_the_command():
    # Whoever sent the certificate may have sent a `networkx.py` with it.
    sys.path[:] = [entry for entry in sys.path if not _is_working_folder(entry)]

try:
    _require_flint()
    from checker.enclosure import Executor
    from checker.report import Failure, Report
    from checker.verify import check, check_file
except ImportError as error:
    if not _is_the_command():
        raise
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)
