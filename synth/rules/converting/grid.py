"""A grid that is fine only where a function changes its answer. It guesses, and proves nothing."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import product
from typing import Generic, TypeAlias, TypeVar

Point: TypeAlias = tuple[int, ...]
Cell: TypeAlias = tuple[tuple[int, int], ...]
Answer = TypeVar("Answer", bound=Hashable)

_EVEN_HALVINGS = 8
"""The grid begins with 2^8 cells, so that it sees an island which the box's corners miss."""
_MOST_AXES_WITH_CORNERS = 6
"""Beyond that, the 2^n corners of a cell cost too much, and only its faces' middles are asked."""


class Grid(Generic[Answer]):
    """Each axis runs from 0 to `size`, in whole numbers. The finest cell is 2 wide."""

    def __init__(
        self, axes: int, depth: int, ask: Callable[[Sequence[Point]], Sequence[Answer]]
    ) -> None:
        self.size, self._ask = 2 ** (depth + 1), ask
        self._answers: dict[Point, Answer] = {}
        self._whole: Cell = ((0, self.size),) * axes
        self._halves: dict[Cell, tuple[Cell, Cell]] = {}

    def refine(self, most_points: int) -> bool:
        """Halve the cells that are not of one answer, a level at a time. False if cut short.

        The middle of every cell is asked, and that has to fit in `most_points` too.
        """
        cells, level = [self._whole], 0
        self._learn([_middle(self._whole)])
        while cells:
            is_even = level < _EVEN_HALVINGS
            points = set() if is_even else {point for cell in cells for point in _probes(cell)}
            if len(self._answers.keys() | points) + 2 * len(cells) > most_points:
                return False
            self._learn(sorted(points))
            cells = [half for cell in cells for half in self._split(cell, is_even)]
            self._learn([*map(_middle, cells)])
            level += 1
        return True

    def leaves(self) -> Iterator[tuple[Cell, Answer]]:
        """Each has the answer at its middle."""
        pending = [self._whole]
        while pending:
            cell = pending.pop()
            if cell in self._halves:
                pending += reversed(self._halves[cell])
            else:
                yield cell, self._answers[_middle(cell)]

    def answer_at(self, point: Sequence[float]) -> Answer:
        cell = self._whole
        while cell in self._halves:
            lower, upper = self._halves[cell]
            is_lower = all(x <= high for x, (_, high) in zip(point, lower, strict=True))
            cell = lower if is_lower else upper
        return self._answers[_middle(cell)]

    def _learn(self, points: Sequence[Point]) -> None:
        if new := [point for point in points if point not in self._answers]:
            self._answers.update(zip(new, self._ask(new), strict=True))

    def _split(self, cell: Cell, is_even: bool) -> tuple[Cell, ...]:
        """Across the widest axis that matters, if one is left to halve."""
        axes = range(len(cell)) if is_even else self._axes_of_change(cell)
        widths = {axis: cell[axis][1] - cell[axis][0] for axis in axes}
        if max(widths.values(), default=0) <= 2:
            return ()
        axis = max(widths, key=widths.__getitem__)
        (low, high), before, after = cell[axis], cell[:axis], cell[axis + 1 :]
        middle = (low + high) // 2
        self._halves[cell] = (*before, (low, middle), *after), (*before, (middle, high), *after)
        return self._halves[cell]

    def _axes_of_change(self, cell: Cell) -> Sequence[int]:
        answers = {point: self._answers[point] for point in _probes(cell)}
        if len(set(answers.values())) == 1:
            return ()
        axes = []
        for axis in range(len(cell)):
            lines: dict[Point, set[Answer]] = {}
            for point, answer in answers.items():
                lines.setdefault(point[:axis] + point[axis + 1 :], set()).add(answer)
            if any(len(own) > 1 for own in lines.values()):
                axes.append(axis)
        return axes or range(len(cell))


def _middle(cell: Cell) -> Point:
    return tuple((low + high) // 2 for low, high in cell)


def _probes(cell: Cell) -> Iterator[Point]:
    middle = _middle(cell)
    yield middle
    for axis, side in enumerate(cell):
        yield from ((*middle[:axis], end, *middle[axis + 1 :]) for end in side)
    if len(cell) <= _MOST_AXES_WITH_CORNERS:
        yield from product(*cell)
