"""How an attempt ends when it fails."""

from collections.abc import Sequence
from dataclasses import dataclass

from certify.model.boxes import Box, ZoneBox
from synth.search.finding import NearMiss


@dataclass(eq=False)
class StuckError(Exception):
    """No pattern was found for `box`."""

    box: ZoneBox
    reason: str
    """`depth`: it may not be cut again. `state`: one of its states has no pattern either.
    `work`, `time`: the allowance ran out. `route`: no route from it was found at any length.
    `funnel`: a route was found, but no way to keep a whole box on it."""
    length: int
    miss: NearMiss | None = None
    state: ZoneBox | None = None
    """The single state that has no pattern."""
    hopeless: bool = False
    """Whether every pattern from that state, of any length, is unsafe in floats."""
    controlled: Sequence[Box] = ()
    source: str = ""
    target: str = ""
    timed_out: bool = False
    """Whether a later attempt was cut short by the time limit."""
    plain: "StuckError | None" = None
    """How the plain decomposition had failed, before waypoints were tried."""
