"""The flow of a box under a pattern, as the union of the flows of its parts."""

from functools import reduce
from typing import NamedTuple

from certify import deadline
from certify.flow.integrator import Integrator, StoppedError
from certify.flow.intervals import Bounds, join
from certify.flow.state import FlowState
from certify.flow.tube import slices

_FAILED_STEPS = 5  # what the tries that end a failed period cost, in steps
_DEEPEST = 24


class Face(NamedTuple):
    """One side of a box. `side` is 0 for the low end and 1 for the high end."""

    axis: int
    side: int


class Part:
    """A box of states and parameters, with its flow as far as it has been followed."""

    def __init__(self, start: FlowState, effort: int, depth: int = 0) -> None:
        self.states, self.effort, self.depth = [start], effort, depth


class Bundle:
    """Parts that cover a box. They are followed lazily, so an early failure costs little.

    A part that has no enclosure is refined, up to `most_effort`, until `most_work` is spent.
    """

    def __init__(
        self,
        integrator: Integrator,
        variables: Bounds,
        pattern: tuple[str, ...],
        *,
        effort: int,
        most_effort: int,
        most_work: int,
    ) -> None:
        self.integrator, self.pattern = integrator, pattern
        self.most_effort, self.most_work = most_effort, most_work
        self.parts = [Part(integrator.start_within(variables), effort)]
        self.levels = [0] * len(pattern)
        """Period j has 2^levels[j] slices."""
        self.work = 0
        """Spent so far, in the units of `Integrator.step_cost`."""

    def follow(self, periods: int) -> None:
        """Bring each part to the end of so many periods, or raise `NoEnclosureError`.

        The parts go abreast, and the one that stops first is refined. So the time in an error
        holds for the whole box, and no work goes into periods that some part never reaches.
        """
        stops: dict[Part, StoppedError] = {}
        for goal in range(min(len(part.states) for part in self.parts), periods + 1):
            while True:
                deadline.check()
                for part in self.parts:
                    if part not in stops and (stop := self._bring(part, goal)):
                        stops[part] = stop
                        if stop.periods <= goal - 1:  # no other part can stop sooner
                            break
                if not stops:
                    break
                part = min(stops, key=lambda stopped: stops[stopped].periods)
                stop = stops.pop(part)
                if self.work > self.most_work or not self._rescue(part, stop):
                    raise stop

    def _bring(self, part: Part, periods: int) -> StoppedError | None:
        for j in range(len(part.states) - 1, periods):
            mode = self.pattern[j]
            try:
                state = self.integrator.advance(part.states[j], mode, part.effort, self.levels[j])
            except StoppedError as stop:
                self.work += (stop.steps + _FAILED_STEPS) * self.integrator.step_cost(mode)
                return stop
            part.states.append(state)
            self.work += state.work * self.integrator.step_cost(mode)
        return None

    def _rescue(self, part: Part, stop: StoppedError) -> bool:
        # A box that cannot even start is far too wide: its halves would only just crawl.
        if stop.periods == 0 and self.split(part, cuts=3 if part.depth else 1):
            return True
        # Effort 1 brings in the terms of second order, which is cheaper than halving.
        return (part.effort == 0 and self.sharpen(part)) or self.split(part) or self.sharpen(part)

    def refine(self, part: Part, aim: tuple[int, int], cuts: int) -> bool:
        """Halve or else sharpen a part of a bundle that has been followed to the end.

        Smaller parts may yet have no enclosure. Then the one that was found stays.
        """
        before = list(self.parts), list(part.states), part.effort
        if not (self.split(part, aim, cuts) or self.sharpen(part)):
            return False
        try:
            self.follow(len(self.pattern))
        except StoppedError:
            self.parts, part.states, part.effort = before
            return False
        return True

    def slice_finer(self, period: int) -> None:
        self.levels[period] += 1
        for part in self.parts:
            if any(piece.level < self.levels[period] for piece in part.states[period + 1].pieces):
                del part.states[period + 1 :]

    def sharpen(self, part: Part) -> bool:
        """Start a part again with more effort, if that is allowed."""
        if part.effort >= self.most_effort:
            return False
        part.effort += 1
        del part.states[1:]
        return True

    def split(self, part: Part, aim: tuple[int, int] | None = None, cuts: int = 1) -> bool:
        """Halve a part `cuts` times over, unless it has no nonlinear terms to gain from that.

        `aim` is a number of periods and a state: the bound that is to be tightened.
        """
        scores = self._scores(part, aim)
        if not max(scores) > 0 or part.depth >= _DEEPEST:
            return False
        boxes = [part.states[0].bounds]
        for _ in range(cuts):
            axis = scores.index(max(scores))
            scores[axis] /= 2
            boxes = [half for box in boxes for half in _halves(box, axis)]
        index = self.parts.index(part)
        self.parts[index : index + 1] = [
            Part(self.integrator.start_within(box), part.effort, part.depth + cuts) for box in boxes
        ]
        return True

    def cost(self, part: Part) -> int:
        """The work that it took to follow a part."""
        pairs = zip(part.states[1:], self.pattern, strict=False)
        return sum(state.work * self.integrator.step_cost(mode) for state, mode in pairs)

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
        each = [part.states[periods].zonotope.remainder() for part in self.parts]
        return each[0] if len(each) == 1 else [max(column) for column in zip(*each, strict=True)]

    def _scores(self, part: Part, aim: tuple[int, int] | None) -> list[float]:
        """A guess at what each axis is worth halving: its share in the nonlinear terms.

        One that also moves the bound at stake is preferred, as one half then drops out of the race.
        """
        box = part.states[0].bounds
        scores = [0.0] * len(box)
        count = aim[0] if aim else min(len(part.states), len(self.pattern))
        for j in range(0, count, 1 + count // 32):
            for k, share in enumerate(self.integrator.blame(part.states[j], self.pattern[j])):
                scores[k] += share
        if aim:
            matrix = part.states[aim[0]].zonotope.matrix
            pulls = [abs(float(matrix[aim[1], k + 1])) for k in range(len(box))]
            total = sum(pulls) or 1.0
            scores = [s * (1 + 2 * pull / total) for s, pull in zip(scores, pulls, strict=True)]
        return [s if low < high else 0.0 for s, (low, high) in zip(scores, box, strict=True)]


def _halves(box: Bounds, axis: int) -> list[Bounds]:
    low, high = box[axis]
    middle = (low + high) / 2
    return [[*box[:axis], side, *box[axis + 1 :]] for side in ((low, middle), (middle, high))]
