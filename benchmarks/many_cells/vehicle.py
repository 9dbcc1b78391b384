"""Format 1: a reach game on a grid, for the vehicle of SCOTS 0.2 (examples/vehicle) in its maze.

A stage is a layer of the game: the cells from which one pattern leads into the layers before it.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from benchmarks.many_cells.boxes import Flags, Floats, Integers, Json, enclose, meets, spell, within
from benchmarks.many_cells.grid import Grid

PERIOD = 0.3
HEADINGS = [-3.5, 3.5]
FLOOR = [[0, 10], [0, 10], HEADINGS]
GOAL = [[9, 9.5], [0, 0.5], HEADINGS]
WALLS = [
    [[1, 1.2], [0, 9], HEADINGS],
    [[2.2, 2.4], [0, 5], HEADINGS],
    [[2.2, 2.4], [6, 10], HEADINGS],
    [[3.4, 3.6], [0, 9], HEADINGS],
    [[4.6, 4.8], [1, 10], HEADINGS],
    [[5.8, 6], [0, 6], HEADINGS],
    [[5.8, 6], [7, 10], HEADINGS],
    [[7, 7.2], [1, 10], HEADINGS],
    [[8.2, 8.4], [0, 8.5], HEADINGS],
    [[8.4, 9.3], [8.3, 8.5], HEADINGS],
    [[9.3, 10], [7.1, 7.3], HEADINGS],
    [[8.4, 9.3], [5.9, 6.1], HEADINGS],
    [[9.3, 10], [4.7, 4.9], HEADINGS],
    [[8.4, 9.3], [3.5, 3.7], HEADINGS],
    [[9.3, 10], [2.3, 2.5], HEADINGS],
]
MODES = {
    f"v={speed},phi={steering}": (speed, steering)
    for speed, steering in product((0.9, -0.9, 0.3, -0.3), (0, 0.6, -0.6, 0.9, -0.9))
}
REPEATS = (1, 2, 3, 4)  # of a mode in a pattern; a cell takes the shortest that wins
GRID = Grid(FLOOR, (91, 91, 36))  # fine enough to win over 100,000 cells
BORDER = 20  # cells around the grid, more than any pattern crosses


@dataclass(frozen=True)
class Move:
    """A pattern from one heading. No derivative reads x or y, so one flow serves everywhere."""

    pattern: list[str]
    heading: int
    tube: Floats
    """From the cell at x = y = 0, as is the post."""
    post: Floats
    clear: Flags
    """By x and y: whether the tube stays on the floor and off the walls."""


class Area:
    """A set of cells, with running sums that tell at once whether it holds a block of them."""

    def __init__(self, cells: Flags) -> None:
        self._sums = np.pad(cells, BORDER).cumsum(axis=0).cumsum(axis=1).cumsum(axis=2)

    def holds(self, box: Floats) -> Flags:
        """By x and y: whether it holds the box, moved there from the cell at x = y = 0."""
        first, last = GRID.blocks(box)
        (west, south, low), (east, north, high) = first + BORDER - 1, last + BORDER
        sums = self._sums[:, :, high] - self._sums[:, :, low]
        columns, rows, _ = GRID.shape
        sums = sums[east : east + columns] - sums[west : west + columns]
        sums = sums[:, north : north + rows] - sums[:, south : south + rows]
        return sums == np.prod(last - first + 1)


def certificate(size: int) -> Json:
    """The game's first `size` cells. The start zone is the region of the last layer."""
    boxes = GRID.boxes(np.moveaxis(np.indices(GRID.shape), 0, -1))
    free = ~np.any([meets(boxes, np.array(wall)) for wall in WALLS], axis=0)
    moves = _moves(Area(free))
    layers = np.where(within(boxes, np.array(GOAL)), 0, -1)  # -1 where nothing is won yet
    stages = [{"name": "0", "region": _region(layers == 0), "cells": []}]
    while size > 0:
        chosen = _choose(moves, won=layers >= 0)
        places = np.argwhere(chosen >= 0)[:size]
        if not len(places):
            raise ValueError(f"the game is won on {np.sum(layers > 0):,} cells only")
        cells = [_cell(place, moves[chosen[*place]], layers) for place in places]
        layer = len(stages)
        layers[*places.T] = layer
        stages.append({"name": str(layer), "region": _region(layers == layer), "cells": cells})
        size -= len(cells)
    return {
        "format": "switchcert/1",
        "producer": {},
        "problem": _problem(start=stages[-1]["region"]),
        "stages": stages,
    }


def _rates(mode: str, x: Floats, y: Floats, heading: Floats) -> list[Floats]:
    speed, steering = MODES[mode]
    slip = np.arctan(np.tan(steering) / 2)
    return [
        speed * np.cos(slip + heading) / np.cos(slip),
        speed * np.sin(slip + heading) / np.cos(slip),
        speed * np.tan(steering),
    ]


def _moves(free: Area) -> list[Move]:
    boxes = GRID.boxes(np.array([(0, 0, heading) for heading in range(GRID.shape[2])]))
    moves = []
    for repeats, mode in product(REPEATS, MODES):
        pattern = [mode] * repeats
        tubes, posts = enclose(_rates, boxes, pattern, PERIOD)
        for heading, (tube, post) in enumerate(zip(tubes, posts, strict=True)):
            clear = np.all([free.holds(box) for box in tube], axis=0)
            moves.append(Move(pattern, heading, tube, post, clear))
    return moves


def _choose(moves: list[Move], won: Flags) -> Integers:
    """For each cell that is not won, the first move that leads into those that are, or -1."""
    target = Area(won)
    chosen = np.full(GRID.shape, -1)
    for number, move in reversed(list(enumerate(moves))):
        chosen[move.clear & target.holds(move.post), move.heading] = number
    return np.where(won, -1, chosen)


def _cell(place: Integers, move: Move, layers: Integers) -> Json:
    cells_moved = place * (1, 1, 0)
    shift = (cells_moved * GRID.widths)[:, None]
    first, last = GRID.blocks(move.post)
    reached = layers[*map(slice, first + cells_moved, last + cells_moved + 1)]
    return {
        "box": spell(GRID.boxes(place)),
        "pattern": move.pattern,
        "next": spell(np.unique(reached)),
        "tube": spell((move.tube + shift)[:, None]),
        "post": spell(move.post + shift),
    }


def _region(cells: Flags) -> list[list[list[str]]]:
    """The cells, joined into runs along the heading."""
    changes = np.diff(cells.astype(int), prepend=0, append=0)
    return spell(GRID.boxes(np.argwhere(changes == 1), np.argwhere(changes == -1) - (0, 0, 1)))


def _problem(start: list[list[list[str]]]) -> Json:
    return {
        "name": "vehicle",
        "states": ["x", "y", "th"],
        "period": spell(PERIOD),
        "definitions": {"al": "atan(tan(phi)/2)"},
        "parameters": {},
        "disturbances": {},
        "sensor_error": {},
        "dynamics": {
            "x": "v*cos(al + th)/cos(al)",
            "y": "v*sin(al + th)/cos(al)",
            "th": "v*tan(phi)",
        },
        "modes": {mode: {"v": spell(v), "phi": spell(phi)} for mode, (v, phi) in MODES.items()},
        "zones": {"A": start, "G": spell([GOAL]), "S": spell([FLOOR]), "B": spell(WALLS)},
        "objective": {"start": ["A"], "visit": [], "reach": "G", "safe": "S", "avoid": ["B"]},
    }
