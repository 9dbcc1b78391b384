"""The time limit of a check. It can only end a check, and never lets a claim pass."""

import time
from typing import NamedTuple


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Deadline(NamedTuple):
    """A time of day rather than a duration, so that it means the same to every worker."""

    at: float | None = None

    def check(self) -> None:
        """Raises OutOfTimeError once the time has come."""
        if self.at is not None and time.time() >= self.at:
            raise OutOfTimeError("the time limit was reached")
