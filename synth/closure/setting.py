"""What all the laws of one problem share: the domain, its lattice, the zones and the plant."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Pattern
from certify.model.problem import Objective, Problem
from certify.model.specification import objective_of
from certify.proof.parts.atlas import carry
from certify.proof.parts.claims import ZoneClaims
from certify.proof.parts.enclosing import Passage
from certify.proof.parts.lattice import OUTWARD, Lattice, Mask
from certify.proof.parts.zones import proved_ranges
from certify.proof.shared.integers import FAR, LARGEST, Integers
from certify.sets.boxes import Box, ZoneBox, everywhere, hull
from certify.sets.numbers import decimal_grain, round_down, round_up
from synth.closure.guesses import Guesser, Stencil
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.floats.zones import Space
from synth.tuning import closure as tuning

_ROUNDING = 1e-3
"""Of the lattice's unit: a float that is so near to an integer is taken to be it."""


class Guesses(NamedTuple):
    """As a `Guess`, but in the lattices' units, and with the boxes along the first axis."""

    tubes: Integers
    posts: Integers
    spreads: Array
    is_lost: Mask


class Setting:
    def __init__(self, problem: Problem, plant: Plant, regions: Sequence[ZoneBox] = ()) -> None:
        """The domain has room for the zones, and for any `regions` of a given controller.

        Those are boxes of the plain states.
        """
        self.problem, self.objective, self.plant = problem, objective_of(problem), plant
        self.space = Space(problem)
        self.lattice = Lattice(problem, _choose_domain(problem, plant, regions))
        self.claims = ZoneClaims(problem, self.objective, self.lattice)
        self.proved_ranges = proved_ranges(problem, self.lattice)
        self.modes = {mode: number for number, mode in enumerate(problem.modes)}
        boxes = [box for label in self.objective.start for box in problem.zones[label]]
        self.start = self.lattice.units.outer([box[: plant.states] for box in boxes])
        """Boxes that hold the start zones."""
        self.domain = self.in_floats(self.lattice.domain[None])
        """As (low and high, states, 1)."""
        self.is_bounded = np.array(_bounded_states(problem, self.objective))
        self._guesser = cache(partial(Guesser, plant))
        self._stencil = Stencil(plant.states, range(plant.states))

    @cached_property
    def has_corners(self) -> bool:
        """Whether the box around a motion may leave a zone that holds all of the motion."""
        zones = (self.problem.zones[z] for z in (self.objective.safe, self.objective.stay) if z)
        is_union = any(len(zone) > 1 for zone in zones)
        return bool(is_union or self.objective.avoid or self.problem.outputs)

    @cached_property
    def touched_limits(self) -> Integers:
        """The limits that the start touches, and so some tube must. The others are FAR."""
        is_started_at = ((self.start - self.lattice.limits) * OUTWARD >= 0).any(axis=0)
        return np.where(is_started_at, self.lattice.limits, FAR * OUTWARD)

    def periods_in(self, time: Fraction | None) -> float:
        """The whole periods that fit into a time; infinite if none is given."""
        return math.inf if time is None else time // self.problem.period

    def guess(
        self, starts: Integers, pattern: Pattern, passage: Passage | None = None, finer: int = 0
    ) -> Guesses:
        """By default in the plain states. Each slice of the tube is halved `finer` times."""
        source, plain, target = passage or Passage(self.lattice, self.lattice, self.lattice)
        boxes, modes = np.moveaxis(starts * source.unit, 0, -1), [self.modes[m] for m in pattern]
        guess = self._guesser(source.frame, target.frame).guess(boxes, modes, finer)
        tubes = np.moveaxis(guess.tubes, -1, 0) / plain.unit
        posts = np.moveaxis(guess.posts, -1, 0) / target.unit
        spreads = np.moveaxis(guess.spreads, -1, 0) / target.unit
        is_lost = ~(np.abs(tubes) < LARGEST).all(axis=(1, 2, 3))
        is_lost |= ~(np.abs(posts) < LARGEST).all(axis=(1, 2))
        if is_lost.any():
            tubes[is_lost] = carry(starts[is_lost], source, plain)[:, None]
            posts[is_lost], spreads[is_lost] = carry(starts[is_lost], source, target), 0
        return Guesses(_outward(tubes), _outward(posts), spreads, is_lost)

    def start_beyond_domain(self) -> ZoneBox | None:
        """A box of the start that no part can hold, since it is unbounded or may not be safe."""
        boxes = [box for label in self.objective.start for box in self.problem.zones[label]]
        beyond = np.flatnonzero(self.claims.may_start_beyond(self.start, self.proved_ranges))
        return boxes[beyond[0]][: self.plant.states] if beyond.size else None

    @np.errstate(all="ignore")
    def guessed_ranges(self, number: int, boxes: Integers) -> Array:
        """An estimate of `proved_ranges`."""
        ends = self.in_floats(boxes)
        offsets = self._stencil.offsets.T[:, :, None]
        points = ends.mean(axis=0)[:, None] + offsets * np.ptp(ends, axis=0)[:, None] / 2
        return self._stencil.range(self.space.output(number, points)).T

    def in_lattice(self, states: Array) -> Integers:
        """Points near these (states, points), as (points, states)."""
        return np.asarray(states.T / self.lattice.unit).astype(np.int64)

    def in_floats(self, boxes: Integers) -> Array:
        """As (low and high, states, boxes)."""
        return np.asarray(np.moveaxis(boxes * self.lattice.unit, 0, -1))


def _choose_domain(problem: Problem, plant: Plant, regions: Sequence[ZoneBox]) -> Box:
    """The safe zone's hull; but where that is vast, only some way beyond the other zones."""
    states, goal = plant.states, objective_of(problem)
    labels = filter(None, [*goal.start, *goal.targets, goal.stay, *goal.avoid])
    boxes = [box[:states] for label in labels for box in problem.zones[label]]
    ends = corners([*boxes, *regions], states)
    safe = hull(problem.safe_zone) if problem.safe_zone else everywhere(states)
    sides = []
    for axis, (low, high) in enumerate(safe[:states]):
        known = ends[:, axis].ravel().tolist()
        known = [end for end in known if math.isfinite(end)] or [0.0]
        first, last = (float(min(max(end, low), high)) for end in (min(known), max(known)))
        reach = float(tuning.DOMAIN_REACH * max(last - first, plant.scale[axis, 0]))
        grain = decimal_grain(reach / 10)
        if low < first - tuning.VAST * reach:
            low = round_down(first - reach, grain)
        if high > last + tuning.VAST * reach:
            high = round_up(last + reach, grain)
        sides.append((Fraction(low), Fraction(high)))
    return tuple(sides)


def _outward(boxes: Array) -> Integers:
    rounded: Integers = np.ceil(boxes * OUTWARD - _ROUNDING).astype(np.int64) * OUTWARD
    return rounded


def _bounded_states(problem: Problem, goal: Objective) -> list[bool]:
    """Those that a zone of the objective bounds, itself or through an output; the start apart."""
    labels = filter(None, [*goal.targets, goal.stay, goal.safe, *goal.avoid])
    boxes, (free,) = [box for label in labels for box in problem.zones[label]], everywhere(1)
    is_bounded = [any(side != free for side in sides) for sides in zip(*boxes, strict=True)]
    count = len(problem.states)
    for output, counts in zip(problem.outputs, is_bounded[count:], strict=True):
        for term in problem.output_field(output).terms if counts else ():
            if term.op == "state":
                is_bounded[term.number] = True
    return is_bounded[:count]
