"""What every solver is asked, and what it answers. A failure is an answer, not an exception."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol

from certify.certificate.frame import Frame
from certify.certificate.model import CellKind, Stage
from certify.model.problem import Objective
from certify.model.specification import Specification
from certify.sets.boxes import Box, ZoneBox
from certify.sets.numbers import Bound
from synth.patterns.finding import NearMiss
from synth.solvers.effort import Effort

if TYPE_CHECKING:
    from synth.solvers.session import Session


@dataclass(frozen=True)
class Solution(Generic[CellKind]):
    """Stages whose cells are all proved. Unless the type says otherwise, each has one tube."""

    stages: tuple[Stage[CellKind], ...]
    """Their regions cover the start, unless the solver is one that wins what it can."""
    trapped: Sequence[Box] = ()
    """A part of the start from which floats found no pattern that even stays safe."""
    initial: tuple[str, ...] | None = None
    """The stages in which the controller may begin, in order. None stands for all."""
    frames: Mapping[str, Frame] = field(default_factory=dict)


class Played(NamedTuple):
    """How far the game got, with no controller for the whole start."""

    cells: int
    """Of the finest grid that was played to its end."""
    share: float
    """The most that a level won of the start, in floats. It is 1 only for all of it."""


class Times(NamedTuple):
    """What a controller proves for `within` and for `every`; 0 where the objective has none."""

    within: Bound
    every: Bound

    def excess(self, objective: Objective) -> Bound:
        """By how much they are too long, in all."""
        pairs = zip(self, (objective.within, objective.every), strict=True)
        return sum(max(0, time - most) for time, most in pairs if most is not None)


class Sought(NamedTuple):
    """How far the search for a small law got, with none proved."""

    step: str
    """What it did not get past: one of `_STEPS`."""
    share: float = 0.0
    """Of the sampled starts or runs, those that passed that step."""
    zone: str = ""
    cause: str = ""
    """Of the runs that failed, or of what was left wrong with a proof."""
    periods: int = 0
    """What that proof's graph allows, if it is only too slow."""

    @property
    def is_barren(self) -> bool:
        """Whether there was nothing to fit a law to, for any start."""
        return _STEPS.index(self.step) <= _STEPS.index("values") and not self.share

    def further(self, other: "Sought | None") -> "Sought":
        """The one that came closer."""

        def closeness(each: Sought) -> tuple[int, float, bool, int]:
            is_only_slow = each.periods > 0 or each.cause == "slow"
            return _STEPS.index(each.step), each.share, is_only_slow, -each.periods

        return max(self, other or self, key=closeness)


_STEPS = ("no word", "no gate", "values", "runs", "proof")


class Shortfall(NamedTuple):
    """How far the search for frames got, with none proved."""

    step: str
    """What it did not get past: one of `_STEPS_OF_FRAMES`."""
    strain: float = 0.0
    """The logarithm of the factor by which its best design lacked room."""
    axis: int | None = None
    """The state in which that lacked most, if it was one."""

    def closer(self, other: "Shortfall | None") -> "Shortfall":
        """The one that came closer."""
        return max(self, other or self, key=lambda s: (_STEPS_OF_FRAMES.index(s.step), -s.strain))


_STEPS_OF_FRAMES = ("angle", "hold", "route", "chain", "proof")


class Diagnosis(NamedTuple):
    """What quick games in floats showed. Each text is a change to the problem."""

    helps: tuple[str, ...] = ()
    """Each at the least amount with which a game was won."""
    does_not_help: tuple[str, ...] = ()
    share: float = 0.0
    """What they won of the start as it is."""
    wins_as_it_is: bool = False


@dataclass(frozen=True)
class Failure:
    """No controller was found for `box`."""

    box: ZoneBox
    reason: str
    """A key of the accounts in `synth.failure`, which say what each means."""
    length: int = 0
    """The longest pattern that was tried."""
    miss: NearMiss | None = None
    state: ZoneBox | None = None
    """The single state that has no pattern, or the place where a funnel failed."""
    hopeless: bool = False
    """Whether more effort cannot help this solver, as far as floats can tell."""
    controlled: Sequence[Box] = ()
    """The boxes of the same stage that had a pattern by then."""
    source: str = ""
    """The zone of which `box` is a part."""
    target: str = ""
    timed_out: bool = False
    """Whether a later attempt was cut short by the time limit."""
    plain: "Failure | None" = None
    """How the plain decomposition had failed, before waypoints were tried."""
    played: Played | None = None
    sought: Sought | None = None
    shortfall: Shortfall | None = None
    best: Times | None = None
    """Of the quickest controller, if there were some but all were too slow."""
    axis: int | None = None
    """The state that is to blame, if one is."""


class Solver(Protocol[CellKind]):
    """One is made for each synthesis, so it may remember what earlier turns found."""

    def solve(
        self, session: "Session", specification: Specification, effort: Effort
    ) -> Solution[CellKind] | Failure:
        """Spends about `effort.work`. Only `OutOfTimeError` may end it otherwise."""
