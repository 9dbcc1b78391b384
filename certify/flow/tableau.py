"""Explicit Runge-Kutta methods as data, with their order conditions verified in fractions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

Weights = tuple[Fraction, ...]


@dataclass(frozen=True)
class Tableau:
    """Stage i is taken at x + h sum_j a[i][j] k[j], and the step ends at x + h sum_j b[j] k[j]."""

    a: tuple[Weights, ...]
    b: Weights

    def __post_init__(self) -> None:
        if [len(row) for row in self.a] != list(range(len(self.b))):
            raise ValueError("stage i of an explicit method has i weights")
        if not all(0 < sum(row) <= 1 for row in self.a if any(row)) or sum(self.b) != 1:
            raise ValueError("each stage must lie within the step, and b must sum to 1")

    @cached_property
    def order(self) -> int:
        """The greatest p such that each rooted tree of up to p nodes meets Butcher's condition.

        The truncation error rests on this number, so it is computed and never declared.
        """
        trees: list[_Tree] = []
        for size in range(1, len(self.b) + 2):
            grown = [self._graft(size, forest) for forest in _forests(trees, size - 1)]
            if any(_dot(self.b, tree.weights) * tree.density != 1 for tree in grown):
                break
            trees += grown
        return trees[-1].size

    @cached_property
    def overshoot(self) -> Fraction:
        """The largest magnitude of a stage's negative weights over the sum of all its weights."""
        shares = (Fraction(-sum(w for w in row if w < 0), sum(row)) for row in self.a if any(row))
        return max(shares, default=Fraction(0))

    def _graft(self, size: int, forest: tuple["_Tree", ...]) -> "_Tree":
        weights = tuple(
            Fraction(math.prod(_dot(row, tree.weights) for tree in forest)) for row in self.a
        )
        return _Tree(size, size * math.prod(tree.density for tree in forest), weights)


@dataclass(frozen=True)
class _Tree:
    size: int
    density: int
    weights: Weights
    """Its elementary weight at each stage."""


def _forests(trees: list[_Tree], size: int) -> Iterator[tuple[_Tree, ...]]:
    """Each multiset of `trees` with `size` nodes in all."""
    if size == 0:
        yield ()
    for index, tree in enumerate(trees):
        if tree.size <= size:
            yield from ((tree, *rest) for rest in _forests(trees[index:], size - tree.size))


def _dot(row: Weights, values: Weights) -> Fraction:
    return sum((weight * values[index] for index, weight in enumerate(row)), Fraction(0))


def tableau(*rows: str) -> Tableau:
    """A method from the rows of `a` after the first, then `b`."""
    *a, b = (tuple(map(Fraction, row.split())) for row in rows)
    return Tableau(((), *a), b)


METHODS = {
    "euler": tableau("1"),
    "heun": tableau("1", "1/2 1/2"),
    "midpoint": tableau("1/2", "0 1"),
    "rk4": tableau("1/2", "0 1/2", "0 0 1", "1/6 1/3 1/3 1/6"),
    "butcher5": tableau(
        "1/4",
        "1/8 1/8",
        "0 0 1/2",
        "3/16 -3/8 3/8 9/16",
        "-3/7 8/7 6/7 -12/7 8/7",
        "7/90 0 32/90 12/90 32/90 7/90",
    ),
}
DEFAULT_METHOD = "rk4"
