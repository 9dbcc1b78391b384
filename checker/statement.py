"""The problem as it was read, and what is proved of it, in the words that a reviewer signs."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby, starmap
from typing import Any, NamedTuple

from flint import fmpq

from checker.boxes import Interval, Names
from checker.claims.targets import Target
from checker.equations.syntax import exact
from checker.reading.schema import Frame, Problem
from checker.require import genuine
from checker.sets.infinity import INFINITY, WHOLE_LINE
from checker.steering import display

Times = dict[str, Any]

_ANGLE = "  {0} is an angle: one turn is from {1[0]} to {1[1]}, and readings lie there"
_UNFOUND = "  WARNING: outputs cut {!r}. It may be empty: no state was found in it."
_HOLD = "  Each run in mode {} lasts at least {}, unless a stop ends it."
_FRAME = "  In frame {} the controller computes its matrix times the reading to within {}."
# Each is given the zone, the time to it, and the time between visits.
_TARGETS = {
    "reach": "  - reaches {0} within {1};",
    "stay": "  - stays in {0} from time {1} on, between samples too;",
    "visit": "  - is in {0} again and again, for ever: first within {1}, "
    "and then with gaps of at most {2};",
}
_STOPS = "  The controller stops on reaching: by that time, and with the state in that zone."
_STAY_AT_LAST = "  - stays in {0} from some time on, between samples too;"


class Statement(NamedTuple):
    """What the words are made from. `Report` shows more than the plant only if verified."""

    problem: Problem
    frames: Mapping[str, Frame]
    targets: list[Target]
    unfound: Names  # the start zones that outputs cut, and in which no state was found

    def plant(self) -> Names:
        """The equations, the uncertainty and the zones."""
        problem = self.problem
        errors = [(state, (-error, error)) for state, error in problem.sensor_error.items()]
        # A zone that the objective leaves out must not pass for one with a like label.
        used = set(problem.objective.zones())
        return [
            f"Problem {problem.name!r}",
            f"  states {', '.join(problem.states)}; period {self._time(problem.period)}",
            *(f"  unit of {name}:{_unit(unit)}" for name, unit in problem.units.items()),
            *starmap("  define {} = {}".format, problem.definitions.items()),
            *starmap("  d{}/dt = {}".format, problem.dynamics.items()),
            *map(self._mode, problem.modes),
            "  parameters, fixed: " + self._ranges(problem.parameters.items()),
            "  disturbances, varying freely: " + self._ranges(problem.disturbances.items()),
            "  sensor errors: " + self._ranges(errors),
            *starmap(_ANGLE.format, problem.periodic.items()),
            *(
                f"  {'zone' if label in used else 'UNUSED zone'} {label!r} has {box}"
                for label in problem.zones
                for box in self._boxes(label)
            ),
        ]

    def guarantee(self) -> Iterator[str]:
        """What is proved of the state, and of the order of the modes."""
        goal, rules = self.problem.objective, self.problem.switching
        yield "Proved, from every state in " + " or in ".join(map(self._zone, goal.start))
        yield from map(_UNFOUND.format, self.unfound)
        yield "  Under the certificate's controller, for all the uncertainty above, the state"
        for kind, label, first, every, *_ in self.targets:
            words = _TARGETS[kind] if first is not INFINITY else _STAY_AT_LAST
            yield words.format(self._zone(label), self._time(first), self._time(every))
        if goal.safe:
            yield f"  - never leaves {self._zone(goal.safe)}, between samples too;"
        for label in goal.avoid:
            yield f"  - never touches {self._zone(label)}, between samples too;"
        yield "  - stays where every term of the active equations is defined."
        yield _STOPS if goal.reach else "  The controller never stops."
        for hold in rules.hold:
            yield _HOLD.format(" or ".join(map(repr, hold.modes)), self._periods(hold.periods))
        yield from starmap("  Mode {!r} is never followed directly by {!r}.".format, rules.forbid)
        if rules.delay:
            yield f"  No mode depends on a reading until {self._periods(rules.delay)} after it."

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
            if problem.outputs:
                yield "  An output is taken at the angle wrapped into its range."
        for errors, labels in groupby(self.frames, lambda label: self.frames[label].error):
            yield _FRAME.format(" or ".join(map(repr, labels)), ", ".join(map(spell, errors)))
        if any(re.search(r"sign\s*\(", line) for line in self.plant()):
            yield "  sign(0) is any value in [-1, 1], so a solution may stick or slide (Filippov)."
        if problem.objective.reach:
            yield "  Nothing is claimed once the controller has stopped."
            if problem.switching.delay:
                yield "  A stop dates from its reading. Nothing is claimed of the delay after it."

    def times(self) -> Times:
        """The proved times, as `--json` gives them. Only that of `stay` can be without a bound."""
        times: Times = {}
        for kind, label, first, every, *_ in self.targets:
            if kind == "visit":
                times.setdefault("first", {})[label] = spell(first)
                times.setdefault("every", {})[label] = spell(every)
            elif first is not INFINITY:
                times[kind] = spell(first)
        return times

    def _mode(self, label: str) -> str:
        """A mode's own derivatives and inputs."""
        entries = [
            ("d{}/dt = {}" if name in self.problem.states else "{} = {}").format(name, text)
            for name, text in self.problem.modes[label].items()
        ]
        return f"  mode {label!r}: {'; '.join(entries) or 'as above'}"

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
        time = self._time(count * self.problem.period)
        return f"{count} period{'s' * (count > 1)} ({time})"

    def _time(self, number: fmpq) -> str:
        """A time with its unit."""
        return spell(number) + _unit(self.problem.time_unit)


def _unit(text: str) -> str:
    """A unit, to follow a number. One that could pose as a number or a phrase is quoted."""
    is_plain = re.fullmatch(r"(?![eEx]-?\d)[a-zA-Z°µΩ%][a-zA-Z0-9°µΩ²³·/*^-]*", text)
    return text and " " + (text if is_plain else repr(text))


def spell(number: fmpq) -> str:
    """Exactly: as a decimal where a short one is equal, and otherwise as a fraction."""
    short = genuine(display.short_decimal(number), str)
    with suppress(ValueError):
        if re.fullmatch(r"[-+.e0-9]+", short) and exact(short) == number:
            return short
    return str(number)
