"""A design: a leaning box for each node of a route, and a linear feedback for each stride.

A node's box is its state plus P·y for |y| ≤ 1, so its frame is T = P⁻¹. Some axes of y are cut
into cells, and the cell around y takes the route's input plus U·y.
"""

from typing import NamedTuple

import numpy as np

from synth.floats.program import Array
from synth.tuning import frames as tuning

_PARTS = 4
"""exp(D) is taken as exp(D/4) to second order, to the power of 4."""


class Design(NamedTuple):
    shapes: Array
    """P, for each node."""
    gains: Array
    """U, for each stride."""

    @property
    def frames(self) -> Array:
        return np.linalg.inv(self.shapes).astype(float)

    @property
    def gain_units(self) -> Array:
        """For each stride, the size of a natural change of its gains."""
        return np.asarray(np.abs(self.gains).max(axis=(1, 2)) + tuning.LEAST_GAIN)

    def changed(self, changes: Array) -> "Design":
        """A node's change is a row: a matrix D, and then a matrix V.

        P grows by the factor exp(D), so a change suits a box however thin it is.
        U grows by V, in its unit.
        """
        count, m, n = self.gains.shape
        part = changes[:, : n * n].reshape(-1, n, n) / _PARTS
        steps = changes[:count, n * n :].reshape(count, m, n)
        return Design(
            self.shapes @ np.linalg.matrix_power(np.eye(n) + part + part @ part / 2, _PARTS),
            self.gains + self.gain_units[:, None, None] * steps,
        )


class Demands(NamedTuple):
    start: Array
    """The radii of the box, around the first node, in which the state begins."""
    cuts: tuple[int, ...]
    """The cells along each axis."""
    margin: float
    """The share by which a stride's image is to be smaller than its successor's box."""

    @property
    def cell(self) -> Array:
        """The radii of a cell."""
        return np.reciprocal(self.cuts, dtype=float)

    @property
    def centres(self) -> Array:
        """How far the centres of the cells reach along each axis."""
        return 1 - self.cell

    @property
    def most_cuts(self) -> tuple[int, ...]:
        """What a stage may take, where the design has hoped for too much."""
        first, *others = self.cuts
        return tuning.MORE_CUTS * first, *(tuning.MORE_STRIPS * count for count in others)
