"""`[zones]`. An irrational bound is rounded to the side that is harder to meet."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from certify.model.problem import Objective
from certify.reader.entry import Entry
from certify.reader.hints import name_hint
from certify.reader.limits import MAX_OUTPUTS, MAX_ZONE_BOXES
from certify.reader.periodic import Turns, arc
from certify.reader.scope import Scope
from certify.reader.suggest import quote, with_article
from certify.reader.values import Span, Values
from certify.sets.boxes import Zone
from certify.sets.numbers import spell

_BOUNDED = ("state", "definition")
_WHOLE_LINE = (-math.inf, math.inf)
_FREE = Span(_WHOLE_LINE, _WHOLE_LINE, Entry(None))

WrittenZone = list[list[Span]]


def read_zones(
    entries: Mapping[str, Entry], states: Sequence[str], turns: Turns, values: Values
) -> tuple[dict[str, WrittenZone], dict[str, Entry]]:
    """The zones, and the outputs: each definition that is bounded, where it first is."""
    boxes: dict[str, list[dict[str, Entry]]] = {}
    count = 0
    for label, entry in entries.items():
        written = _boxes(entry, len(states))
        count += len(written)
        if count > MAX_ZONE_BOXES:
            raise entry.error(f"the zones may have at most {MAX_ZONE_BOXES:,} boxes in all")
        boxes[entry.checked_label(label)] = [_sides(box, states, values.scope) for box in written]
    outputs: dict[str, Entry] = {}
    for box in itertools.chain(*boxes.values()):
        for name, side in box.items():
            if values.scope.kinds[name] != "state":
                outputs.setdefault(name, side)
        if len(outputs) > MAX_OUTPUTS:
            raise [*outputs.values()][-1].error(
                f"zones may bound at most {MAX_OUTPUTS} definitions"
            )

    def span(name: str, side: Entry) -> Span:
        return arc(side, turns[name], values) if name in turns else values.span(side)

    axes = [*states, *outputs]
    zones = {
        label: [[span(name, box[name]) if name in box else _FREE for name in axes] for box in zone]
        for label, zone in boxes.items()
    }
    return zones, outputs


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


def _sides(entry: Entry, states: Sequence[str], scope: Scope) -> dict[str, Entry]:
    """The interval of each state or definition that a box bounds."""
    if entry.is_table:
        given = entry.table()
        for name, side in given.items():
            _check_bounded(name, side, scope)
        return given
    sides = entry.items()
    if len(states) == 1 and entry.is_list and not any(side.is_list for side in sides):
        sides = [entry]
    if not entry.is_list or len(sides) != len(states):
        raise entry.expected(f"a box: one [low, high] for each state, {len(states)} in all")
    return dict(zip(states, sides, strict=True))


def _check_bounded(name: str, side: Entry, scope: Scope) -> None:
    kind = scope.kinds.get(name)
    if kind in _BOUNDED:
        return
    if kind:
        raise side.error(
            f"{quote(name)} is {with_article(kind)}; a zone bounds only states and definitions"
        )
    if not name.isidentifier():
        raise side.error(
            f"{quote(name)} is not a name; to bound an expression, name it in [definitions]"
        )
    known = [other for other, its_kind in scope.kinds.items() if its_kind in _BOUNDED]
    raise side.error(f"unknown state {quote(name)}{name_hint(name, known)}")


def round_zones(
    written: Mapping[str, WrittenZone], objective: Objective | None, notices: list[str]
) -> tuple[dict[str, Zone], Objective | None]:
    """Exact zones. One that must both shrink and grow becomes two, and the objective follows."""
    goal = objective or Objective(())
    shrunk, grown = {*goal.targets, goal.stay, goal.safe}, {*goal.start, *goal.avoid}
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
