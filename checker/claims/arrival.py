"""That a set of true states arrives at a list of stages; the claims `start`, `cover` and `post`."""

from collections.abc import Collection, Iterator, Set
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from checker.boxes import Box, common, meets
from checker.claims.case import Case, Faults, Node
from checker.sets.angles import shifted
from checker.sets.bisection import everywhere
from checker.sets.fault import Fault
from checker.sets.frames import Frame
from checker.sets.index import Index
from checker.sets.partition import partition
from checker.sets.union import Union
from checker.steering import cuts, grouping, witnesses


def pools(case: Case) -> Iterator[tuple[list[str], list[Node]]]:
    """The parts in groups, each with the stages that their `next` name, which share an index."""
    for parts in partition(case.parts, grouping.pools(case)):
        yield sorted({name for part in parts for name in part.next}), parts


class Selection(NamedTuple):
    """A cell with parts."""

    stage: str
    place: int
    readings: Box  # its box, within the range of the periodic states
    parts: Union  # of their `from`


class Destination:
    """Some stages, ready for the question whether a box arrives at a list of them."""

    def __init__(self, case: Case, stages: Collection[str]) -> None:
        """Leaves out each cell whose parts hold every state that can select it.

        A cell with a tube is such a cell, since its one part starts from box⁺.
        """
        self._space = space = case.space
        self._regions = {name: case.stages[name].region for name in stages}
        self._union = Union(self._regions, space)
        cells = []
        for name in stages:
            for index, cell in enumerate(case.stages[name].cells):
                if cell.tube or not meets(cell.box, space.readings):
                    continue
                readings = common(cell.box, space.readings)
                states = case.stage_node[name].frame.widened(readings)
                parts = Union({name: [part.start for part in cell.parts]}, space)
                if parts.gap(states, {name}):
                    cells.append((states, Selection(name, index, readings, parts)))
        self._cells = Index(cells, space.deadline)

    def miss(self, box: Box, frame: Frame, names: Set[str]) -> Fault | None:
        """None only if the box arrives at these of the stages, which all have its frame.

        Each reading is in a wrapped piece of box⁺. Each shift of a state that has a reading within
        the range is in a shifted piece of the box.
        """
        space = self._space
        for readings in space.wrapped(frame.widened(box)):
            fault = self._union.gap(readings, names)
            if fault:
                return Fault(*witnesses.missed(fault, box, frame, space, None))
        for states in shifted(box, space.angles, frame.widened(space.readings)):
            for cell in self._cells.meeting(states):
                fault = self._in_no_part(states, frame, cell) if cell.stage in names else None
                if fault:
                    return Fault(*witnesses.missed(fault, box, frame, space, cell))
        return None

    def _in_no_part(self, box: Box, frame: Frame, cell: Selection) -> Fault | None:
        """None only if box ∩ (the cell's readings ∩ the region)⁺ is within the cell's parts.

        Assumes that the box meets readings⁺. The larger set, without the region, is tried first.
        Only the region's boxes that meet box⁺ ∩ readings add anything to the smaller one.
        """
        stage, _, readings, parts = cell
        if not parts.gap(common(box, frame.widened(readings)), {stage}):
            return None
        for owner, region in self._region_index.meeting(common(frame.widened(box), readings)):
            if owner == stage:
                fault = parts.gap(common(box, frame.widened(common(readings, region))), {stage})
                if fault:
                    return fault
        return None

    @cached_property
    def _region_index(self) -> Index[tuple[str, Box]]:
        """Each box of a region, with its stage."""
        entries = [(box, (name, box)) for name, boxes in self._regions.items() for box in boxes]
        return Index(entries, self._space.deadline)


def start_faults(case: Case) -> Faults:
    """The start zones arrive at `initial`.

    A piece of one of their boxes passes if its hull in the frame arrives, or if the outputs show
    that no state of the zones is in it.
    """
    zone, plain = case.zone(*case.problem.objective.start), case.space.plain
    destination = Destination(case, case.initial)
    frame, names = case.stage_node[case.initial[0]].frame, frozenset(case.initial)

    def miss(piece: Box) -> Fault | None:
        """None only if the piece, in the plain states, arrives."""
        return destination.miss(frame.from_plain(piece), frame, names)

    def passes(piece: Box) -> bool:
        """True only if each state of the start zones in the piece arrives."""
        if not miss(piece):
            return True
        return all(zone.apart(patch, piece, plain) for patch in zone.near(piece, plain))

    for box in zone.boxes:
        states = case.space.narrowed(box[: len(case.problem.states)])
        fault = everywhere(states, passes, cuts.to_arrive(zone, frame, miss), case.space.deadline)
        if fault:
            yield None, fault


def starts_without_a_state(case: Case) -> Iterator[str]:
    """The start zones that outputs cut, unless a state is confirmed to be in them."""
    for label in dict.fromkeys(case.problem.objective.start):
        try:
            zone = case.zone(label)
            if all(patch.outputs for patch in zone.patches):
                point = [(value, value) for value in map(fmpq, cuts.likely_state(zone))]
                if not zone.inside(point, case.space.plain):
                    yield label
        except Exception:  # no claim depends on this search
            yield label


def cover_faults(case: Case) -> Faults:
    """The region of each stage that is not final lies within the union of its cells' boxes."""
    for name, stage in case.stages.items():
        if not stage.cells:
            continue
        boxes = {name: [cell.box for cell in stage.cells]}
        union = Union(boxes, case.space)
        for box in stage.region:
            fault = union.gap(box, {name})
            if fault:
                yield case.stage_node[name], fault
                break


def post_faults(case: Case) -> Faults:
    """Each post arrives at its cell's `next`."""
    for stages, parts in pools(case):
        destination = Destination(case, stages)
        for part in parts:
            fault = destination.miss(part.post, part.post_frame, frozenset(part.next))
            if fault:
                yield part, fault
