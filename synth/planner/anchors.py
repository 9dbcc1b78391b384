"""Small regions to return to, for visited zones of which only a part can be controlled."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from certify.sets.boxes import Box, Zone
from certify.sets.numbers import decimal_grain, round_down, round_up
from synth import tuning
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.patterns.goals import Goal, Survival
from synth.solvers.effort import Effort
from synth.solvers.funnel.route import Route, RouteQuery, centre, find_route
from synth.solvers.session import Session
from synth.solvers.tiles import sample_states


def looks_holdable(session: Session, boxes: Sequence[Box], effort: Effort) -> bool:
    """Whether the boxes are compact, and their corners can at least stay safe."""
    widths = np.ptp(corners(boxes, session.plant.states), axis=0) / session.plant.scale
    if widths.max() > tuning.HOLDABLE_WIDTH:
        return False
    states = [state for box in boxes for state in sample_states(box)]
    periods = tuning.HOLDABLE_PERIODS
    found = session.find(states, Survival(periods), periods, effort.breadth)
    return all(finding.patterns for finding in found)


def find_orbit(session: Session, start: Box, zones: Sequence[Zone], effort: Effort) -> Route:
    """A route from the box's centre that visits the zones in turn, for several laps."""
    laps = tuning.CYCLE_LAPS
    if len(zones) == 1:
        laps = min(tuning.LAPS * 2**effort.round, tuning.MAX_LAPS)
    goals = tuple(Goal((("", zone),)) for zone in zones)
    circles = session.wrapping.circles
    ranges = tuple((c.axis, float(c.angle.low[0]), float(c.angle.high[0])) for c in circles)
    return find_route(session, RouteQuery(centre(start), goals * laps, effort, ranges=ranges))


@np.errstate(all="ignore")
def state_to_settle_from(session: Session, start: Box, zone: Zone, effort: Effort) -> Box:
    """A single state in the zone: in turn its middle, and one to which the start is led."""
    orbit = find_orbit(session, start, [zone], effort) if effort.round % 2 else Route([])
    if orbit.path:
        point = np.array(orbit.path[orbit.arrivals[len(orbit.arrivals) // 2]])
    else:
        low, high = corners(zone, len(start))
        middle = (low.min(axis=1) + high.max(axis=1)) / 2
        point = np.where(np.isfinite(middle), middle, centre(start))
        scale = session.plant.scale
        area, scaled = session.plant.area(zone), point[:, None] / scale
        if area.margin(scaled, scaled)[0] <= 0:
            point = (area.middle() * scale)[:, 0]
    return tuple((Fraction(x), Fraction(x)) for x in point.tolist())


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
    least = tuning.ANCHOR_MOTION * plant.motion[:, 0]
    radii = [np.maximum(each * scale, least) for each in tuning.ANCHOR_RADII[:2]]
    if len(zones) > 1:
        radii.reverse()
    radii += [each * scale for each in tuning.ANCHOR_RADII[1:]]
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
        grain = decimal_grain(float(radius) / tuning.ANCHOR_GRAIN)
        below, above = round_down(float(x - radius), grain), round_up(float(x + radius), grain)
        sides.append((Fraction(max(below, least)), Fraction(min(above, most))))
    return tuple(sides)
