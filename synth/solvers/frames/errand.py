"""What an objective asks of a route: where it begins, where it stops, and how long it may take."""

import itertools
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from certify.model.problem import Problem
from certify.model.specification import objective_of, start_states
from certify.sets.boxes import Zone, everywhere, hull
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.floats.zones import Space
from synth.solvers.frames.blend import Blend
from synth.solvers.frames.equilibrium import Point, equilibrium_near, middle_of
from synth.solvers.frames.itinerary import Itinerary, Route
from synth.solvers.frames.rooms import RoomFinder
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Errand:
    def __init__(self, problem: Problem, plant: Plant) -> None:
        self.problem, self.blend = problem, Blend(problem, plant)
        self.goal = goal = objective_of(problem)
        low, high = corners([hull(start_states(problem))], plant.states)[:, :, 0]
        self.start, self.start_radii = (low + high) / 2, (high - low) / 2
        self.stay = problem.zones[goal.stay] if goal.stay else None
        self.zones: list[Zone | None] = [problem.zones[z] for z in dict.fromkeys(goal.targets)]
        """Of the stops, in order. With no target there is one stop, which needs no zone."""
        self.zones = self.zones or [None]
        self._space = Space(problem)
        self.stops = [self._stop_in(zone) for zone in self.zones]
        self.rest = self._rest_at(self.stops[0])
        """The first stop, if the modes can hold it."""
        self.usual_input = self.rest.input if self.rest else np.zeros(self.blend.inputs)
        self._strides: dict[int, Stride] = {}

    @cached_property
    def rooms(self) -> RoomFinder:
        return RoomFinder(self.problem, self.blend.plant)

    def strides(self) -> Iterator[Stride]:
        """Those that have patterns and fit the deadlines, from the shortest on."""
        for blocks in tuning.BLOCKS:
            if blocks not in self._strides:
                self._strides[blocks] = Stride(self.problem, self.blend, blocks, self.usual_input)
            stride = self._strides[blocks]
            if stride.periods > tuning.LONGEST_STRIDE and blocks > tuning.FEWEST_BLOCKS[0]:
                return
            if self.most_strides(stride.periods) >= 1 and stride.can_steer:
                yield stride

    @property
    def is_held(self) -> bool:
        """Whether the route ends in a box that holds itself."""
        return self.goal.recurrent and len(self.stops) == 1

    def most_strides(self, periods: int) -> float:
        """From the start to each stop, and round a loop."""
        bound_by_within = self.goal.within if self.goal.targets else None
        times = [time for time in (bound_by_within, self.goal.every) if time is not None]
        return min((time // (self.problem.period * periods) for time in times), default=math.inf)

    def settled_after(self, periods: int) -> float:
        """The number of the first stride that must keep to the zone to stay in, by `within`."""
        within = self.goal.within
        return math.inf if within is None else within // (self.problem.period * periods)

    def timetable(self, first: Array, length: int) -> dict[int, Array]:
        """The states to pass, by the number of strides. Several stops lead back to the first."""
        back = [first] if len(self.stops) > 1 else []
        states = [self.start, first, *self.stops[1:], *back]
        return {number * length: state for number, state in enumerate(states)}

    def itinerary(self, route: Route, rest: Point, loop_length: int, settled: int) -> Itinerary:
        """A route through the `timetable`, and then a hold of so many strides if one is needed."""
        states, inputs = route
        length = len(inputs) // (len(self.stops) + (len(self.stops) > 1))
        if self.goal.recurrent:
            states = states[:-1]  # the loop has that node
        if self.is_held:
            states = np.vstack([states, *[rest.state] * loop_length])
            inputs = np.vstack([inputs, *[rest.input] * loop_length])
        successors = np.arange(1, len(inputs) + 1)
        if self.goal.recurrent:
            successors[-1] = length
        zones = {number * length: zone for number, zone in enumerate(self.zones, 1)}
        tube_zones = tuple(self.stay if node >= settled else None for node in range(len(inputs)))
        node_zones = tuple(map(zones.get, range(len(states))))
        return Itinerary(states, inputs, successors, tube_zones, node_zones)

    def _stop_in(self, zone: Zone | None) -> Array:
        """A state deep in the zone, safe and clear; at rest, if one is found."""
        around = [each for each in (zone, self.stay, self.problem.safe_zone) if each]
        middles, rests = [], []
        choices = itertools.product(*around, [everywhere(self.blend.states)])
        for boxes in itertools.islice(choices, tuning.BOXES_FOR_A_STOP):
            common = tuple(
                (max(low for low, _ in sides), min(high for _, high in sides))
                for sides in zip(*boxes, strict=False)  # without the outputs
            )
            middles.append(self._climbed(middle_of(common, self.start, self.blend.scale), around))
            # A state gives way as far as its zones let it, so the narrowest stay in their middles.
            widths = np.ptp(corners([common], self.blend.states)[:, :, 0], axis=0)
            leeway = widths.clip(tuning.NUDGE * self.blend.scale, tuning.FREEST * self.blend.scale)
            if rest := equilibrium_near(self.blend, middles[-1], leeway):
                rests.append(rest.state)
        inside = [state for state in rests if self._depth(state, around) > 0]
        return max(inside or middles, key=lambda state: self._depth(state, around))

    def _climbed(self, middle: Array, around: list[Zone]) -> Array:
        """A box's bounds on outputs may leave its middle out. Then a search looks for a way in."""
        if not self.problem.outputs or self._depth(middle, around) > 0:
            return middle
        from scipy.optimize import minimize

        def shallowness(offset: Array) -> float:
            depth = self._depth(middle + offset * self.blend.scale, around)
            return -min(depth, tuning.DEEP_ENOUGH) if np.isfinite(depth) else tuning.LOST

        simplex = np.eye(len(middle) + 1, len(middle), -1)
        options = {"initial_simplex": simplex, "maxfev": tuning.STEPS_TO_A_STOP}
        found = minimize(shallowness, simplex[0], method="Nelder-Mead", options=options)
        return np.asarray(middle + found.x * self.blend.scale)

    def _rest_at(self, state: Array) -> Point | None:
        rest = equilibrium_near(self.blend, state, self.blend.scale)
        is_there = rest and (np.abs(rest.state - state) < tuning.NUDGE * self.blend.scale).all()
        return rest if is_there else None

    def _depth(self, state: Array, around: list[Zone]) -> float:
        units = np.concatenate([self.blend.scale, np.ones(len(self.problem.outputs))])
        depths = [self._space.depth(zone, state[:, None], units)[0] for zone in around]
        clearance = -self._space.depth(self.problem.obstacles, state[:, None], units)[0]
        return float(min([*depths, clearance]))
