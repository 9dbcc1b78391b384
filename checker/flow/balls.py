"""Vectors and matrices of Arb's balls. A vector is a matrix with one column."""

from collections.abc import Container, Iterable
from functools import lru_cache, reduce

from flint import arb, arb_mat

from checker.boxes import Box, Interval
from checker.equations.ranges import ball, ends

Balls = list[arb]
Kept = Container[int]  # the columns that steering chooses to keep

UNIT = arb(0, 1)  # holds [-1, 1]
SPAN = (UNIT + 1) / 2  # holds [0, 1], the range of t and of its powers


def vector(entries: Balls) -> arb_mat:
    """The vector with these entries."""
    return arb_mat(len(entries), 1, entries)


def diagonal(entries: Balls) -> arb_mat:
    """The square matrix with these entries on its diagonal."""
    matrix = arb_mat(len(entries), len(entries))
    for index, entry in enumerate(entries):
        matrix[index, index] = entry
    return matrix


def identity(size: int) -> arb_mat:
    """The identity matrix."""
    return arb_mat(size, size) + 1  # Arb adds a number to the diagonal alone


def _of_columns(rows: int, entries: Balls) -> arb_mat:
    """The matrix with these entries, column after column."""
    return arb_mat(len(entries) // rows, rows, entries).transpose()


def beside(*blocks: arb_mat) -> arb_mat:
    """The matrix with the columns of all the blocks."""
    entries = [entry for block in blocks for entry in block.transpose().entries()]
    return _of_columns(blocks[0].nrows(), entries)


def parted(matrix: arb_mat, chosen: Kept) -> tuple[arb_mat, arb_mat]:
    """The matrix of the chosen columns, and that of all the others."""
    inside: Balls = []
    outside: Balls = []
    for index, column in enumerate(matrix.transpose().tolist()):
        (inside if index in chosen else outside).extend(column)
    return _of_columns(matrix.nrows(), inside), _of_columns(matrix.nrows(), outside)


@lru_cache
def _units(count: int) -> arb_mat:
    """Holds every vector with entries in [-1, 1]."""
    return vector([UNIT] * count)


def spread(matrix: arb_mat) -> arb_mat:
    """Holds matrix·e for every e with entries in [-1, 1]."""
    return matrix * _units(matrix.ncols())


def union(vectors: Iterable[arb_mat]) -> arb_mat:
    """Holds all of these vectors, and so their convex hull."""
    rows = zip(*map(arb_mat.entries, vectors), strict=True)
    return vector([reduce(arb.union, row) for row in rows])


def balls_of(box: Iterable[Interval]) -> arb_mat:
    """A vector that holds a box."""
    return vector(list(map(ball, box)))


def box_of(balls: arb_mat) -> Box:
    """A box that holds a vector. Refuses any ball that is not finite."""
    return list(map(ends, balls.entries()))
