"""The set that holds the state at one time, and remembers where each solution started.

Let δ be a solution's start minus the middle of the starting box. Its state is

    centre + axes·δ + noise·e,   for some e with entries in [-1, 1].

A linear map takes such a set to another, so a rotation loses nothing. And a smaller range of δ
gives the set for a part of the starting box, so that many cells can share one flow.
"""

from typing import NamedTuple

from flint import arb, arb_mat

from checker.boxes import Interval
from checker.equations.ranges import ball
from checker.flow.balls import Kept, beside, diagonal, identity, parted, spread


class Outline(NamedTuple):
    """The states centre + axes·δ. The balls of the centre hold all that does not depend on δ."""

    centre: arb_mat
    axes: arb_mat

    def at(self, offsets: arb_mat) -> arb_mat:
        """Holds the state of each solution whose δ is in `offsets`."""
        return self.centre + self.axes * offsets


class Zonotope:
    """A set of states. It is plain data: that it holds any solution is what a `Flow` says."""

    def __init__(self, centre: arb_mat, axes: arb_mat, noise: arb_mat, offsets: arb_mat):
        """`offsets` holds δ for the whole starting box."""
        self.centre, self.axes, self.noise, self.offsets = centre, axes, noise, offsets
        blur = spread(noise)
        self.outline = Outline(centre + blur, axes)
        self.reach = axes * offsets + blur  # holds each point's difference from its centre
        self.hull = centre + self.reach

    def carried(self, centre: arb_mat, matrix: arb_mat) -> "Zonotope":
        """The image under x ↦ centre + matrix·(x - the present centre)."""
        return Zonotope(centre, matrix * self.axes, matrix * self.noise, self.offsets)

    def mapped(self, matrix: arb_mat, shift: arb_mat) -> "Zonotope":
        """The image under x ↦ matrix·x + shift."""
        return self.carried(matrix * self.centre + shift, matrix)

    def reduced(self, kept: Kept) -> "Zonotope":
        """A superset, for each δ, that keeps only some columns of the noise and has no radii.

        The other columns, and the radii of all balls, add up to a box about 0. That box is the
        image of a diagonal matrix, which joins the noise. As radii it would wrap at every step.
        """
        noise, merged = parted(self.noise, kept)
        rest = self.centre - self.centre.mid()
        rest += (self.axes - self.axes.mid()) * self.offsets
        rest += spread(noise - noise.mid()) + spread(merged)
        box = diagonal([entry.abs_upper() for entry in rest.entries()])
        return Zonotope(self.centre.mid(), self.axes.mid(), beside(noise.mid(), box), self.offsets)

    def with_side(self, axis: int, side: Interval) -> "Zonotope":
        """The set with one state cut loose from the others, and given any value in `side`."""
        others = identity(self.centre.nrows())
        others[axis, axis] = arb(0)
        shift = self.centre * 0
        shift[axis, 0] = ball(side)
        return self.mapped(others, shift)
