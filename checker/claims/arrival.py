"""That a set of true states arrives at a list of stages; the claims `start`, `cover` and `post`."""

from collections.abc import Iterator, Set
from typing import NamedTuple

from flint import fmpq

from checker.boxes import Box, Names, common, meets
from checker.claims.case import Case, Faults
from checker.node import Node
from checker.sets.angles import shifted
from checker.sets.bisection import everywhere
from checker.sets.fault import Fault
from checker.sets.frames import Frame
from checker.sets.index import Index
from checker.sets.partition import partition
from checker.sets.union import Union
from checker.steering import cuts, grouping, witnesses


def pools(case: Case) -> Iterator[tuple[Names, list[Node]]]:
    """The parts in groups, each with the stages that their `next` name, which share an index."""
    for parts in partition(case.parts, grouping.pools(case)):
        yield sorted({name for part in parts for name in part.next}), parts


class Selection(NamedTuple):
    """Some true states for which a cell with parts may be taken."""

    stage: str
    cell: int
    states: Box
    parts: Union  # of their `from`


def _selections(case: Case, name: str) -> Iterator[Selection]:
    """For each cell of a stage, boxes whose union is (box ∩ region)⁺, for readings in range.

    Those that the cell's parts hold are left out. So is a cell with a tube, whose one part starts
    from all of box⁺.
    """
    stage, frame = case.stages[name], case.stage_node[name].frame
    regions = Index([(box, box) for box in stage.region])
    for index, cell in enumerate(stage.cells):
        if not cell.tube and meets(cell.box, case.space.readings):
            readings = common(cell.box, case.space.readings)
            parts = Union({name: [part.start for part in cell.parts]})
            for region in regions.meeting(readings):
                states = frame.widened(common(readings, region))
                if parts.gap(states, {name}):
                    yield Selection(name, index, states, parts)


class Destination:
    """Some stages, ready for the question whether a box arrives at a list of them."""

    def __init__(self, case: Case, stages: Names):
        """Indexes their regions, and the selections of their cells."""
        self._space = case.space
        self._regions = Union({name: case.stages[name].region for name in stages})
        found = [own for name in stages for own in _selections(case, name)]
        self._selections = Index([(own.states, own) for own in found])

    def miss(self, box: Box, frame: Frame, names: Set[str]) -> Fault | None:
        """None only if the box arrives at these of the stages, which all have its frame.

        Each reading is in a wrapped piece of box⁺. Each shift of a state that has a reading within
        the range is in a shifted piece of the box.
        """
        space = self._space
        for readings in space.wrapped(frame.widened(box)):
            fault = self._regions.gap(readings, names)
            if fault:
                return Fault(*witnesses.missed(fault, box, frame, space, None))
        for states in shifted(box, space.angles, frame.widened(space.readings)):
            for own in self._selections.meeting(states):
                if own.stage in names:
                    fault = own.parts.gap(common(states, own.states), names)
                    if fault:
                        return Fault(*witnesses.missed(fault, box, frame, space, own))
        return None


def start_faults(case: Case) -> Faults:
    """The start zones arrive at `initial`.

    A piece of one of their boxes passes if its hull in the frame arrives, or if the outputs show
    that no state of the zones is in it.
    """
    zone, plain = case.zone(*case.goal.start), case.plain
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
        states = case.space.cut_to_a_turn(box[: len(case.problem.states)])
        fault = everywhere(states, passes, cuts.to_arrive(zone, frame, miss))
        if fault:
            yield None, fault


def starts_without_a_state(case: Case) -> Iterator[str]:
    """The start zones that outputs cut, unless a state is confirmed to be in them."""
    for label in dict.fromkeys(case.goal.start):
        try:
            zone = case.zone(label)
            if all(patch.outputs for patch in zone.patches):
                point = [(value, value) for value in map(fmpq, cuts.likely_state(zone))]
                if not zone.inside(point, case.plain):
                    yield label
        except Exception:  # no claim depends on this search
            yield label


def cover_faults(case: Case) -> Faults:
    """The region of each stage that is not final lies within the union of its cells' boxes."""
    for name, stage in case.stages.items():
        if not stage.cells:
            continue
        boxes = {name: [cell.box for cell in stage.cells]}
        union = Union(boxes)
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
