"""That a box lies within a union of boxes. Steering finds the proof, and it is checked here."""

from collections.abc import Mapping, Set

from checker.boxes import Box, Boxes, common, hull, within
from checker.require import genuine, require
from checker.sets.fault import Fault
from checker.steering import covers


def joined(first: Box, second: Box, axis: int) -> Box:
    """A box within the union of two: their common part, stretched over both along `axis`.

    Along `axis` the sides must meet, so each point of the result is within one of them there. On
    the other axes it is within both. If some side of the result is empty, it holds no box.
    """
    sides = list(common(first, second))
    low, high = sides[genuine(axis, int)]
    require(low <= high, "the boxes cannot be joined")
    sides[axis] = hull(first[axis], second[axis])
    return sides


class Union:
    """Boxes that belong to owners, such as the regions of stages."""

    def __init__(self, boxes: Mapping[str, Boxes]):
        """`_known` numbers some boxes, each with a set of owners. At first they are those given.

        Each box there, now and later, lies within the union of its owners' boxes.
        """
        given = []
        for owner, owned in boxes.items():
            alone = frozenset([owner])
            given += [(box, alone) for box in owned]
        self._known = dict(enumerate(given))
        self._guide = covers.guide(tuple(given))

    def gap(self, box: Box, owners: Set[str]) -> Fault | None:
        """None only if `box`, which is not empty, lies within the union of these owners' boxes.

        Steering names boxes to join, and then a known box that holds `box`.
        """
        joins, holder = self._guide.prove(tuple(box), frozenset(owners))
        for first, second, axis, result in joins:
            one, its_owners = self._known[first]
            other, other_owners = self._known[second]
            self._known[result] = joined(one, other, axis), its_owners | other_owners
        if type(holder) is Fault:
            return holder
        outer, needed = self._known[holder]
        if needed <= owners and within(box, outer):
            return None
        return Fault(False, "is not held by the box that steering named", box)
