"""Zones over states and outputs, with periodic states, in floats. Points are (states, ...)."""

import numpy as np
from numpy.typing import NDArray

from certify.model.angles import angles_of
from certify.model.problem import Problem
from certify.sets.boxes import Zone
from synth.floats.area import corners
from synth.floats.program import Array, Program


class Space:
    """What a problem's zones are drawn in: its states, wrapped, and then its outputs."""

    def __init__(self, problem: Problem) -> None:
        self.states, self.columns = len(problem.states), len(problem.states + problem.outputs)
        self.ranges = {a.axis: (float(a.low[0]), float(a.high[1])) for a in angles_of(problem)}
        """Of each periodic state, by its axis."""
        with np.errstate(all="ignore"):
            fields = map(problem.output_field, problem.outputs)
            self._outputs = [Program(field, ("state",), {}) for field in fields]

    def wrap(self, points: Array) -> Array:
        """With each periodic state moved by whole turns into its range."""
        wrapped = np.array(points, float)
        for axis, (low, high) in self.ranges.items():
            wrapped[axis] = low + (wrapped[axis] - low) % (high - low)
        return wrapped

    @np.errstate(all="ignore")
    def values(self, points: Array) -> Array:
        """A row for each state and then for each output, which is NaN where it is undefined."""
        wrapped = self.wrap(points)
        outputs = [self.output(number, wrapped) for number in range(len(self._outputs))]
        return np.array([*wrapped, *outputs])

    def output(self, number: int, points: Array) -> Array:
        """At points as they are, not wrapped."""
        return np.broadcast_to(self._outputs[number](points)[0], points.shape[1:])

    @np.errstate(all="ignore")
    def depth(self, zone: Zone, points: Array, units: Array | None = None) -> Array:
        """How deep each point lies in the zone's box that holds it best; negative if none does.

        `units` has the unit of each state and output, by default 1.
        """
        values = self.values(points)
        best = np.full(values.shape[1:], -np.inf)
        for box in corners(zone, self.columns).T:
            depth = np.full_like(best, np.inf)
            for column, (low, high) in enumerate(box):
                if low > -np.inf or high < np.inf:
                    own = self._depth_along(column, values[column], low, high)
                    depth = np.minimum(depth, own if units is None else own / units[column])
            best = np.fmax(best, depth)
        return best

    def holds(self, zone: Zone, points: Array) -> NDArray[np.bool_]:
        return self.depth(zone, points) >= 0

    def _depth_along(self, column: int, values: Array, low: float, high: float) -> Array:
        if column not in self.ranges:
            return np.minimum(values - low, high - values)
        turn = self.ranges[column][1] - self.ranges[column][0]
        if high - low >= turn:
            return np.full_like(values, np.inf)
        off_centre = (values - (low + high) / 2 + turn / 2) % turn - turn / 2
        return (high - low) / 2 - np.abs(off_centre)
