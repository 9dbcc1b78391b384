import numpy as np
import pytest

from certify.proof.parts.claims import ZoneClaims
from certify.proof.parts.zones import proved_ranges
from tests.support.lattices import lattice_of
from tests.support.problems import box


def claims_of(zones, objective, **changes):
    problem, lattice = lattice_of(zones, objective={"start": "A"} | objective, **changes)
    claims = ZoneClaims(problem, problem.objective, lattice)
    return claims, lattice.units.outer, proved_ranges(problem, lattice)


def test_a_tube_is_judged_box_by_box_where_its_hull_is_in_doubt():
    zones = {"S": {"a": [-9, 5]}, "O": [[0, 1], [3, 4]], "T": {"b": [0, 4]}, "V": [[3, 4], [0, 1]]}
    goal = {"safe": "S", "avoid": "O", "stay": "T", "visit": "V", "every": 5}
    claims, outer, ranges = claims_of(zones, goal)
    tubes = [
        [box(0, 1, 0, 1), box(3, 5, 3, 4)],  # between the obstacle and V
        [box(0, 1, 0, 1), box(1, 3, 1, 3)],  # touches both
        [box(3, 4, 0, 1), box(3, 6, -1, 1)],  # from V, out of S and of T
    ]
    tubes = np.array([outer(tube) for tube in tubes])
    findings = claims.of_parts(tubes[:, 0], tubes, ranges)
    assert findings.may_be_unsafe.tolist() == [False, True, True]
    assert findings.may_stray.tolist() == [False, False, True]
    assert findings.may_miss[:, 0].tolist() == [True, True, False]
    assert findings.may_touch[:, 0].tolist() == [False, True, True]


@pytest.mark.parametrize(("radius", "is_beyond"), [(9, False), (11, True)])
def test_outputs_may_keep_a_start_within_the_limits_that_its_box_exceeds(radius, is_beyond):
    zones = {"A": {"a": [-20, 5], "b": [0, 20], "r": [0, radius**2]}, "S": {"a": [-10, 10]}}
    claims, outer, ranges = claims_of(zones, {"safe": "S"}, definitions={"r": "a^2 + b^2"})
    boxes = outer([box(-20, 5, 0, 1), box(0, 1, 0, 20), box(-10, 5, 0, 10)])
    assert claims.may_start_beyond(boxes, ranges).tolist() == [is_beyond, is_beyond, False]
