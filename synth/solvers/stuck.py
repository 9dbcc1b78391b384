"""How an attempt ends when it fails."""

from collections.abc import Sequence
from dataclasses import dataclass

from certify.sets.boxes import Box, ZoneBox
from synth.patterns.finding import NearMiss


@dataclass(eq=False)
class StuckError(Exception):
    """No pattern was found for `box`."""

    box: ZoneBox
    reason: str
    """A key of the accounts in `synth.failure`, which say what each means."""
    length: int
    miss: NearMiss | None = None
    state: ZoneBox | None = None
    """The single state that has no pattern, or the place where a funnel failed."""
    hopeless: bool = False
    """Whether more effort cannot help, as far as floats can tell."""
    controlled: Sequence[Box] = ()
    source: str = ""
    target: str = ""
    timed_out: bool = False
    """Whether a later attempt was cut short by the time limit."""
    plain: "StuckError | None" = None
    """How the plain decomposition had failed, before waypoints were tried."""
