"""The box, or the loop of boxes, that holds a plant near its equilibrium for ever."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from synth.floats.program import Array
from synth.solvers.frames.course import Course, survey
from synth.solvers.frames.design import Demands, Design
from synth.solvers.frames.equilibrium import Point, equilibrium_near, poles_at
from synth.solvers.frames.errand import Errand
from synth.solvers.frames.fitting import Fit, fit
from synth.solvers.frames.itinerary import loop_at
from synth.solvers.frames.sketch import in_phases, regulated_poles, sketch
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Hold(NamedTuple):
    """A stride, and the boxes that hold the plant with it, if any were sought."""

    stride: Stride
    point: Point
    fit: Fit | None

    @property
    def strain(self) -> float:
        return self.fit.strain if self.fit else 0

    @property
    def loop_length(self) -> int:
        """The strides of its loop."""
        return len(self.fit.design.gains) if self.fit else 1


class Holder:
    def __init__(self, errand: Errand, demands: Demands, draws: np.random.Generator) -> None:
        self.errand, self.draws = errand, draws
        self.demands = demands._replace(start=0 * demands.start)

    def holds(self) -> Iterator[Hold]:
        """Single boxes, for ever longer strides. If none will do, loops, for ever shorter ones."""
        if not (rest := self.errand.rest):
            return
        found: list[Hold] = []
        for stride in self.errand.strides():
            if hold := self._fitted(stride, 1, found[-1] if found else None):
                found.append(hold)
                yield hold
            if _are_past_their_best(found):
                break
        if any(hold.strain <= 0 for hold in found):
            return
        for stride in reversed(self._strides_within_a_swing(rest)):
            if (loop_length := self._loop_length(stride, rest)) > 1 and (
                hold := self._fitted(stride, loop_length)
            ):
                yield hold
                if hold.strain <= 0:
                    return

    def _fitted(self, stride: Stride, loop_length: int, shorter: Hold | None = None) -> Hold | None:
        """The best of some guesses, or the first that keeps its promises."""
        errand = self.errand

        def motion(x: Array, u: Array) -> Array:
            return stride.flow(x, u) - x

        point = equilibrium_near(errand.blend, errand.stops[0], errand.blend.scale, motion)
        if not (point and (course := self._course(stride, point, loop_length))):
            return None
        fits: list[Fit] = []
        for guess in self._guesses(course, stride, shorter):
            if found := fit(course, self.demands, [guess], stride):
                fits.append(found)
                if found.strain <= 0:
                    break
        return Hold(stride, point, min(fits, key=lambda each: each.strain)) if fits else None

    def _course(self, stride: Stride, point: Point, loop_length: int) -> Course | None:
        loop = loop_at(point, loop_length, self.errand.stay, self.errand.zones[0])
        return survey(loop, stride, self.errand.rooms)

    def _guesses(self, course: Course, stride: Stride, shorter: Hold | None) -> Iterator[Design]:
        """A shorter stride's hold; a regulator with equal weights; and some with random ones."""
        if shorter and shorter.fit:
            yield in_phases(shorter.fit.design, stride.phases // shorter.stride.phases)
        weights = np.ones(stride.blend.states)
        for _ in range(tuning.REGULATORS if len(course.gaps) == 1 else 1):
            with suppress(np.linalg.LinAlgError):
                yield sketch(course, self.demands, weights, stride.phases)
            weights = tuning.WEIGHT_SPREAD ** self.draws.normal(size=len(weights))

    def _strides_within_a_swing(self, rest: Point) -> list[Stride]:
        """Those within a quarter of the plant's quickest lightly damped swing, if it has one."""
        poles = poles_at(self.errand.blend, rest)
        turn = poles.imag[poles.real > -tuning.SLOW_SWING * np.abs(poles)].max(initial=0)
        if not turn > tuning.ROUNDING:
            return []
        strides = self.errand.strides()
        return list(itertools.takewhile(lambda each: each.periods * turn <= np.pi / 2, strides))

    def _loop_length(self, stride: Stride, rest: Point) -> int:
        """The strides in which the slowest swing of a regulated plant turns a box into itself.

        That takes a right angle; or two, if one is far from a whole number of strides.
        """
        course, poles = self._course(stride, rest, 1), np.zeros(0)
        with suppress(np.linalg.LinAlgError):
            poles = regulated_poles(course, stride.phases) if course else poles
        if not (swings := poles[poles.imag > 0]).size:
            return 1
        turn = float(np.angle(swings[np.abs(swings).argmax()]))
        quarter = np.pi / 2 / turn
        is_whole = abs(quarter - round(quarter)) * turn < tuning.NEARLY_SQUARE
        loop_length = round(quarter if is_whole else 2 * quarter)
        most = min(tuning.LONGEST_LOOP, self.errand.most_strides(stride.periods))
        return loop_length if loop_length <= most else 1


def _are_past_their_best(found: list[Hold]) -> bool:
    """Whether the last few have failed, and done worse than an earlier one."""
    earlier, last = found[: -tuning.WORSE_STRIDES], found[-tuning.WORSE_STRIDES :]
    if not earlier:
        return False
    best = max(min(hold.strain for hold in earlier), 0)
    # Strides of two phases may do far better than those of one, so they get their turn.
    if last[0].stride.blend.inputs == last[0].stride.phases == 1:
        return last[-1].strain > best + tuning.FAR_WORSE
    return all(hold.strain > best + tuning.CLEARLY_WORSE for hold in last)
