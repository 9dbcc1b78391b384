"""A plain problem whose controllers are also controllers of the user's own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from certify.certificate.model import Stage
from certify.errors import ProblemError
from certify.model.problem import Objective, Problem
from certify.model.specification import objective_of, outer, state_bounds, unused_name
from certify.model.wrapping import Wrapping
from certify.sets.boxes import Zone, everywhere
from certify.sets.zones import intersect
from synth import tuning
from synth.floats.plant import Plant
from synth.planner.plain.holding import in_short_periods, longest_hold, with_long_period

if TYPE_CHECKING:
    from synth.planner.plain.boxing import Boxing


def beyond_plain(problem: Problem) -> str | None:
    """The reason of the failure, if the problem has no plain one."""
    if not all(problem.measured):
        return "unmeasured"
    hold, every = longest_hold(problem), objective_of(problem).every
    is_too_long = hold > (problem.search.max_length or hold)
    if problem.switching.forbid or problem.switching.delay or is_too_long:
        return "switching"
    if every is not None and every < hold * problem.period:
        return "every"
    return None


class Reductions:
    """Of one problem. They differ only in how closely their boxes follow zones over outputs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._made: dict[int, Reduction] = {}

    def at(self, fineness: int) -> "Reduction":
        fineness = min(fineness, tuning.FINEST_BOXING) if self.problem.outputs else 0
        if fineness not in self._made:
            self._made[fineness] = Reduction(self.problem, self.boxing, fineness)
        return self._made[fineness]

    @cached_property
    def boxing(self) -> "Boxing | None":
        if not self.problem.outputs:
            return None
        from synth.planner.plain.boxing import Boxing

        goal = objective_of(self.problem)
        labels = dict.fromkeys([*goal.start, *goal.avoid, *_kept_to(goal)])
        return Boxing(self.problem, list(labels), Plant(self.problem).scale[:, 0].tolist())


class Reduction:
    """Zones to be in are taken from inside, and the start and the obstacles from outside."""

    def __init__(self, original: Problem, boxing: "Boxing | None", fineness: int) -> None:
        self.original, self.wrapping = original, Wrapping(original)
        self._boxing, self._fineness = boxing, fineness
        self._brackets: dict[tuple[str, int], tuple[Zone, Zone]] = {}
        self.is_final = boxing is None or fineness == tuning.FINEST_BOXING
        """Whether no later one follows the zones more closely."""

    def inner(self, label: str) -> Zone:
        is_wall = label == objective_of(self.original).safe
        return self._bracket(label, tuning.WALL_BITS if is_wall else tuning.TARGET_BITS)[0]

    def outer(self, label: str, bits: Sequence[int] = tuning.WALL_BITS) -> Zone:
        return self._bracket(label, bits)[1]

    @cached_property
    def thin_zone(self) -> str | None:
        """A zone to be in, in which no box was found. Then there is no `problem`."""
        labels = _kept_to(objective_of(self.original))
        return next((label for label in labels if not self.inner(label)), None)

    @cached_property
    def problem(self) -> Problem:
        """Its safe zone and obstacles are unrolled, and its start is wrapped."""
        problem = self.original
        if problem.outputs or problem.periodic:
            problem = self._with_plain_zones()
        return with_long_period(problem) if problem.switching else problem

    def restored(self, stages: Sequence[Stage]) -> tuple[Stage, ...]:
        """A controller of `problem`, as one of the original."""
        count = longest_hold(self.original)
        return tuple(
            replace(stage, cells=tuple(in_short_periods(cell, count) for cell in stage.cells))
            for stage in stages
        )

    def _with_plain_zones(self) -> Problem:
        goal, wrapping = objective_of(self.original), self.wrapping
        zones = {outer(label): self.outer(label) for label in goal.visit}
        zones |= {label: self.inner(label) for label in _kept_to(goal)}

        def added(name: str, zone: Zone) -> str:
            """Under a label of its own, since a zone may have several roles."""
            label = unused_name(name, zones)
            zones[label] = zone
            return label

        around = [self.outer(label, tuning.START_BITS) for label in goal.start]
        start = wrapping.wrapped([box for zone in around for box in zone])
        if not start:
            raise ProblemError("no state is in the start zone", key="objective.start")
        name = " + ".join(goal.start)
        starts = (added("start" if name in zones else name, start),)
        obstacles = [box for label in goal.avoid for box in self.outer(label)]
        unrolled = wrapping.unrolled(obstacles, outward=True)
        avoid = (added("obstacles", unrolled),) if unrolled else ()
        # Where the obstacles are not known in full, nothing counts as safe.
        space = (everywhere(len(self.original.states)),)
        known = intersect([wrapping.window_for(unrolled)], self._world if goal.avoid else space)
        safe = intersect(wrapping.unrolled(self.inner(goal.safe)) if goal.safe else space, known)
        visit = goal.visit if goal.targets or goal.stay or not goal.safe else (goal.safe,)
        label = None if safe == space else added("safe", safe)
        objective = replace(goal, start=starts, visit=visit, avoid=avoid, safe=label)
        return replace(self.original, zones=zones, objective=objective, outputs=())

    @property
    def _world(self) -> Zone:
        return (self._boxing.world if self._boxing else everywhere(len(self.original.states)),)

    def _bracket(self, label: str, bits: Sequence[int]) -> tuple[Zone, Zone]:
        if self._boxing is None:
            return (state_bounds(self.original, self.original.zones[label]),) * 2
        if (key := (label, bits[self._fineness])) not in self._brackets:
            self._brackets[key] = self._boxing.bracket(*key)
        return self._brackets[key]


def _kept_to(goal: Objective) -> list[str]:
    """The zones to be in, at some time or always."""
    return [label for label in (*goal.targets, goal.stay, goal.safe) if label]
