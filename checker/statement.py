"""The problem as it was read, and what is proved of it, in the words that a reviewer signs."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from checker.boxes import Interval
from checker.display import spell
from checker.reading.schema import Frame, Problem
from checker.sets.infinity import INFINITY, WHOLE_LINE


class Statement(NamedTuple):
    """What the words are made from. All but the problem is given only for a verified file."""

    problem: Problem
    frames: Mapping[str, Frame]
    times: Mapping[str, Any]  # as `--json` gives them
    unfound: list[str]  # the start zones that outputs cut, and in which no state was found

    def plant(self) -> Iterator[str]:
        """The equations, the uncertainty and the zones."""
        problem = self.problem
        yield f"Problem {problem.name!r}"
        yield f"  states {', '.join(problem.states)}; period {self._time(spell(problem.period))}"
        for name, unit in problem.units.items():
            yield f"  unit of {name}:{_unit(unit)}"
        for name, text in problem.definitions.items():
            yield f"  define {name} = {text}"
        for state, text in problem.dynamics.items():
            yield f"  d{state}/dt = {text}"
        for label, mode in problem.modes.items():
            entries = [
                f"d{k}/dt = {v}" if k in problem.states else f"{k} = {v}" for k, v in mode.items()
            ]
            yield f"  mode {label!r}: {'; '.join(entries) or 'as above'}"
        errors = [(state, (-error, error)) for state, error in problem.sensor_error.items()]
        yield f"  parameters, fixed: {self._ranges(problem.parameters.items())}"
        yield f"  disturbances, varying freely: {self._ranges(problem.disturbances.items())}"
        yield f"  sensor errors: {self._ranges(errors)}"
        for state, (low, high) in problem.periodic.items():
            yield f"  {state} is an angle: one turn is from {low} to {high}, and readings lie there"
        goal = problem.objective  # a zone left out of it must not pass for one with a like label
        used = {*goal.start, *goal.visit, *goal.avoid, goal.reach, goal.safe, goal.stay}
        for label in problem.zones:
            for box in self._boxes(label):
                yield f"  {'zone' if label in used else 'UNUSED zone'} {label!r} has {box}"

    def guarantee(self) -> Iterator[str]:
        """What is proved of the state."""
        goal = self.problem.objective
        yield f"Proved, from every state in {' or in '.join(map(self._zone, goal.start))}"
        for label in self.unfound:
            yield f"  WARNING: outputs cut {label!r}. It may be empty: no state was found in it."
        yield "  Under the certificate's controller, for all the uncertainty above, the state"
        if goal.reach:
            yield f"  - reaches {self._zone(goal.reach)} within {self._time(self.times['reach'])};"
        if goal.stay:
            when = "some time"
            if "stay" in self.times:
                when = f"time {self._time(self.times['stay'])}"
            yield f"  - stays in {self._zone(goal.stay)} from {when} on, between samples too;"
        for label in goal.visit:
            first, every = self.times["first"][label], self.times["every"][label]
            yield f"  - is in {self._zone(label)} again and again, for ever:"
            yield f"    first within {self._time(first)}, then at least every {self._time(every)};"
        if goal.safe:
            yield f"  - never leaves {self._zone(goal.safe)}, between samples too;"
        for label in goal.avoid:
            yield f"  - never touches {self._zone(label)}, between samples too;"
        yield "  - stays where every term of the active equations is defined."
        if not goal.reach:
            yield "  The controller never stops."
        yield from self._switching()

    def assumptions(self) -> Iterator[str]:
        """What the proof takes for granted, and what it leaves out."""
        problem = self.problem
        yield "Assumed"
        yield "  The equations describe the plant. The period is exact, and switching is instant."
        for state, error in problem.sensor_error.items():
            if error is INFINITY:
                yield f"  {state} is not measured: its reading may be anything."
        if problem.periodic:
            yield "  An angle in a zone counts with all its shifts by whole turns."
            yield "  An output is taken at the angle wrapped into its range."
        for label, frame in self.frames.items():
            errors = ", ".join(map(spell, frame.error))
            yield f"  In frame {label!r} the controller computes T*reading to within {errors}."
        tables = [problem.definitions, problem.dynamics, *problem.modes.values()]
        if any(re.search(r"sign\s*\(", text) for table in tables for text in table.values()):
            yield "  sign(0) is any value in [-1, 1], so a solution may stick or slide (Filippov)."
        if problem.objective.reach:
            yield "  Nothing is claimed once the controller has stopped."
        if problem.objective.reach and problem.switching.delay:
            yield "  A stop dates from its reading. The controller learns of it after the delay,"
            yield "  and nothing is claimed of those periods."

    def _switching(self) -> Iterator[str]:
        """What is proved of the order of the modes."""
        rules = self.problem.switching
        for hold in rules.hold:
            modes = " or ".join(map(repr, hold.modes))
            length = self._periods(hold.periods)
            yield f"  Each run in mode {modes} lasts at least {length}, unless a stop ends it."
        for first, second in rules.forbid:
            yield f"  Mode {first!r} is never followed directly by {second!r}."
        if rules.delay:
            yield f"  No mode depends on a reading until {self._periods(rules.delay)} after it."

    def _zone(self, label: str) -> str:
        """A zone's label, and its bounds."""
        return f"{label!r} ({' or '.join(self._boxes(label))})"

    def _boxes(self, label: str) -> Iterator[str]:
        """The bounds of each box of a zone."""
        names = self.problem.states + self.problem.outputs
        for box in self.problem.zones[label]:
            sides = [side for side in zip(names, box, strict=True) if side[1] != WHOLE_LINE]
            yield self._ranges(sides) if sides else "every state"

    def _ranges(self, sides: Iterable[tuple[str, Interval]]) -> str:
        """Names with their intervals and units."""
        ranges = [
            f"{name} in [{spell(low)}, {spell(high)}]{_unit(self.problem.units.get(name, ''))}"
            for name, (low, high) in sides
        ]
        return ", ".join(ranges) or "none"

    def _periods(self, count: int) -> str:
        """A count of periods, and the time that they take."""
        time = self._time(spell(count * self.problem.period))
        return f"{count} period{'s' * (count > 1)} ({time})"

    def _time(self, number: str) -> str:
        """A time with its unit."""
        return number + _unit(self.problem.time_unit)


def _unit(text: str) -> str:
    """A unit, to follow a number. One that could pose as a number or a phrase is quoted."""
    if not text:
        return ""
    return f" {text}" if re.fullmatch(r"[a-zA-Z°µΩ%][a-zA-Z0-9°µΩ²³·/*^-]*", text) else f" {text!r}"
