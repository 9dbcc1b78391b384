"""The order in which designs are tried: strides, then lengths of the route, then finer cuts."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from certify.proof.places import Places
from synth.floats.program import Array
from synth.solvers.frames.course import Course, survey
from synth.solvers.frames.equilibrium import Point, equilibrium_near
from synth.solvers.frames.errand import Errand
from synth.solvers.frames.fitting import Fit, fit, straightened
from synth.solvers.frames.itinerary import Itinerary
from synth.solvers.frames.ratios import Demands, Design
from synth.solvers.frames.route import Router
from synth.solvers.frames.sketch import sketch
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Candidate(NamedTuple):
    """A design that keeps its promises in floats, or very nearly."""

    stride: Stride
    course: Course
    design: Design
    cuts: int


class _Ending(NamedTuple):
    """A stride, and the box that holds itself with it, if the errand needs one."""

    stride: Stride
    point: Point
    design: Design | None
    weights: Array
    """Those of the regulator from which that box was found."""
    worst: float = 0.0
    """See `Score`."""


class Designer:
    def __init__(self, errand: Errand) -> None:
        self.errand, self.problem, self.blend = errand, errand.problem, errand.blend
        self.places, self.draws = Places(self.problem), np.random.default_rng(0)
        self.margin = tuning.FIRST_MARGIN
        """It grows with each design that could not be proved."""

    def candidates(self) -> Iterator[Candidate | None]:
        """None follows each try that failed, so that the caller can pause."""
        for cells in tuning.CUTS:
            cuts = round(cells ** tuning.CUT_POWERS[self.blend.inputs - 1])
            demands = Demands(self.errand.start_radii, cuts, self.margin)
            endings: list[_Ending] = []
            for blocks in tuning.BLOCKS:
                if ending := self._ending(blocks, demands):
                    endings.append(ending)
                yield None
                if _are_past_their_best(endings):
                    break
            for ending in _in_order(endings):
                yield from self._approaches(ending, demands._replace(margin=self.margin))

    def _ending(self, blocks: int, demands: Demands) -> _Ending | None:
        errand, n = self.errand, self.blend.states
        usual = errand.rest.input if errand.rest else np.zeros(self.blend.inputs)
        stride = Stride(self.problem, self.blend, blocks, usual)
        if not len(stride.patterns) or errand.most_strides(stride.periods) < 1:
            return None
        if not errand.rest:
            unheld = _Ending(stride, Point(errand.stops[0], usual), None, np.ones(n))
            return unheld if blocks <= tuning.UNTESTED_BLOCKS else None
        point = equilibrium_near(self.blend, errand.stops[0], lambda x, u: stride.flow(x, u) - x)
        if point is None:
            return None
        zones = (errand.stay,), (errand.zones[0],)
        alone = Itinerary(point.state[None], point.input[None], np.zeros(1, np.intp), *zones)
        if (course := survey(alone, stride, self.places)) is None:
            return None
        demands = demands._replace(start=np.zeros(n))
        best = _Ending(stride, point, None, np.ones(n), np.inf)
        for _ in range(tuning.REGULATORS):
            weights = tuning.WEIGHT_SPREAD ** self.draws.normal(size=n)
            found = self._fitted(stride, course, demands, weights, None)
            if found and found.worst < best.worst:
                best = _Ending(stride, point, found.design, weights, found.worst)
            if best.worst < tuning.HOPELESS:  # other regulators then lead to the same box
                break
        return best

    def _approaches(self, ending: _Ending, demands: Demands) -> Iterator[Candidate | None]:
        """Longer and longer routes, while that helps."""
        most = self.errand.most_strides(ending.stride.periods)
        if not self.errand.is_held:
            most //= len(self.errand.stops)
        lengths = list(dict.fromkeys(int(min(length, most)) for length in tuning.ROUTE_LENGTHS))
        best, stalls, has_failed = np.inf, 0, False
        while lengths:
            length = lengths.pop(0)
            itinerary = self._itinerary(ending, length)
            course = survey(itinerary, ending.stride, self.places) if itinerary else None
            last = ending.design if self.errand.is_held else None
            found = (
                self._fitted(ending.stride, course, demands, ending.weights, last)
                if course
                else None
            )
            if course and found and found.worst <= tuning.NEARLY:
                with suppress(np.linalg.LinAlgError):
                    found = straightened(found, demands, ending.stride)
                yield Candidate(ending.stride, course, found.design, demands.cuts)
                # It was not proved. A longer route is gentler, and so is worth one more try.
                self.margin += tuning.MARGIN_STEP
                demands, lengths = demands._replace(margin=self.margin), lengths[:1]
                if has_failed:
                    return
                has_failed = True
                continue
            yield None
            if found:
                stalls = stalls + 1 if found.worst > tuning.STALLED * best else 0
                best = min(best, found.worst)
                if stalls == tuning.WORSE_ROUTES:
                    return
                # A set often spreads for a while before it shrinks, so look further ahead.
                del lengths[: min(stalls, len(lengths) - 1)]

    def _itinerary(self, ending: _Ending, length: int) -> Itinerary | None:
        """With so many strides from each stop to the next."""
        errand, point = self.errand, ending.point
        stops = [errand.start, point.state, *errand.stops[1:]]
        stops += [point.state] * (len(errand.stops) > 1)
        settled = int(min(length, errand.settled_after(ending.stride.periods)))
        router = Router(self.problem, ending.stride, point.input)
        times = {number * length: stop for number, stop in enumerate(stops)}
        route = router.between(times, errand.stay, settled, self.draws)
        if route is None:
            return None
        states, inputs = route
        if errand.is_held:
            inputs = np.vstack([inputs, point.input])
        elif errand.goal.recurrent:
            states = states[:-1]
        successors = np.arange(1, len(inputs) + 1)
        if errand.goal.recurrent:
            successors[-1] = length
        zones = {(number + 1) * length: zone for number, zone in enumerate(errand.zones)}
        tube_zones = tuple(errand.stay if node >= settled else None for node in range(len(inputs)))
        node_zones = tuple(map(zones.get, range(len(states))))
        return Itinerary(states, inputs, successors, tube_zones, node_zones)

    def _fitted(
        self, stride: Stride, course: Course, demands: Demands, weights: Array, last: Design | None
    ) -> Fit | None:
        try:
            return fit(course, demands, sketch(course, demands, weights, last), stride)
        except np.linalg.LinAlgError:
            return None


def _are_past_their_best(endings: list[_Ending]) -> bool:
    """Whether the last few have failed, and done worse than an earlier one."""
    earlier, last = endings[: -tuning.WORSE_STRIDES], endings[-tuning.WORSE_STRIDES :]
    best = min((ending.worst for ending in earlier), default=np.inf)
    return all(ending.worst > max(best, 0) for ending in last)


def _in_order(endings: list[_Ending]) -> list[_Ending]:
    """Short strides need many stages, and the longest that holds needs many cells in each."""
    usable = [ending for ending in endings if ending.worst <= tuning.NEARLY]
    longest = max((ending.stride.blocks for ending in usable), default=0)
    ideal = max(tuning.FEWEST_BLOCKS, tuning.SHARE_OF_LONGEST * longest)
    usable.sort(key=lambda ending: (ending.worst > 0, abs(np.log(ending.stride.blocks / ideal))))
    return usable[: tuning.STRIDES_TRIED]
