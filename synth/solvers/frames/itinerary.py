"""A route, and the chain of stages that it will become."""

from typing import NamedTuple

import numpy as np

from certify.sets.boxes import Zone
from synth.floats.program import Array, Indices
from synth.solvers.frames.equilibrium import Point


class Route(NamedTuple):
    states: Array
    """As (strides + 1, states)."""
    inputs: Array
    """As (strides, inputs)."""


class Itinerary(NamedTuple):
    """A *node* will be a stage. A stride leads from each node to its successor, if it has one."""

    states: Array
    """As (nodes, states)."""
    inputs: Array
    """As (strides, inputs). A last node that has no stride is final."""
    successors: Indices
    """Each is the next node, but the last may close a loop."""
    tube_zones: tuple[Zone | None, ...]
    """For each stride, a zone that it must keep to."""
    node_zones: tuple[Zone | None, ...]
    """For each node, a zone that must hold it."""

    @property
    def entry(self) -> int:
        """The first node of the loop, or the final one. The nodes before it are the way in."""
        return int(self.successors[-1])


def loop_at(point: Point, loop_length: int, stay: Zone | None, visit: Zone | None) -> Itinerary:
    """So many nodes at one equilibrium, which follow each other for ever."""
    states, inputs = (np.tile(each, (loop_length, 1)) for each in point)
    successors = np.roll(np.arange(loop_length), -1)
    return Itinerary(
        states, inputs, successors, (stay,) * loop_length, (visit, *[None] * (loop_length - 1))
    )
