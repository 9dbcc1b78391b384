import numpy as np
import pytest

from certify.proof.parts.lattice import lie_within
from synth.closure.slack import joined, padded
from tests.support.lattices import random_boxes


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
