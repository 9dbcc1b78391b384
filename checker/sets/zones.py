"""That a box, upright or leaning, lies within a zone, or is apart from it."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from checker.boxes import Box, Boxes, meets, within
from checker.sets.angles import aligned
from checker.sets.bisection import everywhere
from checker.sets.fault import Fault
from checker.sets.frames import Frame
from checker.sets.index import Index
from checker.sets.infinity import WHOLE_LINE
from checker.sets.space import Space
from checker.steering import cuts


class Patch(NamedTuple):
    """One wrapped piece of one box of a zone."""

    wrapped: Box
    states: Box  # the box's intervals for the states, as they are written
    outputs: list[int]  # those that the box bounds: (-inf, inf) tests nothing
    bounds: Box  # their intervals


class Zone:
    """A union of boxes, each with an interval for each state and then for each output."""

    def __init__(self, boxes: Boxes, space: Space):
        """Each wrapped point of the zone is in the `wrapped` box of one of its box's patches."""
        self.boxes = boxes
        self.space = space
        patches = []
        size = len(space.readings)
        for box in boxes:
            outputs = [k for k, side in enumerate(box[size:]) if side != WHOLE_LINE]
            bounds = [box[size + k] for k in outputs]
            for piece in space.wrapped(box[:size]):
                patches.append(Patch(piece, box[:size], outputs, bounds))
        self.patches = tuple(patches)
        self._index = Index([(patch.wrapped, patch) for patch in patches])

    def near(self, box: Box, frame: Frame) -> list[Patch]:
        """Patches, among which is each that has a wrapped point of the box."""
        found = []
        for piece in self.space.wrapped(frame.to_plain(box)):
            found += self._index.meeting(piece)
        return found

    def inside(self, box: Box, frame: Frame) -> bool:
        """True only if the box lies within the zone: each wrapped piece is within one patch's box.

        The states are also compared as they are written, where no turn has been rounded.
        """
        written = frame.to_plain(box)
        for piece in self.space.wrapped(box):
            states = frame.to_plain(piece)
            for patch in self._index.meeting(states):
                if self._has_states(patch, written) or self._has_states(patch, states):
                    values = self._values(patch, piece, frame)
                    if values is not None and within(values, patch.bounds):
                        break
            else:
                return False
        return True

    def far(self, box: Box, frame: Frame) -> bool:
        """True only if the box is apart from the zone, by the states alone."""
        return not self.near(box, frame)

    def apart(self, patch: Patch, box: Box, frame: Frame) -> bool:
        """True only if the patch's outputs are defined on the box, and it has no point of it.

        Two sets are apart if their hulls are, in the outputs, the plain states or the frame.
        """
        for piece in self.space.wrapped(box):
            values = self._values(patch, piece, frame)
            if values is None:
                return False
            if (
                meets(values, patch.bounds)
                and meets(frame.to_plain(piece), patch.wrapped)
                and meets(piece, frame.from_plain(patch.wrapped))
            ):
                return False
        return True

    def escape(self, boxes: Boxes, frame: Frame) -> Fault | None:
        """None only if all the boxes lie within the zone."""
        inside = partial(self.inside, frame=frame)
        for box in map(self.space.cut_to_a_turn, boxes):
            fault = everywhere(box, inside, cuts.to_fit(self, frame))
            if fault:
                return fault
        return None

    def contact(self, boxes: Iterable[Box], frame: Frame) -> Fault | None:
        """None only if none of the boxes meets the zone."""
        for box in map(self.space.cut_to_a_turn, boxes):
            for patch in self.near(box, frame):
                apart = partial(self.apart, patch, frame=frame)
                fault = everywhere(box, apart, cuts.to_part(self, patch, frame))
                if fault:
                    return fault
        return None

    def _has_states(self, patch: Patch, states: Box) -> bool:
        """True only if some shift of each point of `states` is within the patch's intervals."""
        return within(aligned(states, patch.states, self.space.angles), patch.states)

    def _values(self, patch: Patch, piece: Box, frame: Frame) -> Box | None:
        """Holds the patch's outputs over a wrapped piece. None if one may be undefined."""
        try:
            return [self.space.output_range(number, piece, frame) for number in patch.outputs]
        except ArithmeticError:
            return None
