"""The two exact lemmas that confirm a box which the solutions touch."""

import json

import pytest
from flint import ctx, fmpq

from checker.field import Field
from checker.flow import _exactly, _fenced
from checker.reader import read
from tests.support.judging import one_cell


def exact(*box):
    return [(fmpq(str(low)), fmpq(str(high))) for low, high in box]


def field(rough=False, **dynamics):
    document = one_cell(dynamics, [(0, 0)] * len(dynamics), 1)
    return Field(read(json.dumps(document).encode())[1]["m"], rough, (ctx.prec, ctx.cap))


# Worked by hand, for x' = y on [0, 1/2] from x in [0, 1], with x in [-9, 9] and y in the range.
@pytest.mark.parametrize(
    ("y", "end", "sweep", "after"),
    [
        ((2, 4), (-9, 9), (0, 3), (1, 3)),
        ((-4, -2), (-9, 9), (-2, 1), (-2, 0)),
        ((-2, 4), (-9, 9), (-1, 3), (-1, 3)),
        ((2, 4), (1, 2), (0, 2), (1, 2)),
        ((-4, -2), (-1, 0), (-1, 1), (-1, 0)),
    ],
)
def test_bounds_from_the_range_of_a_derivative(y, end, sweep, after):
    arguments = field(x="y", y="0"), fmpq(1, 2), exact((-9, 9), y), exact(end, y)
    assert _exactly(exact((0, 1), y), *arguments) == (exact(sweep, y), exact(after, y))


@pytest.mark.parametrize(
    ("rate", "before", "sweep", "after"),
    [
        # The sweep shrinks to [1, 2.4], then to [1, 2.24]. With f in [1, 2.4] on the former, the
        # low end rises at 1 or more, and the high end at 2.24 or less.
        ("abs(x)", (1, 2), (0, 4), ("11/10", "278/125")),
        ("-abs(x)", (-2, -1), (-4, 0), ("-278/125", "-11/10")),
        # The sweep shrinks to [0.6, 2], where f is in [-2, -0.6]. The low end falls at 1 or
        # less. The high end stays above 1.8, where it falls at 1.8 or more.
        ("-abs(x)", (1, 2), (0, 4), ("9/10", "91/50")),
        ("abs(x)", (-2, -1), (-4, 0), ("-91/50", "-9/10")),
    ],
)
def test_each_end_moves_at_its_own_rate(rate, before, sweep, after):
    found = _exactly(exact(before), field(x=rate), fmpq(1, 10), exact(sweep), exact((-9, 9)))
    assert found[1] == exact(after)


@pytest.mark.parametrize(
    ("rate", "sweep", "fenced"),
    [
        ("1/2 - x", (-1, 2), True),
        ("x*(1 - x)", (-1, 2), True),
        ("x*y", (-1, 1), True),
        ("y", (-1, 1), True),  # y is not negative within the stored box
        ("y - 1/1000", (-1, 1), False),
        ("1/1000 - y", (0, 2), False),
        ("1/1000", (-1, 1), True),  # the face that it points out of is not reached
        ("-1/1000", (0, 2), True),
        ("1/1000", (-1, "1001/1000"), False),
        ("-1/1000", ("-1/1000", 2), False),
    ],
)
def test_a_fence(rate, sweep, fenced):
    stored, sweep = exact((0, 1), (0, 1)), exact(sweep, (-1, 2))
    assert _fenced(field(x=rate, y="0"), stored, sweep, stored) == fenced
    assert not _fenced(field(True, x=rate, y="0"), stored, sweep, stored)
    assert not _fenced(field(x=rate, y="0"), exact((0, 1), (0, 2)), sweep, stored)


def test_a_fence_needs_every_state():
    stored = exact((0, 1), (0, 1))
    assert not _fenced(field(x="0", y="-1"), stored, exact((0, 1), (-1, 1)), stored)
