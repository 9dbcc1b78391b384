"""Boxes with small integer ends, and their points by brute force."""

from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

SIDES = st.lists(st.integers(0, 5).map(Fraction), min_size=2, max_size=2).map(sorted).map(tuple)
BOXES = st.tuples(SIDES, SIDES)
# Both sizes, since the index looks at a few boxes one by one.
ZONES = (st.lists(BOXES, max_size=6) | st.lists(BOXES, min_size=9, max_size=16)).map(tuple)


def points(*zone):
    """Twice the half-integer points, which meet every piece that such boxes cut the plane into."""
    return {
        point
        for box in zone
        for point in product(*(range(int(2 * low), int(2 * high) + 1) for low, high in box))
    }


def squares(*zone):
    """The middles of the unit squares."""
    return {(x, y) for x, y in points(*zone) if x % 2 and y % 2}
