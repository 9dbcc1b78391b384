"""Easier problems, each of which gives way on one uncertainty or requirement."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from certify.model.problem import Objective, Problem, SearchLimits
from certify.model.specification import unused_name
from certify.sets.boxes import Interval, Zone
from certify.sets.numbers import Bound, to_float

_SHARES = {
    Fraction(3, 4): "three quarters of",
    Fraction(1, 2): "half",
    Fraction(1, 4): "a quarter of",
    Fraction(1, 10): "a tenth of",
}
_FACTORS = {
    Fraction(5, 4): "1.25 times",
    Fraction(3, 2): "1.5 times",
    Fraction(2): "twice",
    Fraction(4): "four times",
}
_PERIODS = (Fraction(1, 2), Fraction(1, 4), Fraction(1, 10))


class Relaxation(NamedTuple):
    text: str
    """It completes "found ..."."""
    problem: Problem


Ladder = list[Relaxation]
"""The same change, ever larger."""


def ladders(problem: Problem) -> list[Ladder]:
    """The search's limits first, then the uncertainties, the period, the zones and the times."""
    objective = problem.objective
    if objective is None:
        return []
    found = [
        *_limits(problem),
        *_uncertainties(problem),
        [_sampled_faster(problem, share) for share in _PERIODS],
        *_zones(problem, objective),
        *_times(problem, objective),
    ]
    return [ladder for ladder in found if ladder]


def _limits(problem: Problem) -> Iterator[Ladder]:
    limits = problem.search
    names = [
        name
        for name, is_set in (
            ("`waypoints = false`", not limits.waypoints),
            ("the limit on the patterns' length", limits.max_length is not None),
            ("the limit on the depth", limits.max_depth is not None),
        )
        if is_set
    ]
    if names:
        yield [
            Relaxation(f"without {' and '.join(names)}", replace(problem, search=SearchLimits()))
        ]


def _sampled_faster(problem: Problem, share: Fraction) -> Relaxation:
    """Each mode is held for as long as before."""
    holds = tuple(h._replace(periods=math.ceil(h.periods / share)) for h in problem.switching.holds)
    period, switching = problem.period * share, replace(problem.switching, holds=holds)
    text = f"with a period of {_short(period)}"
    return Relaxation(text, replace(problem, period=period, switching=switching))


def _times(problem: Problem, objective: Objective) -> Iterator[Ladder]:
    for key in ("within", "every"):
        if (time := getattr(objective, key)) is not None:
            later = {f"with `{key} = {_short(time * by)}`": time * by for by in _FACTORS if time}
            yield [
                Relaxation(text, replace(problem, objective=_with_time(objective, key, eased)))
                for text, eased in (*later.items(), (f"without `{key}`", None))
            ]
    if problem.switching.holds:
        switching = replace(problem.switching, holds=())
        yield [Relaxation("without `min_time`", replace(problem, switching=switching))]


def _with_time(objective: Objective, key: str, time: Fraction | None) -> Objective:
    return replace(objective, within=time) if key == "within" else replace(objective, every=time)


def _uncertainties(problem: Problem) -> Iterator[Ladder]:
    singles = [
        *(_range(problem, "parameters", name) for name in problem.parameters),
        *(_range(problem, "disturbances", name) for name in problem.disturbances),
        *(_sensor_error(problem, state) for state in problem.sensor_error),
    ]
    yield from singles
    if sum(map(bool, singles)) > 1:
        ladder = [
            Relaxation(f"with every uncertainty at {words} its size", _all_narrowed(problem, share))
            for share, words in _SHARES.items()
        ]
        yield [
            *ladder,
            Relaxation("with no uncertainty at all", _all_narrowed(problem, Fraction(0))),
        ]


def _range(problem: Problem, table: str, name: str) -> Ladder:
    ranges: Mapping[str, Interval] = getattr(problem, table)

    def narrowed(share: Fraction) -> Problem:
        return replace(problem, **{table: {**ranges, name: _scaled(ranges[name], share)}})  # type: ignore[arg-type]

    low, high = ranges[name]
    if low == high:
        return []
    ladder = [
        Relaxation(
            f"with {words} the range of {name}, {_shown(ranges[name], share)}", narrowed(share)
        )
        for share, words in _SHARES.items()
    ]
    return [
        *ladder,
        Relaxation(f"with {name} fixed at {_short((low + high) / 2)}", narrowed(Fraction(0))),
    ]


def _sensor_error(problem: Problem, state: str) -> Ladder:
    def reduced(error: Fraction) -> Problem:
        return replace(problem, sensor_error={**problem.sensor_error, state: error})

    if not (error := problem.sensor_error[state]) or isinstance(error, float):
        return []
    ladder = [
        Relaxation(
            f"with {words} the sensor error of {state}, {_short(error * share)}",
            reduced(error * share),
        )
        for share, words in _SHARES.items()
    ]
    return [*ladder, Relaxation(f"with no sensor error in {state}", reduced(Fraction(0)))]


def _all_narrowed(problem: Problem, share: Fraction) -> Problem:
    return replace(
        problem,
        parameters={name: _scaled(side, share) for name, side in problem.parameters.items()},
        disturbances={name: _scaled(side, share) for name, side in problem.disturbances.items()},
        sensor_error={state: error * share for state, error in problem.sensor_error.items()},
    )


def _zones(problem: Problem, objective: Objective) -> Iterator[Ladder]:
    """A zone gets a copy under a new label, since the old one may have another role too."""
    label = unused_name("eased", problem.zones)

    def eased(zone: Zone, changed: Objective) -> Problem:
        return replace(problem, zones={**problem.zones, label: zone}, objective=changed)

    def widenings(role: str, name: str, changed: Objective) -> Ladder:
        zones = {words: _scaled_zone(problem.zones[name], by) for by, words in _FACTORS.items()}
        return [
            Relaxation(f"with the {role} {name} {words} as wide", eased(zone, changed))
            for words, zone in zones.items()
            if zone != problem.zones[name]
        ]

    if objective.reach:
        yield widenings("target", objective.reach, replace(objective, reach=label))
    for name in dict.fromkeys(objective.visit):
        visit = tuple(label if each == name else each for each in objective.visit)
        yield widenings("target", name, replace(objective, visit=visit))
    if objective.stay:
        yield widenings("zone to stay in", objective.stay, replace(objective, stay=label))
    if objective.safe:
        yield widenings("safe zone", objective.safe, replace(objective, safe=label))
    for name in dict.fromkeys(objective.avoid):
        others = tuple(each for each in objective.avoid if each != name)
        smaller = [
            Relaxation(
                f"with each box of {name} at {words} its width",
                eased(
                    _scaled_zone(problem.zones[name], share),
                    replace(objective, avoid=(*others, label)),
                ),
            )
            for share, words in _SHARES.items()
            if _scaled_zone(problem.zones[name], share) != problem.zones[name]
        ]
        removed = replace(problem, objective=replace(objective, avoid=others))
        yield [*smaller, Relaxation(f"without the obstacle {name}", removed)]


def _scaled(side: Interval, factor: Fraction) -> Interval:
    middle, radius = (side[0] + side[1]) / 2, (side[1] - side[0]) / 2
    return middle - factor * radius, middle + factor * radius


def _scaled_zone(zone: Zone, factor: Fraction) -> Zone:
    """Each box about its own centre. A side that is unbounded stays as it is."""

    def side(low: Bound, high: Bound) -> tuple[Bound, Bound]:
        is_bounded = -math.inf < low and high < math.inf
        return _scaled((Fraction(low), Fraction(high)), factor) if is_bounded else (low, high)

    return tuple(tuple(side(*each) for each in box) for box in zone)


def _shown(side: Interval, share: Fraction) -> str:
    return "[{}, {}]".format(*map(_short, _scaled(side, share)))


def _short(value: Fraction) -> str:
    return f"{to_float(value):.6g}"
