import numpy as np
import pytest

from certify.proof.parts.lattice import lie_within
from synth.closure.slack import Walls, joined, padded
from tests.support.lattices import lattice_of, random_boxes
from tests.support.problems import box


@pytest.mark.parametrize("size", [10, 10**6, 2**40])
@pytest.mark.parametrize("share", [0, 0.02, 0.25])
def test_a_padded_box_holds_the_box_and_keeps_to_the_limits_that_it_kept_to(size, share):
    boxes = random_boxes(np.random.default_rng(0), 200, size, size)
    limits = np.array([[-1, -1], [1, 1]]) * (size - 3)
    stored = padded(boxes, share, limits)
    assert lie_within(boxes, stored).all()
    assert (lie_within(stored, limits) == lie_within(boxes, limits)).all()
    assert (stored != boxes)[boxes != limits].all()
    both = joined(boxes, stored[::-1])
    assert (lie_within(boxes, both) & lie_within(stored[::-1], both)).all()


def test_slack_ends_at_the_safe_zones_face_and_halfway_to_an_obstacle():
    zones = {"S": [[-9, 2], [-9, 9]], "O": [[0, 1], [3, 4]]}
    problem, lattice = lattice_of(zones, objective={"visit": "A", "safe": "S", "avoid": "O"})
    outer, walls = lattice.units.outer, Walls(problem, lattice, with_stay=False)
    tubes, roomy = outer([box(0, 2, 0, 2), box(0, 1, 3, 5)]), outer([box(-1, 3, -1, 6)] * 2)
    expected = outer([box(-1, 2, -1, 2.5), box(-1, 2, -1, 6)])  # the second is on the obstacle
    assert (walls.trim(tubes, roomy) == expected).all()
