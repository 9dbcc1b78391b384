"""What the check in progress may spend. The kernel only calls in here, and reads nothing back."""

import gc
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import RLock
from typing import NamedTuple

from flint import ctx

from checker.steering import limits

COLLECT_AFTER = 200_000
"""New objects. A check makes millions that last, and Python would search them too often."""


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Terms(NamedTuple):
    """What a check may spend."""

    budget: int = 1  # multiplies each allowance of work
    ends: float = math.inf  # a time of day, so that it means the same to every worker


_ARB = RLock()
_UNLIMITED = Terms()
_terms = ContextVar("terms", default=_UNLIMITED)


@contextmanager
def limited(budget: int, time_limit: float | None) -> Iterator[None]:
    """Sets the terms of one check."""
    threshold = gc.get_threshold()[0]
    gc.set_threshold(COLLECT_AFTER)
    _terms.set(Terms(budget, math.inf if time_limit is None else time.time() + time_limit))
    try:
        yield
    finally:
        if threshold != COLLECT_AFTER:  # or a check in another thread will restore it
            gc.set_threshold(threshold)
        _terms.set(_UNLIMITED)


def terms() -> Terms:
    return _terms.get()


def adopt(given: Terms) -> None:
    """For a task, which may run in another thread or process."""
    _terms.set(given)


def check_time() -> None:
    if time.time() >= _terms.get().ends:
        raise OutOfTimeError("the time limit was reached")


@contextmanager
def arb_settings() -> Iterator[None]:
    """Arb's settings belong to the whole process. Takes them over, and restores them after."""
    with _ARB:
        saved = ctx.prec, ctx.cap
        ctx.prec = limits.PRECISION
        try:
            yield
        finally:
            ctx.prec, ctx.cap = saved
