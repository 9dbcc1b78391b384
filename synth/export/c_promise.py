"""The guarantee in plain words, for the comment at the top of the C header."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from certify.model.problem import Objective, Problem
from certify.sets.boxes import ZoneBox
from certify.sets.numbers import Bound, parse_number, spell
from synth.export.c_text import comment, unit_comment

_WIDTH = 94
_MAX_LISTED = 8
"""Of a longer list of boxes or forbidden pairs, only the length is given."""


def promise_lines(problem: Problem, times: Mapping[str, Any]) -> list[str]:
    """Lines that are safe in a C comment. `times` are those that the checker proved."""
    words = _Words(problem)
    goal = problem.objective or Objective(start=())
    sections = {
        "Provided that": words.assumptions(goal),
        "the certificate proves that": [*words.objective(goal, times), *words.switching()],
        "The zones, with their bounds included, are": words.zones(goal),
    }
    lines = []
    for title, items in sections.items():
        lines.append(f"{title}:")
        for item in items:
            lines += textwrap.wrap(
                item, _WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
            )
    return lines


def state_note(problem: Problem, state: str) -> str:
    """What the caller must know of one entry of the reading."""
    error = problem.sensor_error.get(state, Fraction(0))
    if error == math.inf:
        return f"{comment(state)}, not measured: this entry is never read"
    unit = problem.units.get(state)
    return f"{comment(state)}, read to within {_quantity(error, unit)}"


class _Words:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def assumptions(self, goal: Objective) -> Iterator[str]:
        problem = self.problem
        yield "the plant follows the certificate's equations"
        yield f"at the first step after a reset, the true state is in {_labels(goal.start)}"
        yield f"there is a step every {self._time(problem.period)}"
        yield "each reading is within the error, and in the unit, given beside its state below"
        for name, side in problem.parameters.items():
            yield f"{self._bounds(name, *side)}, and is constant"
        for name, side in problem.disturbances.items():
            yield f"{self._bounds(name, *side)}, however it varies"

    def objective(self, goal: Objective, times: Mapping[str, Any]) -> Iterator[str]:
        until = "at any time" if goal.recurrent else "until the controller stops"
        if goal.safe:
            yield f"the state does not leave {_labels([goal.safe])} {until}, between steps too"
        if goal.avoid:
            yield f"the state does not touch {_labels(goal.avoid)} {until}, between steps too"
        if goal.reach:
            by = self._limit(", within", times.get("reach"), goal.within)
            yield f"the controller stops with the state in {_labels([goal.reach])}{by}"
        if goal.stay:
            by = self._limit(", within", times.get("stay"), goal.within)
            yield f"the state settles in {_labels([goal.stay])}{by}, and then never leaves it"
        for label in goal.visit:
            first = self._limit(", first within", times.get("first", {}).get(label), goal.within)
            again = self._limit(", at least every", times.get("every", {}).get(label), goal.every)
            yield f"the state visits {_labels([label])} again and again{first}{again}"

    def switching(self) -> Iterator[str]:
        rules = self.problem.switching
        for hold in rules.holds:
            modes, time = _labels(hold.modes), self._time(hold.periods * self.problem.period)
            unless = "" if _runs_for_ever(self.problem) else ", unless the controller stops"
            yield f"each unbroken spell in the mode {modes} lasts at least {time}{unless}"
        if len(rules.forbid) > _MAX_LISTED:
            yield f"none of the certificate's {len(rules.forbid)} forbidden pairs of modes occurs"
            return
        for first, second in rules.forbid:
            yield f"the mode {_labels([first])} is never followed directly by {_labels([second])}"

    def zones(self, goal: Objective) -> Iterator[str]:
        used = [*goal.start, goal.safe, *goal.avoid, goal.stay, *goal.targets]
        for label in dict.fromkeys(filter(None, used)):
            zone = self.problem.zones[label]
            if len(zone) > _MAX_LISTED:
                yield f"{_labels([label])}: {len(zone)} boxes, which the certificate lists"
            else:
                yield f"{_labels([label])}: {'; or '.join(map(self._box, zone))}"
        for output in self.problem.outputs:
            yield f"where {comment(output)} = {comment(self.problem.definitions[output])}"
        for state in self.problem.periodic:
            yield f"where whole turns of {comment(state)} do not count"

    def _box(self, box: ZoneBox) -> str:
        sides = zip((*self.problem.states, *self.problem.outputs), box, strict=True)
        bounds = [
            self._bounds(name, *side) for name, side in sides if side != (-math.inf, math.inf)
        ]
        return " and ".join(bounds) or "every state"

    def _bounds(self, name: str, low: Bound, high: Bound) -> str:
        unit = self.problem.units.get(name)
        if low == high:
            return f"{comment(name)} is {_quantity(low, unit)}"
        if low == -math.inf:
            return f"{comment(name)} is at most {_quantity(high, unit)}"
        if high == math.inf:
            return f"{comment(name)} is at least {_quantity(low, unit)}"
        return f"{comment(name)} is from {_quantity(low, None)} to {_quantity(high, unit)}"

    def _limit(self, lead: str, proved: str | None, asked: Fraction | None) -> str:
        time = asked if proved is None else parse_number(proved)
        return "" if time is None else f"{lead} {self._time(time)}"

    def _time(self, time: Fraction) -> str:
        return _quantity(time, self.problem.time_unit or "units of time")


def _runs_for_ever(problem: Problem) -> bool:
    return not problem.objective or problem.objective.recurrent


def _labels(
    labels: Iterable[str],
) -> str:
    return " or ".join(f'"{comment(label)}"' for label in labels)


def _quantity(value: Bound, unit: str | None) -> str:
    return f"{comment(spell(value))} {unit_comment(unit or '')}".rstrip()
