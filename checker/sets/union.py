"""That a box lies within a union of boxes. Steering finds the proof, and it is checked here."""

from collections.abc import Mapping, Sequence, Set

from checker.boxes import Box, common, with_side, within
from checker.sets.fault import Fault
from checker.sets.space import Space
from checker.steering import covers


def joined(first: Box, second: Box, axis: int) -> Box:
    """A box within the union of two: their common part, stretched over both along `axis`.

    Along `axis` the sides must meet, so each point of the result is within one of them there. On
    the other axes it is within both. If some side of the result is empty, it holds no box.
    """
    (a, b), (c, d) = first[axis], second[axis]
    if type(axis) is not int or axis < 0 or b < c or d < a:
        raise ValueError("the boxes cannot be joined")
    return with_side(common(first, second), axis, min(a, c), max(b, d))


class Union:
    """Boxes that belong to owners, such as the regions of stages."""

    def __init__(self, boxes: Mapping[str, Sequence[Box]], space: Space) -> None:
        """Each box in `_known`, now and later, lies within the union of its owners' boxes."""
        self._known: dict[int, tuple[Box, frozenset[str]]] = {}
        for owner, owned in boxes.items():
            owners = frozenset([owner])
            for box in owned:
                self._known[len(self._known)] = box, owners
        self._deadline = space.deadline
        self._guide = covers.guide(tuple(self._known.values()), space)

    def gap(self, box: Box, owners: Set[str]) -> Fault | None:
        """None only if `box`, which is not empty, lies within the union of these owners' boxes.

        Steering names boxes to join, and then a known box that holds `box`.
        """
        self._deadline.check()
        joins, holder = self._guide.prove(tuple(box), frozenset(owners))
        for first, second, axis, result in joins:
            self._deadline.check()
            one, its_owners = self._known[first]
            other, other_owners = self._known[second]
            self._known[result] = joined(one, other, axis), its_owners | other_owners
        if type(holder) is Fault:
            return holder
        outer, needed = self._known[holder]
        if needed <= owners and within(box, outer):
            return None
        return Fault(False, "is not held by the box that steering named", box)
