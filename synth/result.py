"""What `synthesize` and `certify` give back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from synth.io.files import write_atomically

if TYPE_CHECKING:
    from synth.control.controller import Controller
    from synth.control.doubles import Floats
    from synth.control.simulate import Run

QuantityKind = Literal["parameter", "disturbance", "constant", "sensor error"]


@dataclass(frozen=True)
class Synthesis:
    """A certificate that the checker has verified."""

    data: bytes = field(repr=False)
    """The certificate's bytes."""
    stages: int
    cells: int
    share: Fraction
    """The share of the start zone that it covers: 1, except with `maximal`."""
    undecided: float = 0.0
    """With `maximal`, an estimate of the share that is not won, but not found to be lost either."""
    parts: int = 0
    """The boxes of states that the proof follows. A cell with a tube of its own is one."""
    _seconds: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, whole or not at all."""
        write_atomically(Path(path), self.data)

    def controller(self) -> "Controller":
        from synth.control.controller import Controller

        return Controller.from_verified(self.data)


class Limit(NamedTuple):
    """How far one end of a range may go while the other stays as in `Margin.origin`."""

    proved: Fraction
    broken: Fraction | None
    """The nearest end at which a run was found to break the objective."""
    breach: str | None
    """How that run does."""
    is_unlimited: bool
    """Whether `proved` is the furthest that is ever tried."""


@dataclass(frozen=True)
class Margin:
    """The room that a controller leaves one quantity. A sensor error of e has the range (0, e)."""

    name: str
    kind: QuantityKind
    stated: tuple[Fraction, Fraction]
    origin: tuple[Fraction, Fraction]
    """What was widened: the stated range, or a single value in it if that range is not proved."""
    proved: tuple[Fraction, Fraction]
    """With both ends moved together."""
    low: Limit | None
    """None for a sensor error."""
    high: Limit
    is_out_of_time: bool
    """Whether the time limit cut the search short."""


@dataclass(frozen=True, eq=False)
class Counterexample:
    """A run, within all the problem's bounds, in which given rules break the objective."""

    promise: str
    """As in `Run.promises`; or `rule`, `stop` or `plant`, for a run that cannot go on."""
    time: float
    account: str
    """What happens then, in words."""
    state: Mapping[str, float]
    """The true state at that time, with its angles wrapped."""
    rule: str | None
    """The last rule that the run took, unless it only comes late."""
    is_certain: bool
    """False if it only ends before it meets a goal, or if floats may be at fault."""
    is_proved: bool
    """Whether a validated flow confirms it. Otherwise it rests on accurate floats."""
    run: "Run" = field(repr=False)
    sensor_errors: "Floats" = field(repr=False)
    """A row for each reading, a column for each state."""
    data: bytes = field(repr=False)
    """The file that `switchcert simulate --replay` reads."""

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(Path(path), self.data)


@dataclass(frozen=True)
class Certification(Synthesis):
    """A verified certificate of rules that were given."""

    origin: str | None = None
    """Where the rules were made from something else, such as a function: what is proved of it."""
    margin: Margin | None = None
    """If one was asked for. The certificate's problem then has the range `margin.proved`."""
    _given_rules: int = field(default=0, repr=False, compare=False)
