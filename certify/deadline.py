"""The time limit of the work in hand. Every long loop calls `check`."""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)
_reserve = ContextVar("reserve", default=0.0)


class OutOfTimeError(Exception):
    """The time limit has passed."""


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Limits the work inside to so many seconds. An outer limit that is sooner still holds."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds + _reserve.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def reserving(share: float) -> Iterator[None]:
    """Ends the work inside early, so that this share of the time left remains for what follows."""
    left = max(seconds_left(), 0)
    with _reserved(_reserve.get() + (share * left if left < math.inf else 0)):
        yield


def unreserved() -> AbstractContextManager[None]:
    """Lets the work inside use all the reserves, since it may make what follows needless."""
    return _reserved(0)


@contextmanager
def _reserved(seconds: float) -> Iterator[None]:
    token = _reserve.set(seconds)
    try:
        yield
    finally:
        _reserve.reset(token)


def seconds_left() -> float:
    return _deadline.get() - _reserve.get() - time.monotonic()


def check() -> None:
    if seconds_left() < 0:
        raise OutOfTimeError
