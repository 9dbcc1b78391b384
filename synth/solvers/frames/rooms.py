"""How much room the zones leave around a route."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.model.problem import Problem
from certify.proof.places import Places
from certify.sets.boxes import Zone
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.solvers.frames.itinerary import Itinerary
from synth.tuning import frames as tuning


class Rooms(NamedTuple):
    """Each row has the radii by which something may be widened, and still be free."""

    of_nodes: Array
    """A node has the least room of the strides that meet there, and of its own zone."""
    of_strides: Array
    """For the box of a stride's two ends."""
    usual: Array
    """Those of the nodes, but no more than a few units: a measure of what is far."""


class RoomFinder:
    def __init__(self, problem: Problem, plant: Plant) -> None:
        self._places, self._plant, self._scale = Places(problem), plant, plant.scale[:, 0]
        self._known: dict[tuple[bytes, Zone | None], Array] = {}

    def along(self, itinerary: Itinerary) -> Rooms | None:
        """None if a node has no room."""
        states, successors = itinerary.states, itinerary.successors
        of_strides = np.zeros((len(successors), len(self._scale)))
        of_nodes = np.full(states.shape, np.inf)
        for node, zone in enumerate(itinerary.tube_zones):
            ends = [node, successors[node]]
            of_strides[node] = self._around(states[ends], zone)
            of_nodes[ends] = np.minimum(of_nodes[ends], of_strides[node])
            if not of_strides[node].all():
                return None
        for node, zone in enumerate(itinerary.node_zones):
            if zone:
                of_nodes[node] = np.minimum(of_nodes[node], self._around(states[[node]], zone))
        if len(states) > len(successors):  # a final stage is known only by its readings
            of_nodes[-1] -= tuning.ERRORS_AT_A_STOP * self._plant.error[:, 0]
        usual = np.minimum(of_nodes, tuning.USUAL_ROOM * self._scale)
        return Rooms(of_nodes, of_strides, usual) if (of_nodes > 0).all() else None

    def _around(self, points: Array, zone: Zone | None) -> Array:
        key = points.tobytes(), zone
        if key not in self._known:
            self._known[key] = self._room(points.min(axis=0), points.max(axis=0), zone)
        return self._known[key]

    def _room(self, low: Array, high: Array, zone: Zone | None) -> Array:
        """All the radii shrink until the box is free, and then each grows as far as it can."""
        deadline.check()

        def is_free(radii: Array) -> bool:
            self._plant.work += tuning.ROOM_WORK
            sides = zip((low - radii).tolist(), (high + radii).tolist(), strict=True)
            return self._places.is_free(tuple((Fraction(a), Fraction(b)) for a, b in sides), zone)

        radii = tuning.USUAL_ROOM * self._scale
        while not is_free(radii):
            radii = radii / 2
            if radii[0] < tuning.NARROWEST_ROOM * self._scale[0]:
                return np.zeros_like(radii)
        widest = tuning.WIDEST_ROOM * self._scale
        for factor in tuning.ROOM_GROWTHS:
            for axis in range(len(radii)):
                wider = radii.copy()
                wider[axis] = min(factor * radii[axis], widest[axis])
                if wider[axis] > radii[axis] and is_free(wider):
                    radii = wider
        return radii
