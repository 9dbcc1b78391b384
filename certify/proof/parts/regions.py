"""The regions of each list of stages, and the readings that they leave out. All of it is exact."""

from certify.certificate.law import Law
from certify.proof.parts.atlas import Atlas
from certify.sets.boxes import Zone, ZoneBox, hull, intersection, meets, widen_zone
from certify.sets.index import NamedZones

_FEW_IN_A_LIST, _FEW_IN_ALL = 8, 4000
"""Boxes of regions. With more in a list and in all the lists, its holes are too many to name."""


class Regions:
    def __init__(self, law: Law, atlas: Atlas) -> None:
        self._law, self._lattices = law, [atlas.lattices[number] for number in atlas.of_list]
        self._index = NamedZones({stage.name: stage.region for stage in law.stages})
        self._hulls = [hull(stage.region) for stage in law.stages]
        names = [[law.stages[stage].name for stage in own] for own in law.lists]
        self._among = list(map(self._index.union, names))
        counts = [among.bit_count() for among in self._among]
        most = _FEW_IN_ALL if sum(counts) <= _FEW_IN_ALL else _FEW_IN_A_LIST
        self.is_vague = [count > most for count in counts]
        """For each list, whether one box of all readings stands for its holes."""

    def holes(self, number: int) -> Zone:
        """Boxes that hold all the readings that a list has no region for."""
        possible = self._lattices[number].readings
        if self.is_vague[number]:
            return (possible,)
        return tuple(self._index.gaps(possible, self._among[number]))

    def gaps(self, number: int, states: ZoneBox) -> Zone:
        """The closure of the readings of these states, as they are, that a list has no region for.

        The box is in the list's frame.
        """
        lattice = self._lattices[number]
        (readings,) = widen_zone((states,), lattice.margins)
        if not meets(readings, lattice.readings):
            return ()
        return tuple(
            self._index.gaps(intersection(readings, lattice.readings), self._among[number])
        )

    def hull(self, number: int) -> ZoneBox:
        return hull(self._hulls[stage] for stage in self._law.lists[number])
