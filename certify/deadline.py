"""The time limit of the work in hand. Every long loop calls `check`."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


class OutOfTimeError(Exception):
    """The time limit has passed."""


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Limits the work inside to so many seconds. An outer limit that is sooner still holds."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return _deadline.get() - time.monotonic()


def check() -> None:
    if time.monotonic() > _deadline.get():
        raise OutOfTimeError
