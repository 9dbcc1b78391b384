from dataclasses import replace
from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from certify.proof.shared.integers import Units
from certify.proof.shared.walls import Walls, pad
from certify.sets.boxes import covers, holds, meets
from tests.support.problems import box, thermostat

# Thirds are no multiples of a decimal unit, so they test each rounding.
ends = st.sampled_from([Fraction(n, 3) for n in range(10)])
sides = st.tuples(ends, ends).map(sorted).map(tuple)
boxes = st.tuples(sides, sides)
zones = st.lists(boxes, min_size=1, max_size=3).map(tuple)
UNITS = Units(box(0, 3, 0, 3), box(0, 3, 0, 3))


def walls_of(safe, obstacles):
    problem = thermostat()
    objective = replace(problem.objective, avoid=("O",))
    zones = {"S": safe, "O": obstacles}
    return Walls(replace(problem, states=("x", "y"), zones=zones, objective=objective), UNITS)


def candidates(shapes):
    return np.concatenate(
        [UNITS.inner(shapes), UNITS.outer(shapes), UNITS.inner(shapes) + np.array([[1], [-1]])]
    )


@settings(max_examples=200)
@given(zones, zones, st.lists(boxes, min_size=1, max_size=8))
def test_a_box_with_volume_is_clear_exactly_if_it_is_safe_and_misses_the_obstacles(
    safe, obstacles, shapes
):
    tested = candidates(shapes)
    verdicts = walls_of(safe, obstacles).are_clear(tested)
    for exact, verdict in zip(UNITS.boxes(tested), verdicts, strict=True):
        is_solid = all(low < high for low, high in exact)
        is_free = is_solid and covers(safe, exact) and not any(meets(exact, o) for o in obstacles)
        assert verdict == is_free


@settings(max_examples=200)
@given(zones, st.lists(boxes, min_size=1, max_size=8))
def test_slack_keeps_a_clear_box_clear(obstacles, shapes):
    walls, grain = walls_of((box(0, 3, 0, 3),), obstacles), np.array([10**7] * 2)
    tested = candidates(shapes)
    stored = walls.trim(tested, pad(tested, np.array([10**9] * 2), grain), grain)
    for before, after, was, is_now in zip(
        *map(UNITS.boxes, (tested, stored)), *map(walls.are_clear, (tested, stored)), strict=True
    ):
        assert not was or (is_now and holds(after, before))
