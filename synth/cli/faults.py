"""What the user is told when switchcert itself fails."""

import os
import traceback

from synth.io.terminal import warn
from synth.version import VERSION

EXIT_CODE = 3
"""Apart from 1, which a pipeline reads as a verdict on the problem or the certificate."""
TRACEBACK_VARIABLE = "SWITCHCERT_TRACEBACK"
_MAX_DETAIL = 200  # an exception's text may hold a whole zone


def report_fault(error: Exception) -> None:
    # The frames may hold all the memory there was.
    traceback.clear_frames(error.__traceback__)
    wants_traceback = os.environ.get(TRACEBACK_VARIABLE, "") not in ("", "0")
    if wants_traceback:
        warn(*"".join(traceback.format_exception(error)).splitlines())
    warn(
        f"internal error: {_summary(error)}",
        f"This is a fault of switchcert {VERSION}, and no verdict. Nothing was written.",
    )
    if not wants_traceback:
        warn(f"To see the traceback, run it again with {TRACEBACK_VARIABLE}=1.")


def _summary(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    detail = str(error)
    short = detail if len(detail) <= _MAX_DETAIL else f"{detail[:_MAX_DETAIL]}..."
    return f"{type(error).__name__}: {short}".removesuffix(": ")
