"""The two exact lemmas that confirm a box which the solutions touch."""

import pytest

from checker.flow.barriers import Step, barrier, require_fence
from tests.support.flows import field
from tests.support.numbers import exact, number


def step(dynamics, before, sweep, length=1):
    return Step(None, field(dynamics), number(length), exact(*before), exact(*sweep), [], False)


def is_fence(own, fence):
    try:
        require_fence(own, fence)
    except (ValueError, ArithmeticError):
        return False
    return True


# Worked out for x' = y on [0, 1/2], from x in [0, 1], with y in the range.
@pytest.mark.parametrize(
    ("y", "during", "after"),
    [((2, 4), (0, 3), (1, 3)), ((-4, -2), (-2, 1), (-2, 0)), ((-2, 4), (-1, 3), (-1, 3))],
)
def test_bounds_from_the_range_of_a_rate(y, during, after):
    own = step({"x": "y", "y": "0"}, [(0, 1), y], [(-9, 9), y], "1/2")
    assert barrier(own, 0, number(9), number(-9)) == (during, after)


@pytest.mark.parametrize(
    ("rate", "floor", "ceiling", "during", "after"),
    [
        # From [1, 2], within [1/2, 4]. Below 1 the state falls at 1 at most, and above 1.8 at
        # 1.8 at least.
        ("-x", 1, "1.8", ("0.9", 2), ("0.9", "1.82")),
        # A floor below the start is where the fall counts from, and a ceiling is never passed.
        ("-x", "0.8", "1.9", ("0.72", 2), ("0.72", "1.9")),
        # The state rises at 1/2 at least, but nothing is known of that above the floor.
        ("x", "1.02", 3, (1, "3.4"), ("1.02", "3.4")),
        ("x", 2, 2, (1, "2.4"), ("1.05", "2.4")),
        # Levels beyond the sweep tell no more than the sweep does.
        ("x", -7, 7, ("0.5", "4.4"), ("0.5", "4.4")),
    ],
)
def test_each_end_moves_at_the_rate_beyond_its_level(rate, floor, ceiling, during, after):
    own = step({"x": rate}, [(1, 2)], [("1/2", 4)], "1/10")
    assert list(barrier(own, 0, number(floor), number(ceiling))) == exact(during, after)


def test_a_barrier_holds_a_state_that_sticks():
    own = step({"v": "0.2 - sign(v)"}, [(0, "1/2")], [(-2, 2)])
    _, after = barrier(own, 0, number("-1/1000"), number("1/1000"))
    assert [after] == exact(("-1/1000", "1/1000"))


@pytest.mark.parametrize(
    ("rate", "sweep", "fenced"),
    [
        ("1/2 - x", (-1, 2), True),
        ("x*(1 - x)", (-1, 2), True),
        ("x*y", (-1, 1), True),
        ("y", (-1, 1), True),  # y is not negative within the fence
        ("y - 1/1000", (-1, 1), False),
        ("1/1000 - y", (0, 2), False),
        ("1/1000", (-1, 1), True),  # the face that it points out of is not reached
        ("-1/1000", (0, 2), True),
        ("1/1000", (-1, "1001/1000"), False),
        ("-1/1000", ("-1/1000", 2), False),
        # Each of these is 0 on the face, but a solution may leave all the same.
        ("-sqrt(abs(x))", (-1, 1), False),
        ("-abs(x)^0.5", (-1, 1), False),
        ("-acos(1 - abs(x))", (-1, 1), False),
        ("-acos(abs(x) - 1)*0", (-1, 1), False),
        ("1 + sign(x)", (-1, 1), False),
        ("sqrt(x + 2) + sign(x + 2)", (-1, 1), True),
    ],
)
def test_a_fence(rate, sweep, fenced):
    fence, dynamics = [(0, 1), (0, 1)], {"x": rate, "y": "0"}
    assert is_fence(step(dynamics, fence, [sweep, (-1, 2)]), exact(*fence)) == fenced
    assert not is_fence(step(dynamics, [(0, 1), (0, 2)], [sweep, (-1, 2)]), exact(*fence))


def test_a_fence_needs_every_state():
    fence = [(0, 1), (0, 1)]
    assert not is_fence(step({"x": "0", "y": "-1"}, fence, [(0, 1), (-1, 1)]), exact(*fence))
