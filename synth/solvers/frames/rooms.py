"""How much room the zones leave around a route."""

from fractions import Fraction

import numpy as np

from certify import deadline
from certify.proof.places import Places
from certify.sets.boxes import Zone
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.solvers.frames.itinerary import Itinerary
from synth.tuning import frames as tuning


def rooms_along(itinerary: Itinerary, plant: Plant, places: Places) -> Array | None:
    """For each node, the radii of a box that it may fill; None if one has no room.

    A node has the least room of the strides that meet there, and of its own zone.
    """
    states, scale = itinerary.states, plant.scale[:, 0]
    rooms = np.tile(tuning.WIDEST_ROOM * scale, (len(states), 1))
    for node, zone in enumerate(itinerary.tube_zones):
        ends = [node, itinerary.successors[node]]
        rooms[ends] = np.minimum(rooms[ends], _room(states[ends], zone, scale, places))
    for node, zone in enumerate(itinerary.node_zones):
        if zone:
            rooms[node] = np.minimum(rooms[node], _room(states[[node]], zone, scale, places))
    if len(states) > len(itinerary.inputs):  # a final stage is known only by its readings
        rooms[-1] -= tuning.ERRORS_AT_A_STOP * plant.error[:, 0]
    return rooms if (rooms > 0).all() else None


def _room(points: Array, zone: Zone | None, scale: Array, places: Places) -> Array:
    """By how much the points' hull can be widened along each axis, and still be free."""
    deadline.check()
    low, high = points.min(axis=0), points.max(axis=0)

    def is_free(radii: Array) -> bool:
        sides = zip((low - radii).tolist(), (high + radii).tolist(), strict=True)
        return places.is_free(tuple((Fraction(a), Fraction(b)) for a, b in sides), zone)

    radii = tuning.WIDEST_ROOM * scale
    while not is_free(radii):
        radii = radii / 2
        if radii[0] < tuning.NARROWEST_ROOM * scale[0]:
            return np.zeros_like(scale)
    for factor in tuning.ROOM_GROWTHS:
        for axis in range(len(scale)):
            wider = radii.copy()
            wider[axis] = min(factor * radii[axis], tuning.WIDEST_ROOM * scale[axis])
            if wider[axis] > radii[axis] and is_free(wider):
                radii = wider
    return radii
