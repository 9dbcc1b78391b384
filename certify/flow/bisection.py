"""The flow of a box under a pattern, as the union of the flows of its parts."""

from functools import reduce
from typing import NamedTuple

from certify.errors import NoEnclosureError
from certify.flow import zonotope
from certify.flow.integrator import Integrator
from certify.flow.intervals import Bounds, join
from certify.flow.state import FlowState
from certify.flow.tube import slices


class Face(NamedTuple):
    """One side of a box. `side` is 0 for the low end and 1 for the high end."""

    axis: int
    side: int


class Part:
    """A box of states and parameters, with its flow as far as it has been followed."""

    def __init__(self, start: FlowState, effort: int) -> None:
        self.states, self.effort = [start], effort


class Bundle:
    """Parts that cover a box. They are followed lazily, so an early failure costs little."""

    def __init__(
        self, integrator: Integrator, variables: Bounds, pattern: tuple[str, ...], effort: int = 0
    ) -> None:
        self.integrator, self.pattern = integrator, pattern
        self.parts = [Part(integrator.start_within(variables), effort)]
        self.levels = [0] * len(pattern)
        """Period j has 2^levels[j] slices."""
        self.spare_splits = 0
        """How often a part that has no enclosure may still be halved."""

    def follow(self, periods: int) -> None:
        """Bring each part to the end of so many periods, or raise `NoEnclosureError`."""
        index = 0
        while index < len(self.parts):
            part = self.parts[index]
            try:
                for j in range(len(part.states) - 1, periods):
                    state = part.states[-1]
                    part.states.append(
                        self.integrator.advance(state, self.pattern[j], part.effort, self.levels[j])
                    )
                index += 1
            except NoEnclosureError:
                if self.spare_splits <= 0 or not self.split(part):
                    raise
                self.spare_splits -= 1

    def slice_finer(self, period: int) -> None:
        self.levels[period] += 1
        for part in self.parts:
            if any(piece.level < self.levels[period] for piece in part.states[period + 1].pieces):
                del part.states[period + 1 :]

    def sharpen(self, part: Part) -> None:
        part.effort += 1
        del part.states[1:]

    def split(self, part: Part) -> bool:
        """Halve a part along the axis that feeds its nonlinear terms most, if any does."""
        axis = self._busiest_axis(part)
        if axis is None:
            return False
        box = part.states[0].bounds
        low, high = box[axis]
        middle = (low + high) / 2
        index = self.parts.index(part)
        self.parts[index : index + 1] = [
            Part(self.integrator.start_within([*box[:axis], side, *box[axis + 1 :]]), part.effort)
            for side in ((low, middle), (middle, high))
        ]
        return True

    def bounds(self, periods: int) -> Bounds:
        """Of the states after so many periods."""
        hull = reduce(join, (part.states[periods].bounds for part in self.parts))
        return hull[: self.parts[0].states[0].states]

    def tube(self, period: int) -> list[Bounds]:
        level, n = self.levels[period], self.parts[0].states[0].states
        pieces = [piece for part in self.parts for piece in part.states[period + 1].pieces]
        return [box[:n] for box in slices(pieces, level)]

    def outermost(self, face: Face, periods: int, position: int | None = None) -> Part:
        """The part that sets a face of `bounds(periods)`, or of a slice of the period before."""

        def reach(part: Part) -> float:
            state = part.states[periods]
            box = state.bounds
            if position is not None:
                box = slices(state.pieces, self.levels[periods - 1])[position]
            return float(box[face.axis][face.side]) * (1 if face.side else -1)

        return max(self.parts, key=reach)

    def remainder(self, periods: int) -> list[float]:
        """For each variable, the largest radius of a part that is not linear in its start."""
        each = [zonotope.remainder(part.states[periods].zonotope) for part in self.parts]
        return each[0] if len(each) == 1 else [max(column) for column in zip(*each, strict=True)]

    def _busiest_axis(self, part: Part) -> int | None:
        """A guess: the axis with the largest share in the width of the nonlinear terms' arguments."""
        box = part.states[0].bounds
        scores = [0.0] * len(box)
        count = min(len(part.states), len(self.pattern))
        for j in range(0, count, 1 + count // 32):
            for k, share in enumerate(self.integrator.blame(part.states[j], self.pattern[j])):
                scores[k] += share
        axes = [k for k, (low, high) in enumerate(box) if low < high and scores[k] > 0]
        return max(axes, key=scores.__getitem__, default=None)
