"""A route, as the chain of stages that it will become."""

from typing import NamedTuple

from certify.sets.boxes import Zone
from synth.floats.program import Array, Indices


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
