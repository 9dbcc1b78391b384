"""Finding, in floats, the parts of a cell whose `from` holds a true state."""

import itertools
from collections.abc import Sequence

import numpy as np

from certify.certificate.model import AnyStage, Cell, Certificate, Part, parts_of
from certify.sets.index import BoxIndex
from certify.sets.numbers import to_float
from synth.control.coordinates import slack_in, state_in
from synth.control.doubles import Floats, box_array
from synth.control.ranges import Range


class PartFinder:
    """It indexes the parts of a cell when it is first asked about that cell."""

    def __init__(self, certificate: Certificate, ranges: Sequence[Range]) -> None:
        self._certificate, self._problem = certificate, certificate.problem
        self._turns = [(r.axis, to_float(r.low), to_float(r.turn)) for r in ranges]
        self._indices: dict[tuple[str, int], BoxIndex] = {}

    def holding(
        self, stage: AnyStage, number: int, state: Floats, slack: Floats
    ) -> dict[int, Part]:
        """The parts that hold the state or a shift of it by whole turns, by their place.

        Only if there is none, those that miss it by at most `slack`.
        """
        cell, frame = stage.cells[number], self._certificate.frame_of(stage)
        if isinstance(cell, Cell):  # its one part holds every state that may read as its box
            return dict(enumerate(parts_of(self._problem, cell, frame)))
        if (stage.name, number) not in self._indices:
            self._indices[stage.name, number] = self._index(cell.parts)
        index = self._indices[stage.name, number]
        state, slack = state_in(frame, state), slack_in(frame, slack)
        places = self._meeting(index, state, 0 * slack) or self._meeting(index, state, slack)
        return {place: cell.parts[place] for place in places}

    def _index(self, parts: Sequence[Part]) -> BoxIndex:
        """Each box is moved by whole turns, so that it begins within the range."""
        ends = box_array([part.start for part in parts], len(self._problem.states))
        for axis, low, turn in self._turns:
            ends[:, axis] -= turn * np.floor((ends[:, axis, :1] - low) / turn)
        return BoxIndex([tuple(map(tuple, box)) for box in ends.tolist()])

    def _meeting(self, index: BoxIndex, state: Floats, slack: Floats) -> list[int]:
        shifts = [[x] for x in state.tolist()]
        for axis, low, turn in self._turns:
            wrapped = low + (shifts[axis][0] - low) % turn
            shifts[axis] = [wrapped - turn, wrapped, wrapped + turn]
        places: set[int] = set()
        for point in itertools.product(*shifts):
            near = zip(point, slack.tolist(), strict=True)
            places.update(index.meeting(tuple((x - room, x + room) for x, room in near)))
        return sorted(places)
