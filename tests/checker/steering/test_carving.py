import itertools

from hypothesis import given, settings
from hypothesis import strategies as st

from checker.sets.union import joined
from checker.steering.carving import Carving

PIECE = ((1, 4),) * 3
sides = st.sampled_from([(0, 2), (0, 3), (0, 5), (0, 5), (1, 4), (2, 3), (2, 5), (3, 5)])


def holds(box, point):
    return all(low <= x <= high for (low, high), x in zip(box, point, strict=True))


@settings(max_examples=200)
@given(st.lists(st.tuples(sides, sides, sides), min_size=1, max_size=14))
def test_a_holder_is_found_exactly_if_the_boxes_cover_the_piece(boxes):
    centres = list(itertools.product((1.5, 2.5, 3.5), repeat=3))
    is_covered = all(any(holds(box, centre) for box in boxes) for centre in centres)
    holder = Carving(PIECE, [(box, box) for box in boxes], joined).holder()
    assert (holder is not None) == is_covered
    assert not is_covered or all(holds(holder, corner) for corner in itertools.product(*PIECE))
