"""An objective, compiled to what a controller must do in terms of its readings."""

from dataclasses import dataclass
from typing import NamedTuple

from certify.sets.boxes import Zone


class Target(NamedTuple):
    name: str
    region: Zone
    """The readings that prove the state to be in the zone, safe and clear of obstacles."""


@dataclass(frozen=True)
class Specification:
    """A deterministic automaton: in state i the controller heads for target i.

    After the last target it stops, or else, if `recurrent`, heads for the first again.
    """

    start: Target
    """Its region is all that the controller may read at first."""
    targets: tuple[Target, ...]
    recurrent: bool
    stay: Zone | None = None
    """From the first arrival in a target on, the state keeps to this zone."""
