"""The independent checker. A reviewer trusts all of it but `steering/`: that is the *kernel*.

Steering only chooses. It may return anything, or raise. It is assumed not to change what it is
shown, and not to patch the kernel. Python cannot enforce that; tests hold it to that.

This file runs first, so it settles which libraries the rest may use.
"""

# Python has loaded these two already, so neither can come from the working folder.
import os
import sys

__all__ = ["Executor", "Failure", "Report", "check", "check_file"]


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


if _is_the_command():
    # Whoever sent the certificate may have sent a `networkx.py` with it.
    sys.path[:] = [entry for entry in sys.path if not _is_working_folder(entry)]

try:
    from flint import __version__ as _found

    # The proofs were written for 0.9 and tested on it. On 0.8 they would run all the same.
    if list(map(int, _found.split(".")[:2])) < [0, 9]:
        raise ImportError(f"the checker needs python-flint 0.9 or later, not {_found}")
    from checker.claims.plant import Executor
    from checker.report import Failure, Report
    from checker.verify import check, check_file
except ImportError as error:
    if not _is_the_command():
        raise
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)
