"""What is carried from one period to the next."""

from dataclasses import dataclass
from functools import cached_property

from certify.flow.intervals import Bounds, to_box
from certify.flow.tube import TubePiece, slices
from certify.flow.zonotope import Zonotope
from certify.sets.boxes import Box


@dataclass(frozen=True, eq=False)
class FlowState:
    """Where the solutions are after some periods: in `zonotope`, and also in `bounds`."""

    states: int
    """How many of the variables are states. The parameters follow them."""
    zonotope: Zonotope
    bounds: Bounds
    periods: int = 0
    pieces: tuple[TubePiece, ...] = ()
    """The tube of the last period."""
    level: int = 0
    """A hint for the next step: the last was the period over 2^level."""
    work: int = 0
    """What the last period cost, in plain steps."""
    keeps_directions: bool = False
    """Whether a nonlinear mode gives each disturbance a column of its own. That takes longer."""

    @cached_property
    def box(self) -> Box:
        return to_box(self.bounds[: self.states])

    @cached_property
    def slices(self) -> tuple[Box, ...]:
        """The tube of the last period, in equal slices."""
        if not self.pieces:
            return ()
        level = min(piece.level for piece in self.pieces)
        return tuple(to_box(box[: self.states]) for box in slices(self.pieces, level))
