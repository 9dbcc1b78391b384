"""Small regions to return to, for visited zones of which only a part can be controlled."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from certify.sets.boxes import Box, Zone
from certify.sets.numbers import decimal_grain, round_down, round_up
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.patterns.goals import Goal, Point, Survival
from synth.solvers.decomposition import sample_states
from synth.solvers.effort import Effort
from synth.solvers.funnel.route import ROUTE, Route, RouteQuery
from synth.solvers.session import Session

_RADII = (0.3, 0.15, 0.07, 0.03)
_COMPACT = 3.0  # in the plant's scale
_HORIZON = 32


def looks_holdable(session: Session, boxes: Sequence[Box], effort: Effort) -> bool:
    """Whether the boxes are compact, and their corners can at least stay safe."""
    widths = np.ptp(corners(boxes, session.plant.states), axis=0) / session.plant.scale
    if widths.max() > _COMPACT:
        return False
    states = [state for box in boxes for state in sample_states(box)]
    found = session.find(states, Survival(_HORIZON), _HORIZON, effort.breadth)
    return all(finding.patterns for finding in found)


def find_orbit(session: Session, start: Point, zones: Sequence[Zone], effort: Effort) -> Route:
    """A route that visits the zones in turn, for several laps."""
    laps = 48 * 2 ** min(effort.round, 3) if len(zones) == 1 else 4
    goals = tuple(Goal((("", zone),)) for zone in zones)
    return session.run(ROUTE, [RouteQuery(start, goals * laps, effort)])[0]


def anchor_regions(orbit: Route, zones: Sequence[Zone], plant: Plant) -> Iterator[tuple[Box, ...]]:
    """A box in each zone, around one lap of the orbit; then smaller ones."""
    if not orbit.path:
        return
    scale, laps = plant.scale[:, 0], len(orbit.arrivals) // len(zones)
    visits = np.array(orbit.path)[list(orbit.arrivals)].reshape(laps, len(zones), -1)
    # The first laps are a transient and the last may be doomed. Of the others, take the one
    # that the orbit comes back to most closely.
    later = range(laps // 4, laps // 2 + 1)
    lap = min(
        later, key=lambda n: np.abs((visits[n + 1 :] - visits[n]) / scale).max(axis=(1, 2)).mean()
    )
    # A large box is hard to carry from zone to zone. One below a period's move is hard to hit.
    radii = [np.maximum(each * scale, 0.7 * plant.motion[:, 0]) for each in _RADII[:2]]
    radii = radii[:: 1 if len(zones) == 1 else -1] + [each * scale for each in _RADII[1:]]
    yield from dict.fromkeys(
        tuple(_around(point, each, zone) for point, zone in zip(visits[lap], zones, strict=True))
        for each in radii
    )


def _around(point: Array, radii: Array, zone: Zone) -> Box:
    """The box with short decimal ends, cut to the zone's box that holds the point best."""
    low, high = corners(zone, len(point))
    depth = np.minimum(point[:, None] - low, high - point[:, None]) / radii[:, None]
    sides = []
    for x, radius, (least, most) in zip(
        point, radii, zone[depth.min(axis=0).argmax()], strict=True
    ):
        grain = decimal_grain(float(radius) / 5)
        below, above = round_down(float(x - radius), grain), round_up(float(x + radius), grain)
        sides.append((Fraction(max(below, least)), Fraction(min(above, most))))
    return tuple(sides)
