"""Zones and the objective. An irrational bound is rounded to the side that is harder to meet."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from certify.model.problem import Objective
from certify.reader.entry import Entry
from certify.reader.limits import MAX_VISITS, MAX_ZONE_BOXES
from certify.reader.suggest import did_you_mean, quote
from certify.reader.values import Span, Values
from certify.sets.boxes import Zone
from certify.sets.numbers import spell

OBJECTIVE_KEYS = ("visit", "reach", "start", "safe", "avoid")
_WHOLE_LINE = (-math.inf, math.inf)

WrittenZone = list[list[Span]]


def read_zones(
    entries: Mapping[str, Entry], states: Sequence[str], values: Values
) -> dict[str, WrittenZone]:
    zones, count = {}, 0
    for label, entry in entries.items():
        boxes = _boxes(entry, len(states))
        count += len(boxes)
        if count > MAX_ZONE_BOXES:
            raise entry.error(f"the zones may have at most {MAX_ZONE_BOXES:,} boxes in all")
        zones[entry.checked_label(label)] = [_box(box, states, values) for box in boxes]
    return zones


def _boxes(entry: Entry, dimension: int) -> list[Entry]:
    """A zone is one box or a list of them; the depth of its first item tells which."""
    if entry.is_table:
        return [entry]
    items = entry.items()
    if not entry.is_list or not items:
        raise entry.expected("a box such as { x = [0, 1] }, or a list of boxes")
    first = items[0]
    if first.is_table or (first.is_list and any(side.is_list for side in first.items())):
        return items
    return [entry]


def _box(entry: Entry, states: Sequence[str], values: Values) -> list[Span]:
    if entry.is_table:
        given = entry.table(states, "state")
        free = Span(_WHOLE_LINE, _WHOLE_LINE, entry)
        return [values.span(given[state]) if state in given else free for state in states]
    sides = entry.items()
    if len(states) == 1 and entry.is_list and not any(side.is_list for side in sides):
        sides = [entry]
    if not entry.is_list or len(sides) != len(states):
        raise entry.expected(f"a box: one [low, high] for each state, {len(states)} in all")
    return [values.span(side) for side in sides]


def read_objective(section: Entry, zones: Collection[str]) -> Objective:
    given = section.fields(OBJECTIVE_KEYS)
    labels = {key: _labels(given[key], zones) if key in given else () for key in OBJECTIVE_KEYS}
    visit, reach, start, safe, avoid = labels.values()
    for key in ("reach", "safe"):
        if key in given and len(labels[key]) != 1:
            raise given[key].error("give one zone; a zone may itself be a union of boxes")
    if len(visit) > MAX_VISITS:
        raise given["visit"].error(f"at most {MAX_VISITS:,} zones can be visited")
    if visit and reach:
        raise given["reach"].error("give 'visit' or 'reach', not both")
    if not visit and not reach:
        raise given.get("visit", section).error("give the zones to 'visit', or one to 'reach'")
    if not start and (reach or "start" in given):
        raise given.get("start", section).error("'start' must name the zone to start from")
    return Objective(start or visit, visit, next(iter(reach), None), next(iter(safe), None), avoid)


def _labels(entry: Entry, zones: Collection[str]) -> tuple[str, ...]:
    labels: dict[str, None] = {}
    for item in entry.items():
        label = (
            str(item.value) if type(item.value) is int and abs(item.value) < 1e9 else item.text()
        )
        if label not in zones:
            advice = did_you_mean(label, zones) or "; there is no [zones] table"
            raise item.error(f"unknown zone {quote(label)}{advice}")
        if label in labels:
            raise item.error(f"the zone {quote(label)} is listed twice; was another one meant?")
        labels[label] = None
    return tuple(labels)


def round_zones(
    written: Mapping[str, WrittenZone], objective: Objective | None, notices: list[str]
) -> tuple[dict[str, Zone], Objective | None]:
    """Exact zones. One that must both shrink and grow becomes two, and the objective follows."""
    goal = objective or Objective(())
    shrunk, grown = {*goal.targets, goal.safe}, {*goal.start, *goal.avoid}
    zones: dict[str, Zone] = {}
    twins: dict[str, str] = {}
    for label, zone in written.items():
        if objective and label not in shrunk and label not in grown:
            notices.append(f"the zone {quote(label)} has no effect: the objective does not name it")
        zones[label] = _round(zone, label in shrunk, notices)
        if label in shrunk and label in grown and any(s.inner != s.outer for b in zone for s in b):
            twin = f"{label[:900]} (outer)"
            while twin in written or twin in zones:
                twin += "'"
            zones[twin], twins[label] = _round(zone, False, notices), twin
            notices.append(
                f"the zone {quote(label)} needs both roundings: it is rounded inward, and "
                f"{quote(twin)}, rounded outward, takes its place in 'start' and 'avoid'"
            )
    return zones, objective and replace(
        objective,
        start=tuple(twins.get(label, label) for label in objective.start),
        avoid=tuple(twins.get(label, label) for label in objective.avoid),
    )


def _round(zone: WrittenZone, inward: bool, notices: list[str]) -> Zone:
    for span in (span for box in zone for span in box if span.inner != span.outer):
        low, high = span.inner if inward else span.outer
        if low > high:
            raise span.entry.error(
                "a safe or target zone is rounded inward, and nothing is left of this interval"
            )
        side = "inward" if inward else "outward"
        notices.append(f"{span.entry.key}: rounded {side} to [{spell(low)}, {spell(high)}]")
    return tuple(tuple(span.inner if inward else span.outer for span in box) for box in zone)
