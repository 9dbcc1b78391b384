"""What the attempt to prove a cell gives: plain data, which can cross between processes."""

from dataclasses import dataclass
from typing import Literal

from certify.certificate.model import Tube
from certify.sets.boxes import Box

Cause = Literal["safe", "obstacle", "target", "enclosure"]


@dataclass(frozen=True)
class Proof:
    """The boxes to store."""

    tube: Tube
    post: Box


@dataclass(frozen=True)
class Miss:
    cause: Cause
    amount: float
    """How far the enclosure stuck out, in the units of `axis`; 0 where there is no enclosure."""
    axis: int | None
    period: int | None
    """Counted from 0."""
    detail: str
