"""The edges of closed domains: sqrt and constant powers at 0, and asin at ±1.

A solution may start on such an edge, as a tank that fills from empty does. No enclosure with room
to spare is then inside the domain. So steps follow the *extended* equations, in which an operand
beyond an edge is moved back onto it. That adds no jump, and they equal the true ones in the
domain. If every extended solution stays in it, the two kinds of solution are the same.
"""

from checker.boxes import ONE, ZERO, Interval
from checker.equations.graph import Operations
from checker.equations.ranges import RANGES


def _not_negative(u: Interval) -> Interval:
    """The range of max(x, 0)."""
    return max(u[0], ZERO), max(u[1], ZERO)


EXTENDED: Operations = RANGES | {
    "sqrt": lambda u: RANGES["sqrt"](_not_negative(u)),
    "^": lambda u, v: RANGES["^"](_not_negative(u), v),
    "asin": lambda u: RANGES["asin"]([min(max(end, -ONE), ONE) for end in u]),
}
