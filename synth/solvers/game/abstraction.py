"""The plant as a finite game: a grid, the actions, and a model of where each leads.

No transition is stored. A cell's successors are the cells that meet one box, which is worked out
from its block's model whenever it is needed.
"""

import copy
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify import deadline
from certify.model.problem import Problem
from certify.model.specification import Specification, approaching
from certify.sets.boxes import Zone, everywhere, uncovered, widen_zone
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.solvers.game.actions import Tracks, choose_tracks, sample_cells
from synth.solvers.game.arena import ACTION, AXIS, GAIN, Arena, Scratch
from synth.solvers.game.blocks import block_bounds, block_shape, choose_blocks
from synth.solvers.game.grid import Ends, Grid, slices
from synth.solvers.game.kernels.sweeps import find_arrivals
from synth.solvers.game.linearisation import Stencil, instants_of
from synth.solvers.game.sizes import flows_at, tracks_at
from synth.tuning import game as tuning

_BINS_PER_CELL = 4
_ROUNDING = 1e-12
"""Of the domain's size: a tube that sticks out of the safe zone by less may be touching it."""


class Abstraction:
    def __init__(
        self,
        problem: Problem,
        plant: Plant,
        specification: Specification,
        grid: Grid,
        level: int,
        is_timed: bool = False,
    ) -> None:
        """With `is_timed`, ranks count time rather than moves."""
        self.grid, self.plant = grid, plant
        unsafe = _holes(problem.safe_zone, plant.states) + problem.obstacles
        self.free = ~grid.overlapping(widen_zone(unsafe, problem.reading_error))
        """The cells that may be safe."""
        self.targets = [self.free & grid.within(each.region) for each in specification.targets]
        self.start = grid.overlapping(specification.start.region)
        self.tick = _tick(specification) if is_timed else None
        """The periods for which a rank stands, if it counts time."""

        sample = sample_cells(grid, np.logical_or.reduce(self.targets))
        longest = min(problem.search.max_length or tuning.LONGEST_ACTION, tuning.LONGEST_ACTION)
        longest = min(longest, specification.every or longest)
        tracks = choose_tracks(plant, grid, sample, tracks_at(level), longest)
        stencil = Stencil(plant)
        bits, self.tracks = choose_blocks(stencil, grid, tracks, sample, flows_at(level))
        self.arena = Arena(
            axes=_axes(grid, plant, bits),
            edges=_padded(grid.floats),
            bins=_bins(grid),
            block_centres=_padded(list(map(_block_centres, grid.floats, bits.tolist()))),
            actions=_actions(plant, self.tracks, self.tick),
            models=_models(problem, stencil, grid, self.tracks, bits),
            barriers=_barriers(plant, self.tracks),
            forbidden=self._forbidden(problem.safe_zone, problem.obstacles),
            blocked_at=np.zeros((grid.size, len(self.tracks.modes)), np.uint8),
            spread=1.0,
            slack=tuning.IMAGE_SLACK,
        )
        self.settled = self.arena
        """The arena of the moves that must keep to the zone to stay in."""
        if specification.stay:
            forbidden = [self.arena.forbidden, self._forbidden(specification.stay, ())]
            self.settled = _variant(self.arena, forbidden=np.concatenate(forbidden))
        self.approach = self.arena
        """The arena of the moves that are too far from a visit to touch a zone to visit."""
        if is_timed and specification.every is not None:
            walls = self._forbidden(problem.safe_zone, approaching(problem).obstacles)
            self.approach = _variant(self.arena, forbidden=walls)
        self.try_work = tuning.TRY_WORK * max(4, plant.states**2)
        self._strikes = np.zeros(grid.shape, np.uint8)
        self.scratch = Scratch.of_size(plant.states, len(self.arena.actions))
        self.tile_shape = tuple(self.arena.axes["tiles"].tolist())
        self.arrivals = np.empty((math.prod(self.tile_shape), len(self.arena.actions)), np.int32)
        for tiles in self.batches(np.arange(len(self.arrivals))):
            find_arrivals(self.arena, self.scratch, tiles, self.arrivals)
        plant.work += int(self.arrivals.size * self.try_work)

    @property
    def _arenas(self) -> tuple[Arena, ...]:
        return self.arena, self.settled, self.approach

    def of_centres(self) -> "Abstraction":
        """The easier game in which each cell is only its centre, which shows what may be won."""
        easier = copy.copy(self)
        easier.arena, easier.settled, easier.approach = (
            _variant(arena, spread=0.0, slack=0.0) for arena in self._arenas
        )
        return easier

    def batches(self, tiles: Indices) -> Iterator[Indices]:
        """The tiles, so few at a time that a compiled loop cannot overrun the time limit."""
        moves = self.arrivals.shape[1] * self.grid.size / len(self.arrivals)
        size = max(1, int(tuning.TRIES_IN_A_CALL / moves))
        for first in range(0, len(tiles), size):
            deadline.check()
            yield tiles[first : first + size]

    def strike(self, span: Ends, action: int) -> None:
        """Bars an action, and the longer ones on its track, from the cells of a span.

        Where that has happened often, the models must be wrong, and all actions are barred.
        """
        track, instant, *_ = self.arena.actions[action].tolist()
        strikes = self._strikes[slices(span)]
        strikes += strikes < tuning.STRIKES_OF_A_CELL
        for arena in self._arenas:
            tracks = arena.blocked_at.reshape(*self.grid.shape, -1)[slices(span)]
            tracks[strikes == tuning.STRIKES_OF_A_CELL] = 1
            known = tracks[..., track]
            known[(known == 0) | (known > instant)] = instant + 1

    def _forbidden(self, safe: Zone | None, obstacles: Zone) -> Array:
        """A tube may touch what lies outside the safe zone, but not an obstacle."""
        states = self.plant.states
        rounding = _ROUNDING * np.abs(corners([self.grid.domain], states)).max(axis=0)
        outward = np.array([-rounding, rounding])
        holes = corners(_holes(safe, states), states) - outward
        boxes = np.concatenate([holes, corners(obstacles, states) + outward], axis=-1)
        return np.ascontiguousarray(boxes.transpose(2, 0, 1))


def _tick(specification: Specification) -> int:
    """A power of two, so that the longer actions last whole ticks."""
    shortest = min(time for time in (specification.within, specification.every) if time is not None)
    return 1 << max(0, (shortest // tuning.LEAST_TICKS).bit_length() - 1)


def _variant(arena: Arena, **changes: Any) -> Arena:
    """With other rules, under which nothing is known to be blocked yet."""
    return arena._replace(blocked_at=np.zeros_like(arena.blocked_at), **changes)


def _holes(safe: Zone | None, states: int) -> Zone:
    return tuple(uncovered(everywhere(states), safe)) if safe else ()


def _strides(shape: Sequence[int]) -> list[int]:
    return [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]


def _axes(grid: Grid, plant: Plant, block_bits: Indices) -> NDArray[np.void]:
    axes = np.zeros(plant.states, AXIS)
    axes["cells"], axes["stride"] = grid.shape, _strides(grid.shape)
    axes["block_bits"], axes["block_stride"] = block_bits, _strides(block_shape(grid, block_bits))
    axes["tile_bits"] = np.minimum(block_bits, max(1, tuning.TILE_BITS // plant.states))
    axes["tiles"] = block_shape(grid, axes["tile_bits"])
    axes["tile_stride"] = _strides(axes["tiles"].tolist())
    axes["error"] = plant.error[:, 0]
    axes["bins_per_unit"] = [_count_bins(grid) / (edges[-1] - edges[0]) for edges in grid.floats]
    for axis, circle in grid.circles.items():
        axes[axis]["turn"], axes[axis]["seam"] = float(circle.turn), 2 * float(circle.seam)
    return axes


def _count_bins(grid: Grid) -> int:
    return _BINS_PER_CELL * max(grid.shape)


def _bins(grid: Grid) -> Indices:
    starts = [np.linspace(e[0], e[-1], _count_bins(grid), endpoint=False) for e in grid.floats]
    cells = [edges.searchsorted(each) - 1 for edges, each in zip(grid.floats, starts, strict=True)]
    return np.array(cells).clip(min=0)


def _padded(rows: Sequence[Array]) -> Array:
    size = max(map(len, rows))
    return np.array([np.pad(row, (0, size - len(row)), constant_values=np.inf) for row in rows])


def _block_centres(edges: Array, bits: int) -> Array:
    ends = np.append(edges[: -1 : 1 << bits], edges[-1])
    centres: Array = (ends[1:] + ends[:-1]) / 2
    return centres


def _actions(plant: Plant, tracks: Tracks, tick: int | None) -> NDArray[np.void]:
    """The longest first, since they win most cells."""
    instants = instants_of(plant, tracks.periods)
    lengths = [tracks.periods >> halvings for halvings in range(tracks.periods.bit_length())]
    actions = [
        (
            track,
            instants.index(periods * plant.samples),
            periods,
            max(1, periods // tick) if tick else 1,
        )
        for periods in lengths
        for track, (one, other) in enumerate(tracks.modes)
        if periods > 1 or one == other
    ]
    return np.array(actions, ACTION)


def _models(
    problem: Problem, stencil: Stencil, grid: Grid, tracks: Tracks, bits: Indices
) -> NDArray[np.float32]:
    plant, count = stencil.plant, len(tracks.modes)
    places = np.indices(block_shape(grid, bits)).reshape(plant.states, -1)
    bounds = block_bounds(grid, bits, places) + np.array([-plant.error, plant.error])
    shape = len(instants_of(plant, tracks.periods)), plant.states, GAIN + plant.states
    models = np.empty((places.shape[1] * count, *shape), np.float32)
    size = max(1, tuning.POINTS_IN_A_CALL // stencil.size)
    for first in range(0, len(models), size):
        blocks, own = np.divmod(np.arange(first, min(first + size, len(models))), count)
        found, _ = stencil.models(bounds[:, :, blocks], tracks.modes[own], tracks.periods)
        models[first : first + size] = found
    models = models.reshape(-1, count, *shape)
    for track, modes in enumerate(tracks.modes.tolist()):
        for axis in set.intersection(*(_still_axes(problem, mode) for mode in modes)):
            models[:, track, :, axis] = np.eye(shape[-1])[GAIN + axis]
    return models


def _still_axes(problem: Problem, mode: int) -> set[int]:
    """The states whose derivative is 0 as it is written, so that a proof keeps their bounds."""
    field = problem.vector_field(list(problem.modes)[mode])
    terms = enumerate(field.terms[index] for index in field.derivatives)
    return {axis for axis, term in terms if term.op == "const" and not term.value}


def _barriers(plant: Plant, tracks: Tracks) -> Array:
    floors = plant.floors[:, tracks.modes].min(axis=2)
    ceilings = plant.ceilings[:, tracks.modes].max(axis=2)
    return np.ascontiguousarray(np.array([floors, ceilings]).transpose(2, 0, 1))
