"""The verdict, and the statement of what is proved."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field

import flint

from checker.display import INFINITY, show
from checker.equations.syntax import exact
from checker.geometry import Interval
from checker.reader import Objective, Problem

_VERSIONS = f"Checker 0.1.0, python-flint {flint.__version__}, FLINT {flint.__FLINT_VERSION__}"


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
        """The verdict is the last line. Text from the file starts no line, and is escaped."""
        lines = [*_plant(self._problem)] if self._problem else []
        lines += _guarantee(self._problem.objective) if self._problem and not self.failures else []
        # Letters can look alike, or be invisible, so a line that has any is spelled out as well.
        lines = [x for s in lines for x in ([s] if s.isascii() else [s, f"    in ASCII: {s!a}"])]
        for f in self.failures:
            stage = f" in stage {f.stage!r}" if f.stage else ""
            cell = "" if f.cell is None else f", cell {f.cell}"
            head = f"The claim {f.claim} is {f.status}{stage}{cell}" if f.claim else "Bad file"
            lines.append(f"{head}: {f.detail}")
        lines += [f"SHA-256 {self.sha256}", _VERSIONS, self.verdict]
        escaped = ("".join(c if c.isprintable() else ascii(c)[1:-1] for c in s) for s in lines)
        return "\n".join(escaped)


def _number(value: flint.fmpq) -> str:
    """Exactly: as a decimal where a short one is equal, and otherwise as a fraction."""
    short = show(value, 30)
    fits = abs(value) == INFINITY or (value.height_bits() < 3000 and exact(short) == value)
    return short if fits else str(value)


def _plant(problem: Problem) -> Iterator[str]:
    def ranges(sides: Iterable[tuple[str, Interval]]) -> str:
        return ", ".join(f"{k} in [{_number(a)}, {_number(b)}]" for k, (a, b) in sides) or "none"

    yield f"Problem {problem.name!r}"
    yield f"  states {', '.join(problem.states)}; period {_number(problem.period)}"
    yield from (f"  define {name} = {text}" for name, text in problem.definitions.items())
    yield from (f"  d{state}/dt = {text}" for state, text in problem.dynamics.items())
    for label, mode in problem.modes.items():
        parts = (f"d{k}/dt = {v}" if k in problem.states else f"{k} = {v}" for k, v in mode.items())
        yield f"  mode {label!r}: {'; '.join(parts) or 'as above'}"
    yield f"  parameters, fixed: {ranges(problem.parameters.items())}"
    yield f"  disturbances, varying freely: {ranges(problem.disturbances.items())}"
    yield f"  sensor errors: {ranges((k, (-e, e)) for k, e in problem.sensor_error.items())}"
    goal = problem.objective  # a zone that it leaves out must not pass for one with a like label
    used = {*goal.start, *goal.visit, *goal.avoid, goal.reach, goal.safe}
    for label, zone in problem.zones.items():
        head = f"  {'zone' if label in used else 'UNUSED zone'} {label!r} has"
        yield from (f"{head} {ranges(zip(problem.states, box, strict=True))}" for box in zone)


def _guarantee(goal: Objective) -> Iterator[str]:
    yield f"Proved, from every state in {' or '.join(map(repr, goal.start))}"
    yield "  Under the certificate's controller, for all the uncertainty above, the state"
    yield from (f"  - reaches {z!r} in a finite time;" for z in [goal.reach] if z)
    yield from (f"  - is in {z!r} again and again, for ever;" for z in goal.visit)
    yield from (f"  - never leaves {z!r}, between samples too;" for z in [goal.safe] if z)
    yield from (f"  - never touches {z!r}, between samples too;" for z in goal.avoid)
    yield "  - stays where every term of the active equations is defined."
    yield "Assumed"
    yield "  The equations describe the plant. The period is exact, and switching is instant."
    yield from ("  Nothing is claimed once the controller has stopped." for z in [goal.reach] if z)
