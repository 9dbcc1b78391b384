"""`[periodic]`: states, such as angles, that are the same again after a whole turn."""

import math
from collections.abc import Mapping
from typing import TypeAlias

from certify.model.expression import parse_expression
from certify.model.problem import Problem
from certify.reader.entry import Entry
from certify.reader.limits import MAX_PERIODIC
from certify.reader.scope import Scope, depends_on
from certify.reader.suggest import quote
from certify.reader.turns import Turn
from certify.reader.values import Span, Values

Turns: TypeAlias = Mapping[str, tuple[str, str]]

_ACROSS_THE_SEAM = (
    "write [low, high]. For an arc across the end of the range, add a turn to its high end: "
    "22 to 6 o'clock is [22, 30]"
)


def read_periodic(entries: Mapping[str, Entry], values: Values) -> dict[str, tuple[str, str]]:
    """The range of each state's readings. It is never rounded: a turn is exact."""
    ranges: dict[str, tuple[str, str]] = {}
    for state, entry in entries.items():
        if len(ranges) == MAX_PERIODIC:
            raise entry.error(f"at most {MAX_PERIODIC} states can be periodic")
        if len(entry.items()) != 2:
            raise entry.expected('the range of one turn, such as ["-pi", "pi"] or [0, 24]')
        low, high = entry.items()
        if not values.enclosure(low)[1] < values.enclosure(high)[0]:
            raise entry.error("the low end of the range must be below the high end")
        ranges[state] = (
            values.scope.constant_expression(low),
            values.scope.constant_expression(high),
        )
    return ranges


def arc(entry: Entry, ends: tuple[str, str], values: Values) -> Span:
    """A zone's interval for a periodic state with this range."""
    span = values.span(entry, _ACROSS_THE_SEAM)
    low, high = span.outer
    if (low == -math.inf) != (high == math.inf):
        values.notices.append(
            f"{entry.key} bounds nothing: the state is periodic, and this holds a whole turn"
        )
    if span.inner == span.outer or math.inf in (-low, high):
        return span
    written = [values.scope.constant_expression(end) for end in entry.items()]
    if [*map(parse_expression, written)] == [*map(parse_expression, ends)]:
        # The whole circle. Rounded outward it is the same set, and inward it would have a gap.
        return Span(span.outer, span.outer, entry)
    turn = values.bounds_on(f"({ends[1]}) - ({ends[0]})")
    if span.inner[1] - span.inner[0] < turn[1] and turn[0] <= high - low:
        values.notices.append(
            f"{entry.key} is about a whole turn, so rounding may cut a gap in the circle; "
            "for all of the circle, leave the state out"
        )
    return span


def check_periodic(problem: Problem, entries: Mapping[str, Entry], scope: Scope) -> None:
    """Refuse a state whose derivatives a checker would not confirm to repeat after a turn."""
    turns = {
        state: Turn(state, ends, problem.definitions) for state, ends in problem.periodic.items()
    }
    for label, given in problem.modes.items() if turns else ():
        derivatives = [given.get(state) or problem.dynamics[state] for state in problem.states]
        inputs = {name: text for name, text in given.items() if scope.kinds[name] == "input"}
        named = {**problem.definitions, **inputs}
        read = depends_on(derivatives, named)
        for state in filter(read.__contains__, turns):
            scope.charge([*derivatives, *(named[name] for name in read if name in named)])
            faults = turns[state].faults(derivatives, named)
            for other, fault in zip(problem.states, faults, strict=True):
                if fault:
                    raise entries[state].error(
                        f"in mode {quote(label)}, the derivative of {quote(other)} may change when "
                        f"{quote(state)} moves by a turn: {fault}. A periodic state may only occur "
                        "as in sin(c*state + ...), where c times the turn is exactly a multiple "
                        "of 2*pi"
                    )
