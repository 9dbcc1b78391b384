"""The verdict, as text and as JSON."""

import json
import re
from dataclasses import asdict, dataclass, field

import flint

from checker.statement import Statement, Times
from checker.steering import display

_VERSIONS = f"Checker 0.1.0, python-flint {flint.__version__}, FLINT {flint.__FLINT_VERSION__}"


@dataclass(frozen=True)
class Failure:
    """A claim that is false or was not confirmed, or why a file is malformed."""

    claim: str | None  # None for a malformed file
    stage: str | None
    cell: int | None
    status: str  # "false" or "unconfirmed"
    detail: str

    def __str__(self) -> str:
        """One line for a person. A verified report has no failure, so steering may word it."""
        return display.failure(**asdict(self))


@dataclass(frozen=True)
class Report:
    """What a check found."""

    verdict: str  # "VERIFIED", "REJECTED" or "MALFORMED"
    sha256: str | None  # None if the file could not be read
    failures: tuple[Failure, ...]
    _statement: Statement | None = field(default=None, repr=False, compare=False)

    @property
    def exit_code(self) -> int:
        """0 if verified, 1 if rejected, 2 if malformed."""
        return {"VERIFIED": 0, "REJECTED": 1}.get(self.verdict, 2)

    @property
    def times(self) -> Times:
        """The proved times, exact and in strings: `reach`, `stay`, and `first` and `every` by zone.

        Each is absent where it does not apply or has no bound, and all are unless it is verified.
        """
        return self._statement.times() if self._statement and self.exit_code == 0 else {}

    def json(self) -> str:
        """One object. It has `times` if the file is verified."""
        failures = [asdict(failure) for failure in self.failures]
        result = {"verdict": self.verdict, "sha256": self.sha256, "failures": failures}
        return json.dumps(result | {"times": self.times} if self.exit_code == 0 else result)

    def text(self) -> str:
        """The verdict is the last line. Text from the file starts no line, and is escaped."""
        said: list[str] = []
        if self._statement:
            said += self._statement.plant()
            if self.exit_code == 0:
                said += [*self._statement.guarantee(), *self._statement.assumptions()]
        lines = []
        for line in said:
            lines.append(line)
            if not line.isascii():  # letters can look alike, or be invisible
                lines.append(f"    in ASCII: {line!a}")
        lines += [*map(str, self.failures), f"SHA-256 {self.sha256}", _VERSIONS, self.verdict]
        return "\n".join(map(_printable, lines))


def _printable(line: str) -> str:
    """The line with an escape for each character that does not print.

    So has each space after three others, but in the indent. With a long run of them, a label could
    wrap on a screen, and seem to start a line of its own.
    """
    line = re.sub("(?<=..   ) ", r"\\x20", line)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
