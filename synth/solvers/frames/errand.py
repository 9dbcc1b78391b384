"""What an objective asks of a route: where it begins, where it stops, and how long it may take."""

import itertools
import math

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

    def _stop_in(self, zone: Zone | None) -> Array:
        """A state deep in the zone, safe and clear; at rest, if one is found."""
        around = [each for each in (zone, self.stay, self.problem.safe_zone) if each]
        middles = []
        choices = itertools.product(*around, [everywhere(self.blend.states)])
        for boxes in itertools.islice(choices, tuning.BOXES_FOR_A_STOP):
            common = tuple(
                (max(low for low, _ in sides), min(high for _, high in sides))
                for sides in zip(*boxes, strict=False)  # without the outputs
            )
            middles.append(middle_of(common, self.start, self.blend.scale))
        rests = [rest.state for middle in middles if (rest := equilibrium_near(self.blend, middle))]
        inside = [state for state in rests if self._depth(state, around) > 0]
        return max(inside or middles, key=lambda state: self._depth(state, around))

    def _rest_at(self, state: Array) -> Point | None:
        rest = equilibrium_near(self.blend, state)
        is_there = rest and (np.abs(rest.state - state) < tuning.NUDGE * self.blend.scale).all()
        return rest if is_there else None

    def _depth(self, state: Array, around: list[Zone]) -> float:
        units = np.concatenate([self.blend.scale, np.ones(len(self.problem.outputs))])
        depths = [self._space.depth(zone, state[:, None], units)[0] for zone in around]
        clearance = -self._space.depth(self.problem.obstacles, state[:, None], units)[0]
        return float(min([*depths, clearance]))
