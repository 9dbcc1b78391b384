"""The order in which designs are tried: strides, then lengths of the route, then finer cuts."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from synth.solvers.frames.course import Course, survey
from synth.solvers.frames.design import Demands, Design
from synth.solvers.frames.errand import Errand
from synth.solvers.frames.fitting import Fit, fit, tightest_state
from synth.solvers.frames.holding import Hold, Holder
from synth.solvers.frames.itinerary import Route
from synth.solvers.frames.lengths import next_length, shortest_good
from synth.solvers.frames.ranking import ranked
from synth.solvers.frames.rehearsal import rehearsed
from synth.solvers.frames.route import Router
from synth.solvers.frames.sketch import continued, sketch
from synth.solvers.frames.stride import Stride
from synth.solvers.protocol import Shortfall
from synth.tuning import frames as tuning


class Candidate(NamedTuple):
    """A design that keeps its promises in floats, or very nearly."""

    stride: Stride
    course: Course
    design: Design
    demands: Demands


class Designer:
    def __init__(self, errand: Errand) -> None:
        self.errand, self.draws = errand, np.random.default_rng(0)
        self.shortfall: Shortfall | None = None
        """Of the design that has come closest."""
        self._margin = tuning.FIRST_MARGIN
        """It grows with each design that could not be proved."""
        self._route: Route | None = None
        """The last that had room. It is the first guess at the next."""
        self._too_short = 0
        """In so many periods, no route was found; or none whose strain was near the least."""

    def candidates(self) -> Iterator[Candidate | None]:
        """None follows each try that failed, so that the caller can pause."""
        for cuts in self._cuts():
            demands, holds = self._demands(cuts), []
            for hold in Holder(self.errand, demands, self.draws).holds():
                holds.append(hold)
                yield None
            if not (chosen := ranked(self.errand, holds)):
                best = min(holds, key=lambda hold: hold.strain, default=None)
                self._note("hold", best.fit if best else None, demands)
            for hold in chosen:
                yield from self._approaches(hold, cuts)

    def _cuts(self) -> Iterator[tuple[int, ...]]:
        n, m = self.errand.blend.states, self.errand.blend.inputs
        for cells, others in tuning.CUTS:
            along_inputs = [round(cells ** tuning.CUT_POWERS[m - 1])] * m
            yield (*along_inputs, *others, *[1] * n)[:n]

    def _demands(self, cuts: tuple[int, ...]) -> Demands:
        return Demands(self.errand.start_radii, cuts, self._margin)

    def _approaches(self, hold: Hold, cuts: tuple[int, ...]) -> Iterator[Candidate | None]:
        """Longer and longer routes, while that helps."""
        errand, periods = self.errand, hold.stride.periods
        share = min(1, tuning.STATES_FOR_THE_LONGEST / errand.blend.states) ** 4
        most = min(errand.most_strides(periods), share * tuning.LONGEST_ROUTE)
        most = int(most if errand.is_held else most // len(errand.stops))
        length = min(max(tuning.SHORTEST_ROUTE, self._too_short // periods + 1), most)
        strains: dict[int, float] = {}
        failures, shorter = 0, None
        while length and failures < tuning.FAILED_PROOFS:
            demands = self._demands(cuts)
            found = self._fitted(hold, length, demands, shorter)
            if found and found.strain <= tuning.NEARLY:
                self._note("proof")
                middle = _between(max(strains, default=length), length, hold)
                quicker = self._fitted(hold, middle, demands, shorter) if middle else None
                best = quicker if quicker and quicker.strain <= 0 else found
                yield Candidate(hold.stride, best.course, best.design, demands)
                # It was not proved. A longer route is gentler, and so is worth another try.
                self._margin += tuning.MARGIN_STEP
                failures, strains = failures + 1, {}
            else:
                if found:
                    strains[length] = found.strain
                    self._note("chain", found, demands)
                yield None
            shorter = found.design if found and errand.is_held else None
            if length == most or (longer := next_length(length, strains)) is None:
                break
            # A design is continued by whole laps of its loop.
            whole_laps = (length - longer) % hold.loop_length if shorter else 0
            length = min(longer + whole_laps, most)
        if good := shortest_good(strains):
            self._too_short = good * periods // 2

    def _fitted(
        self, hold: Hold, length: int, demands: Demands, shorter: Design | None
    ) -> Fit | None:
        """With so many strides from each stop to the next."""
        errand, stride = self.errand, hold.stride
        settled = int(min(length, errand.settled_after(stride.periods)))
        router = Router(errand.problem, stride, hold.point.input)
        stops = errand.timetable(hold.point.state, length)
        route = router.between(stops, errand.stay, settled, self.draws, self._route)
        itinerary = route and errand.itinerary(route, hold.point, hold.loop_length, settled)
        if not (itinerary and (course := survey(itinerary, stride, errand.rooms))):
            self._note("route")
            if not self._route:
                self._too_short = length * stride.periods
            return None
        self._route = route
        found = fit(course, demands, _guesses(hold, course, demands, shorter), stride)
        if found and found.strain <= tuning.NEARLY:
            return rehearsed(found, demands, stride)
        return found

    def _note(self, step: str, found: Fit | None = None, demands: Demands | None = None) -> None:
        shortfall = Shortfall(step)
        if found and demands:
            shortfall = Shortfall(step, found.strain, tightest_state(found, demands))
        self.shortfall = shortfall.closer(self.shortfall)


def _between(failed: int, length: int, hold: Hold) -> int | None:
    """A length between one that failed and one that did not, if it would save many proofs."""
    laps = (round(math.sqrt(failed * length)) - failed) // hold.loop_length
    middle = failed + laps * hold.loop_length
    is_worth_it = (length - middle) * hold.stride.periods >= tuning.PERIODS_WORTH_A_FIT
    return middle if laps and is_worth_it else None


def _guesses(
    hold: Hold, course: Course, demands: Demands, shorter: Design | None
) -> Iterator[Design]:
    """A hold keeps its promises however often it is repeated, so a fit from it stays near to
    keeping them all. That may not do where the plant is unlike that at the equilibrium.
    """
    if hold.fit:
        yield continued(shorter or hold.fit.design, hold.loop_length, course)
    scale = hold.stride.blend.scale
    slopes = course.by_state * scale / scale[:, None]
    if not (hold.fit and np.abs(slopes - slopes[-1]).max() < tuning.LIKE_THE_HOLD):
        with suppress(np.linalg.LinAlgError):
            yield sketch(course, demands, np.ones(len(scale)), hold.stride.phases)
