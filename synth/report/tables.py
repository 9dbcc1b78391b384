"""What goes into the page's tables of ranges, margins, modes and rules."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from certify.certificate.model import Certificate
from certify.sets.boxes import ZoneBox
from synth.guarantee.boxes import Side
from synth.guarantee.consequences import Consequences
from synth.guarantee.margins import Margin, margin_from, margin_within
from synth.guarantee.outputs import UNBOUNDED
from synth.report.spelling import outward


class RangeRow(NamedTuple):
    name: str
    sides: dict[str, Side]
    """Rounded outward, by the table's columns."""
    limit: Side | None
    """What the safe zone allows, if it is one box and bounds this."""
    margin: Fraction | None
    """How far the printed range at all times keeps from that."""
    is_tight: bool
    """Whether that range leaves no margin."""


class RangeTable(NamedTuple):
    columns: list[str]
    """Some of `overall`, `settled` and `long_run`."""
    rows: list[RangeRow]


class ModeRow(NamedTuple):
    modes: Sequence[str]
    is_together: bool
    """Whether it is about a run in any of the modes, and not about each of them."""
    periods: int | None
    required: int | None


def range_table(proved: Consequences) -> RangeTable:
    """The long run has a column only if it is seen to be narrower than the one before."""
    problem = proved.tubes.graph.problem
    if not proved.overall:
        return RangeTable([], [])
    exact = {"overall": proved.overall, "settled": proved.settled, "long_run": proved.long_run}
    shown = {
        column: {name: outward(side) for name, side in ranges.items()}
        for column, ranges in exact.items()
        if ranges
    }
    is_only_settling = problem.objective and problem.objective.stay and not proved.settled
    if shown.get("long_run") == shown.get("settled", shown["overall"]) and not is_only_settling:
        del shown["long_run"]
    safe = problem.safe_zone or ()
    rows = []
    for place, (name, side) in enumerate(shown["overall"].items()):
        limit = safe[0][place] if len(safe) == 1 and safe[0][place] != UNBOUNDED else None
        room = None if limit is None or name in problem.periodic else _room(side, limit)
        is_tight = room is not None and room <= 0
        sides = {column: ranges[name] for column, ranges in shown.items()}
        rows.append(RangeRow(name, sides, limit, None if is_tight else room, is_tight))
    return RangeTable(list(shown), rows)


def _room(side: Side, limit: Side) -> Fraction | None:
    """The least distance from an end of `side` out to that of `limit`."""
    pairs = (limit[0], side[0]), (side[1], limit[1])
    gaps = [b - a for a, b in pairs if isinstance(a, Fraction) and isinstance(b, Fraction)]
    return min(gaps, default=None)


def margin_rows(proved: Consequences) -> list[tuple[str, Margin]]:
    """By zone, each positive margin that the table of ranges does not show."""
    problem, goal = proved.tubes.graph.problem, proved.tubes.graph.problem.objective
    margins = {}
    if goal and goal.safe and len(problem.zones[goal.safe]) > 1:
        margins[goal.safe] = margin_within(proved.tubes, problem.zones[goal.safe])
    for label in goal.avoid if goal else ():
        margins[label] = margin_from(proved.tubes, problem.zones[label])
    return [
        (label, margin)
        for label, margin in margins.items()
        if margin and isinstance(margin.size, Fraction) and margin.size > 0
    ]


def mode_rows(proved: Consequences) -> list[ModeRow]:
    """Modes with the same figures share a row. Each hold of several modes has its own."""
    holds = proved.tubes.graph.problem.switching.holds
    alike = defaultdict(list)
    for mode, periods in proved.shortest_runs.items():
        required = max((hold.periods for hold in holds if hold.modes == (mode,)), default=None)
        alike[periods, required].append(mode)
    return [
        *(ModeRow(modes, False, *figures) for figures, modes in alike.items()),
        *(
            ModeRow(hold.modes, True, periods, hold.periods)
            for hold, periods in proved.shortest_holds.items()
            if len(hold.modes) > 1
        ),
    ]


def tested_axes(certificate: Certificate) -> list[int]:
    """The states that some rule or region bounds. The controller's choice depends on no other."""
    boxes: list[ZoneBox] = [box for stage in certificate.stages for box in stage.region]
    boxes += [cell.box for stage in certificate.stages for cell in stage.cells]
    axes = range(len(certificate.problem.states))
    return [axis for axis in axes if any(box[axis] != UNBOUNDED for box in boxes)]
