"""Small regions to return to, for visited zones of which only a part can be controlled."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from certify.model.boxes import Box, Zone
from certify.model.numbers import decimal_grain, round_down, round_up
from synth.floats.area import corners
from synth.floats.program import Array
from synth.search.aims import Goal, Point
from synth.search.effort import Effort
from synth.search.workbench import Workbench
from synth.waypoints.route import ROUTE, Route, RouteQuery

_RADII = (0.3, 0.15, 0.07, 0.03)


def find_orbit(bench: Workbench, start: Point, zones: Sequence[Zone], effort: Effort) -> Route:
    """A route that visits the zones in turn, for several laps."""
    laps = 48 * 2 ** min(effort.round, 3) if len(zones) == 1 else 4
    goals = tuple(Goal((("", zone),)) for zone in zones)
    return bench.run(ROUTE, [RouteQuery(start, goals * laps, effort.round)])[0]


def anchor_regions(orbit: Route, zones: Sequence[Zone], units: Array) -> Iterator[list[Box]]:
    """A box in each zone, around one lap of the orbit; then smaller ones."""
    if not orbit.path:
        return
    scale, laps = units[:, 0], len(orbit.arrivals) // len(zones)
    visits = np.array(orbit.path)[list(orbit.arrivals)].reshape(laps, len(zones), -1)
    # The first laps are a transient and the last may be doomed. Of the others, take the one
    # that the orbit comes back to most closely.
    later = range(laps // 4, laps // 2 + 1)
    lap = min(
        later, key=lambda n: np.abs((visits[n + 1 :] - visits[n]) / scale).max(axis=(1, 2)).mean()
    )
    for radius in _RADII:
        yield [_around(p, radius * scale, zone) for p, zone in zip(visits[lap], zones, strict=True)]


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
