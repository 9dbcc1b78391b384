"""A controller with no proof attached. It acts as the controller of a certificate does."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from certify.certificate.frame import Frame
from certify.certificate.model import Pattern
from certify.sets.boxes import Zone, ZoneBox
from certify.sets.numbers import Bound


@dataclass(frozen=True)
class Rule:
    box: ZoneBox
    pattern: Pattern
    next: tuple[str, ...]
    place: str
    """Where its source has it, such as "line 5"."""
    open_faces: tuple[tuple[int, Bound], ...] = field(default=(), compare=False)
    """The axis and the threshold of each bound that was written as strict. The box has them too."""


@dataclass(frozen=True)
class RuleStage:
    """A stage with no rules is final."""

    name: str
    region: Zone
    rules: tuple[Rule, ...] = ()
    frame: str | None = None
    """The coordinates of its region and its rules. None is the plain states."""
    is_inferred: bool = False
    """A final stage that the source does not have: the readings that are surely in the target."""


@dataclass(frozen=True)
class Rules:
    stages: tuple[RuleStage, ...]
    notices: tuple[str, ...] = ()
    """What the source left open, and what was taken for it."""
    initial: tuple[str, ...] | None = None
    """The stages in which the controller may begin, in order. None stands for all."""
    frames: Mapping[str, Frame] = field(default_factory=dict)
    has_inferred_errors: bool = False
    """The source does not say how far its frames may err, as a law does not."""
    names_stops: bool = False
    """The source has a rule that stops, even if it is never taken and so left no final stage."""
    written_rules: int | None = None
    """How many a law has. Each `or`, and each mode under way, makes more of them here."""
    origin: str | None = None
    """Where they were made from something else, such as a function: what is proved of it."""

    def frame_of(self, stage: RuleStage) -> Frame | None:
        return None if stage.frame is None else self.frames[stage.frame]
