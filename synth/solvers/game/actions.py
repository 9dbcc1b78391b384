"""The controller's moves in the game.

A *track* is two modes, often the same, taken in turn. An *action* follows a track for 1, 2, 4, ...
periods. A long one moves a cell further than its own width, so that it is not its own successor.
"""

import itertools
from typing import NamedTuple

import numpy as np

from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.floats.variety import most_different
from synth.solvers.game.arena import Mask
from synth.solvers.game.grid import Grid
from synth.tuning import game as tuning


class Tracks(NamedTuple):
    modes: Indices
    """As (tracks, 2)."""
    periods: int
    """The longest action's."""

    def pattern(self, track: int, periods: int) -> list[int]:
        return list(itertools.islice(itertools.cycle(self.modes[track].tolist()), periods))


def sample_cells(grid: Grid, targets: Mask) -> Indices:
    """Some cells of the targets and as many others, as (states, cells)."""
    draws, half = np.random.default_rng(0), tuning.SAMPLE_STATES // 2
    inner = np.flatnonzero(targets) if targets.any() else grid.size
    numbers = [draws.choice(inner, half), draws.choice(grid.size, half)]
    return np.array(np.unravel_index(np.concatenate(numbers), grid.shape))


@np.errstate(all="ignore")
def choose_tracks(plant: Plant, grid: Grid, sample: Indices, count: int, longest: int) -> Tracks:
    """At most `count` tracks that differ most in what they do to the sample's cells."""
    low = np.array([edges[cells] for edges, cells in zip(grid.floats, sample, strict=True)])
    high = np.array([edges[cells + 1] for edges, cells in zip(grid.floats, sample, strict=True)])
    centres, widths = (low + high) / 2, (high - low)[:, None]
    ends = plant.nominal(centres)[-1]
    moves = np.nan_to_num((ends - centres[:, None]) / widths, nan=0, posinf=0, neginf=0)
    # A move must outrun the sensor's error too, however fine the grid is.
    periods = _longest_action(moves * (widths / (widths + plant.error[:, None])), longest)
    singles = _choose(moves * periods, count, 0)
    modes = np.array([singles, singles]).T
    if len(singles) < count and periods > 1:
        pairs = np.array([*modes, *itertools.permutations(singles, 2)])
        states = ends[:, pairs[:, 0]].reshape(plant.states, -1)
        seconds = plant.nominal(states, pairs[:, 1].repeat(centres.shape[1]))[-1]
        moves = (seconds.reshape(plant.states, len(pairs), -1) - centres[:, None]) / widths
        moves = np.nan_to_num(moves, nan=0, posinf=0, neginf=0)
        modes = pairs[_choose(moves * periods / 2, count, len(singles))]
    return Tracks(modes, periods)


def _longest_action(moves: Array, longest: int) -> int:
    """A power of two in which the slowest state that moves at all crosses a few cells."""
    speeds = np.quantile(np.abs(moves).max(axis=1), tuning.SLOW_QUANTILE, axis=1)
    slowest = speeds[speeds > 0].min(initial=tuning.CELLS_CROSSED)
    periods = 1
    while 2 * periods <= longest and (
        periods * slowest < tuning.CELLS_CROSSED or periods < tuning.SHORTEST_HORIZON
    ):
        periods *= 2
    return periods


def _choose(moves: Array, count: int, kept: int) -> list[int]:
    """The first `kept` candidates, the strong ones that cross the domain, and then gentle ones.

    Gentle moves hold a target. They are told apart on a logarithmic scale.
    """
    spreads = np.ptp(moves, axis=1, keepdims=True)
    linear = moves / np.maximum(spreads, tuning.SAME_MOVES)
    strong = most_different(linear, list(range(kept)), round(tuning.STRONG_SHARE * count))
    return most_different(np.arcsinh(moves / tuning.GENTLE_MOVE), strong, count)
