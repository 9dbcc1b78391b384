"""Levels of effort, and the account of work."""

from flint import ctx

from checker.steering import session

TOP_LEVEL = 7
"""Each level has shorter steps, finer strips and more precision than the one below it."""
FIRST_PRECISION = 64
"""Bits. The radius of a ball has only 30, so more rarely helps."""
MORE_PRECISION = 32
"""Bits for each further level, against cancellation in the equations."""
ORDERS = (4, 6, 8, 10)
"""Of the Taylor polynomials at the first levels. A higher one costs more than it saves."""


class OutOfWorkError(Exception):
    """The allowance is spent."""


def set_level(level: int, is_sharp: bool = False, more_bits: int = 0) -> tuple[int, int]:
    """Sets Arb's precision and the length of its series, and returns them as a key for caches.

    Series that are sharp have the order of the next level.
    """
    ctx.prec = FIRST_PRECISION + MORE_PRECISION * level + more_bits
    ctx.cap = ORDERS[min(level + is_sharp, len(ORDERS) - 1)] + 1
    return ctx.prec, ctx.cap


class Allowance:
    """How many steps of a small system may still be tried."""

    def __init__(self, steps: int) -> None:
        self.left = steps

    def spend(self, steps: int) -> None:
        session.check_time()
        self.left -= steps
        if self.left < 0:
            raise OutOfWorkError("the budget ran out")

    def refund(self, steps: int) -> None:
        self.left += steps
