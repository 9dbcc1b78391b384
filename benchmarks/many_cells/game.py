"""Format 1: a reach game on a grid, for plants in which every state acts nonlinearly.

No flow is another one shifted, the modes are many, and the slack is thin. A stage is a rank of the
game, and neighbours of one rank with the same pattern are merged into one cell.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from benchmarks.many_cells.boxes import Floats, Integers, Json, Rates, enclose, posts, spell, within
from benchmarks.many_cells.grid import Grid

SLACK = 0.025  # on each side, as a share of a box's width
REPEATS = (1, 2, 4)  # of a mode in a pattern; a cell takes the shortest that wins
MERGED = 2  # cells at most, along the last axis
USUAL_SIZE = 10_000  # cells at a fineness of 1, roughly
CHUNK = 200  # boxes that are followed at once, so that their samples fit in the cache
UNWON = 10**6  # a rank above all others


@dataclass(frozen=True)
class Plant:
    """Its states and its inputs each range over [-1, 1]."""

    name: str
    dynamics: dict[str, str]
    rates: Callable[..., Sequence[Floats]]
    """The derivatives, from each state and then each input."""
    law: Callable[..., Sequence[Floats]]
    """The inputs that a cell tries, from its middle. They are rounded to the nearest mode."""
    inputs: list[str]
    levels: int  # of each input
    period: float
    goal: float  # its radius
    cells: int  # along each axis, at a fineness of 1


SWING = Plant(
    name="swing",
    dynamics={"x": "2*v", "v": "0.5*sin(3*x) - 0.5*v^3 + 2*u"},
    rates=lambda x, v, u: [2 * v, 0.5 * np.sin(3 * x) - 0.5 * v**3 + 2 * u],
    law=lambda x, v: [-1.5 * x - 1.5 * v],
    inputs=["u"],
    levels=21,
    period=0.05,
    goal=0.15,
    cells=132,
)
SPIN = Plant(
    name="spin",
    dynamics={"p": "0.5*q*r + u", "q": "w - 0.5*p*r", "r": "0.3*p*q - r"},
    rates=lambda p, q, r, u, w: [0.5 * q * r + u, w - 0.5 * p * r, 0.3 * p * q - r],
    law=lambda p, q, r: [-p, -q],
    inputs=["u", "w"],
    levels=20,
    period=0.2,
    goal=0.3,
    cells=26,
)
ARM = Plant(
    name="arm",
    dynamics={
        "a": "0.5*sin(b) - a",
        "b": "u + 0.2*d^2*sin(c)",
        "c": "0.5*sin(d) - c",
        "d": "w - 0.2*b*d*cos(a)",
    },
    rates=lambda a, b, c, d, u, w: [
        0.5 * np.sin(b) - a,
        u + 0.2 * d**2 * np.sin(c),
        0.5 * np.sin(d) - c,
        w - 0.2 * b * d * np.cos(a),
    ],
    law=lambda a, b, c, d: [-b, -d],
    inputs=["u", "w"],
    levels=5,
    period=0.2,
    goal=0.55,
    cells=12,
)


@dataclass(frozen=True)
class Moves:
    """A pattern from each of some blocks of cells, and where it leads."""

    modes: Integers
    boxes: Floats
    tubes: Floats
    posts: Floats


def certificate(plant: Plant, size: int) -> Json:
    """At most `size` cells, the game's first. The start zone is the region of the last rank."""
    states = len(plant.dynamics)
    count = round(plant.cells * (size / USUAL_SIZE) ** (1 / states))
    grid = Grid([[-1, 1]] * states, [count] * states)
    goal = np.array([[-plant.goal, plant.goal]] * states)
    cells = np.array(list(np.ndindex(grid.shape)))
    modes = _chosen_modes(plant, grid.boxes(cells))
    ranks, repeats = _play(plant, grid, cells, modes, within(grid.boxes(cells), goal))
    by_place = ranks.reshape(grid.shape)
    final = _runs(cells[ranks == 0], np.zeros(np.sum(ranks == 0), int), count)
    stages = [{"name": "0", "region": spell(grid.boxes(*final)), "cells": []}]
    for rank in range(1, ranks[ranks < UNWON].max() + 1):
        own: list[Json] = []
        for times in REPEATS:
            chosen = (ranks == rank) & (repeats == times)
            if chosen.any():
                own += _merged(plant, grid, cells[chosen], modes[chosen], times, by_place)
        own = own[:size]
        size -= len(own)
        if own:
            stages.append({"name": str(rank), "region": [c["box"] for c in own], "cells": own})
    problem = _problem(plant, start=stages[-1]["region"], goal=goal)
    return {"format": "switchcert/1", "producer": {}, "problem": problem, "stages": stages}


def _inputs(plant: Plant) -> Floats:
    """A row for each mode."""
    levels = np.linspace(-1, 1, plant.levels).round(3)
    return np.array(list(product(levels, repeat=len(plant.inputs))))


def _chosen_modes(plant: Plant, boxes: Floats) -> Integers:
    wanted = np.clip(plant.law(*boxes.mean(axis=-1).T), -1, 1)
    levels = np.rint((wanted + 1) / 2 * (plant.levels - 1)).astype(np.int64)
    return np.asarray(np.ravel_multi_index(levels, [plant.levels] * len(plant.inputs)))


def _chunks(plant: Plant, boxes: Floats, modes: Integers) -> Iterator[tuple[Rates, Floats]]:
    """A few boxes at a time, with the rates of their own modes."""

    def rates(inputs: Floats) -> Rates:
        return lambda _, *states: plant.rates(*states, *inputs.T)

    inputs = _inputs(plant)[modes]
    for first in range(0, len(boxes), CHUNK):
        yield rates(inputs[first : first + CHUNK]), boxes[first : first + CHUNK]


def _moves(plant: Plant, boxes: Floats, modes: Integers, times: int) -> Moves:
    found = [
        enclose(rates, chunk, [""] * times, plant.period, slack=SLACK)
        for rates, chunk in _chunks(plant, boxes, modes)
    ]
    return Moves(modes, boxes, *map(np.concatenate, zip(*found, strict=True)))


def _posts(plant: Plant, boxes: Floats, modes: Integers) -> Floats:
    """After each period of the longest pattern, which every shorter one begins like."""
    found = [
        list(islice(posts(rates, chunk, plant.period, SLACK), max(REPEATS)))
        for rates, chunk in _chunks(plant, boxes, modes)
    ]
    return np.concatenate(found, axis=1)


def _play(
    plant: Plant, grid: Grid, cells: Integers, modes: Integers, in_goal: Integers
) -> tuple[Integers, Integers]:
    """The rank of each cell, and how often it repeats its mode."""
    ranks, repeats = np.where(in_goal, 0, UNWON), np.zeros(len(cells), np.int64)
    options, after = [], _posts(plant, grid.boxes(cells), modes)
    for times in REPEATS:
        options.append((times, within(after[times - 1], grid.domain), *grid.met(after[times - 1])))
    rank = 0
    while np.any(ranks == rank):
        rank += 1
        for times, stays, rows, met in options:
            blocked = np.bincount(rows, ranks[met] >= rank, len(cells)) > 0
            won = stays & ~blocked & (ranks == UNWON)
            ranks[won], repeats[won] = rank, times
    return ranks, repeats


def _runs(cells: Integers, kinds: Integers, longest: int) -> tuple[Integers, Integers]:
    """The first and the last cell of each run of one kind along the last axis."""
    goes_on = np.all(np.diff(cells, axis=0) == np.eye(cells.shape[1])[-1], axis=1)
    goes_on &= (np.diff(kinds) == 0) & (cells[1:, -1] % longest > 0)
    return cells[np.append(True, ~goes_on)], cells[np.append(~goes_on, True)]


def _merged(
    plant: Plant, grid: Grid, cells: Integers, modes: Integers, times: int, ranks: Integers
) -> Iterator[Json]:
    """Cells of one rank. Neighbours are merged if their common post still wins."""
    rank = ranks[*cells[0]]
    first, last = _runs(cells, modes, MERGED)
    alone = _moves(plant, grid.boxes(cells), modes, times)
    lengths = last[:, -1] - first[:, -1] + 1
    starts = np.cumsum(lengths) - lengths
    together = _moves(plant, grid.boxes(first, last), modes[starts], times)
    stays = within(together.posts, grid.domain)
    for row, (start, length) in enumerate(zip(starts, lengths, strict=True)):
        if stays[row] and _reached(grid, together.posts[row], ranks).max() < rank:
            yield _cell(grid, together, row, ranks)
        else:
            yield from (_cell(grid, alone, own, ranks) for own in range(start, start + length))


def _reached(grid: Grid, post: Floats, ranks: Integers) -> Integers:
    first, last = grid.blocks(post)
    return np.unique(ranks[*map(slice, np.maximum(first, 0), last + 1)])


def _cell(grid: Grid, moves: Moves, row: int, ranks: Integers) -> Json:
    return {
        "box": spell(moves.boxes[row]),
        "pattern": [f"m{moves.modes[row]}"] * moves.tubes.shape[1],
        "next": spell(_reached(grid, moves.posts[row], ranks)),
        "tube": spell(moves.tubes[row, :, None]),
        "post": spell(moves.posts[row]),
    }


def _problem(plant: Plant, start: list[list[list[str]]], goal: Floats) -> Json:
    modes = [dict(zip(plant.inputs, spell(row), strict=True)) for row in _inputs(plant)]
    return {
        "name": plant.name,
        "states": list(plant.dynamics),
        "period": spell(plant.period),
        "definitions": {},
        "parameters": {},
        "disturbances": {},
        "sensor_error": {},
        "dynamics": plant.dynamics,
        "modes": {f"m{number}": mode for number, mode in enumerate(modes)},
        "zones": {"A": start, "G": spell([goal]), "S": spell([[[-2, 2]] * len(goal)])},
        "objective": {"start": ["A"], "visit": [], "reach": "G", "safe": "S", "avoid": []},
    }
