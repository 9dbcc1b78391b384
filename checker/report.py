"""The verdict, and the statement of what is proved."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field

import flint
from flint import fmpq

from checker.geometry import INFINITY, Box, show
from checker.schema import Problem
from checker.syntax import exact

VERSION = "0.1.0"


@dataclass(frozen=True)
class Failure:
    claim: str | None  # None for a malformed file
    stage: str | None
    cell: int | None
    status: str  # "false" or "unconfirmed"
    detail: str


@dataclass(frozen=True)
class Report:
    verdict: str  # "VERIFIED", "REJECTED" or "MALFORMED"
    sha256: str | None  # None if the file could not be read
    failures: tuple[Failure, ...]
    _problem: Problem | None = field(default=None, repr=False, compare=False)

    @property
    def exit_code(self) -> int:
        return {"VERIFIED": 0, "REJECTED": 1}.get(self.verdict, 2)

    def json(self) -> str:
        failures = [asdict(failure) for failure in self.failures]
        return json.dumps({"verdict": self.verdict, "sha256": self.sha256, "failures": failures})

    def text(self) -> str:
        """Only the last line starts with a verdict. The file's text is indented, and escaped."""
        lines = [*_statement(self._problem, self.exit_code == 0)] if self._problem else []
        lines += ["Failures"] * bool(self.failures)
        for f in self.failures:
            places = [f"stage {f.stage!r}"] * (f.stage is not None)
            places += [f"cell {f.cell}"] * (f.cell is not None)
            head = ", ".join([f"{f.claim} is {f.status}", *places]) if f.claim else "file"
            lines.append(f"  {head}: {f.detail}")
        tools = f"python-flint {flint.__version__}, FLINT {flint.__FLINT_VERSION__}"
        lines += [f"SHA-256 {self.sha256}", f"Checker {VERSION}, {tools}", self.verdict]
        escaped = ("".join(c if c.isprintable() else ascii(c)[1:-1] for c in s) for s in lines)
        return "\n".join(escaped)


def _number(value: fmpq) -> str:
    """Exactly: as a decimal where a short one is equal, and otherwise as a fraction."""
    short = show(value, 30)
    fits = abs(value) == INFINITY or (value.height_bits() < 3000 and exact(short) == value)
    return short if fits else str(value)


def _box(names: list[str], box: Box) -> str:
    sides = zip(names, box, strict=True)
    return ", ".join(f"{name} in [{_number(low)}, {_number(high)}]" for name, (low, high) in sides)


def _statement(problem: Problem, proved: bool) -> Iterator[str]:
    goal = problem.objective
    yield f"Problem {problem.name!r}"
    yield f"  states {', '.join(problem.states)}; period {_number(problem.period)}"
    yield from (f"  define {name} = {text}" for name, text in problem.definitions.items())
    yield from (f"  d{state}/dt = {text}" for state, text in problem.dynamics.items())
    for label, mode in problem.modes.items():
        parts = (f"d{k}/dt = {v}" if k in problem.states else f"{k} = {v}" for k, v in mode.items())
        yield f"  mode {label!r}: {'; '.join(parts) or 'as above'}"
    errors = {state: (-error, error) for state, error in problem.sensor_error.items()}
    kinds = "parameters (fixed)", "disturbances (varying freely)", "sensor errors"
    for kind, table in zip(kinds, (problem.parameters, problem.disturbances, errors), strict=True):
        yield f"  {kind}: {_box([*table], [*table.values()]) or 'none'}"
    for label, zone in problem.zones.items():
        yield from (f"  zone {label!r} holds {_box(problem.states, box)}" for box in zone)
    yield "Proved" if proved else "Claimed, and NOT proved"
    yield f"  From every state in {' or '.join(map(repr, goal.start))}, under the certificate's"
    yield "  controller, for all the parameters, disturbances and sensor errors above, the state"
    if goal.reach is not None:
        yield f"  - reaches {goal.reach!r} in a finite time, where the controller stops;"
    yield from (f"  - is in {label!r} again and again, for ever;" for label in goal.visit)
    if goal.safe is not None:
        yield f"  - never leaves {goal.safe!r}, between samples too;"
    yield from (f"  - never touches {label!r}, between samples too;" for label in goal.avoid)
    yield "  - follows the equations above, whose every term stays defined."
    yield "Assumed"
    yield "  The equations describe the plant. The period is exact, and switching is instant."
    if goal.reach is not None:
        yield "  Nothing is claimed once the controller has stopped."
