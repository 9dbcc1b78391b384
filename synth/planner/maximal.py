"""The largest part of the start zone from which the objective can be met."""

import contextlib
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from certify.certificate.model import Stage
from certify.sets.boxes import Box, Zone, covers, everywhere
from certify.sets.joining import coalesce
from certify.sets.zones import all_bounded, disjoint, intersect, subtract, volume
from synth.patterns.goals import Goal, Survival
from synth.planner.regions import free_part, sure_readings
from synth.planner.strategy import Strategy
from synth.solvers.decomposition import sample_states
from synth.solvers.effort import Effort
from synth.solvers.funnel.leg import Waypoints
from synth.solvers.paving import Paving
from synth.solvers.pieces import Piece
from synth.solvers.stuck import StuckError
from synth.solvers.tasks import OutOfTimeError

_DEEP = 0.15  # posts that land this deep outlive the shrinking of their goal
_LEAST_GAIN = Fraction(1, 1000)  # of the start zone, for another layer to be tried
_ROUNDS = 3


class Winning(NamedTuple):
    stages: list[Stage]
    start: tuple[Box, ...]
    share: Fraction
    timed_out: bool = False


class Maximal:
    def __init__(self, strategy: Strategy) -> None:
        self.strategy, self.session, self.problem = strategy, strategy.session, strategy.problem
        self.start = strategy.bounded_start(strategy.start)
        self.axes = [a for a in range(len(self.problem.states)) if volume(self.start, [a])]
        """Those along which the share is measured: a start may be flat."""
        self.is_greatest = False
        """Whether the core came from the fixed point."""

    def solve(self) -> Winning:
        """Raises StuckError if nothing is won."""
        efforts = [
            Effort.of_round(n, self.problem.search, self.session.search) for n in range(_ROUNDS)
        ]
        try:
            return Winning(self.strategy.attempt(efforts[0]), tuple(self.start), Fraction(1))
        except StuckError as error:
            if error.reason == "no room":
                raise
            failure = error
        for effort in efforts:
            stages: list[Stage] = []
            try:
                if stages := self.core(effort):
                    self.grow(stages, effort)
            except OutOfTimeError:
                failure.timed_out = True
            if won := self.won(stages):
                return Winning(stages, won, self.share(won), failure.timed_out)
            if failure.timed_out:
                break
        raise failure

    def core(self, effort: Effort) -> list[Stage]:
        """The final stage; or the greatest regions in the visited zones that lead to each other."""
        strategy, targets = self.strategy, self.strategy.targets
        if strategy.objective.reach:
            return [Stage(*pair) for pair in targets.items()]
        if self.problem.search.max_length is None:
            effort = replace(effort, length=2 * effort.length)
        zones = [all_bounded(zone) for zone in targets.values()]
        if all(zones) and (stages := self.fixed_point([zone or [] for zone in zones], effort)):
            self.is_greatest = True
            return stages
        for box in self.start if self.problem.search.waypoints else ():
            with contextlib.suppress(StuckError):
                return strategy.anchored_cycle(box, effort)
        return []

    def fixed_point(self, zones: Sequence[Sequence[Box]], effort: Effort) -> list[Stage]:
        """Drop what cannot get into the next zone's region, until nothing changes."""
        names = list(self.strategy.targets)
        pavings = [Paving(self.session, zone, effort) for zone in zones]
        for paving in pavings:
            paving.drop_trapped()
        while True:
            stages = [
                Stage(name, paving.region) for name, paving in zip(names, pavings, strict=True)
            ]
            if not all(stage.region for stage in stages):
                return []
            self.session.activity = f"shrinking {', '.join(names)} to what can be held"
            goals = [self.deep_goal([stage]) for stage in stages[1:] + stages[:1]]
            pairs = list(zip(pavings, goals, strict=True))
            # Proofs wait until the guesses have settled. Lists, since each paving needs its turn.
            if not any([paving.sketch(goal) for paving, goal in pairs]) and not any(  # noqa: C419
                [paving.prove(goal) for paving, goal in pairs]  # noqa: C419
            ):
                cells = (paving.cells(goal) for paving, goal in pairs)
                return [replace(stage, cells=own) for stage, own in zip(stages, cells, strict=True)]

    def grow(self, stages: list[Stage], effort: Effort) -> None:
        """Add layers that lead into what is won, and funnels where no pattern is long enough."""
        strategy, problem = self.strategy, self.problem
        free = free_part(problem, (everywhere(len(problem.states)),), self.session.plant.scale)
        readings = intersect(strategy.readings(), sure_readings(problem, free))
        wanted = strategy.bounded_start(self.solid(readings))
        single = not strategy.objective.reach and len(stages) == 1 and self.is_greatest
        if single and all(covers(strategy.targets[stages[0].name], box) for box in wanted):
            return  # what the fixed point lost has been tried against this same goal
        pieces = deque(map(Piece.whole, wanted if problem.search.waypoints else ()))
        while rest := self.rest(wanted, stages):
            self.session.activity = f"{float(self.share(self.won(stages))):.1%} won"
            layer = self.layer(rest, stages, effort)
            stages += layer
            if not layer or self.share(strategy.bounded_start(layer[0].region)) < _LEAST_GAIN:
                if not (funnel := self.next_funnel(pieces, stages, effort)):
                    return
                stages += funnel

    def next_funnel(self, pieces: deque[Piece], stages: list[Stage], effort: Effort) -> list[Stage]:
        """From the first piece that has one, and is not yet won. Those that have none are split."""
        allowance = self.session.work + effort.work * (1 if self.won(stages) else 4)
        while pieces and self.session.work < allowance:
            piece = pieces.popleft()
            if self.share(self.rest([piece.box], stages)) >= 10 * _LEAST_GAIN:
                if funnel := self.funnel(piece.box, stages, effort):
                    return funnel
                pieces += piece.split((), effort.depth)
        return []

    def layer(self, boxes: Sequence[Box], stages: Sequence[Stage], effort: Effort) -> list[Stage]:
        paving, goal = Paving(self.session, boxes, effort), self.strategy.goal(stages)
        while paving.sketch(goal):
            paving.prove(goal)
        cells = paving.cells(goal)
        return [Stage(self.strategy.waypoint_name(), paving.region, cells)] if cells else []

    def funnel(self, box: Box, stages: Sequence[Stage], effort: Effort) -> list[Stage]:
        strategy, aim = self.strategy, Survival(effort.length)
        found = self.session.find(sample_states(box), aim, effort.length, effort.breadth)
        if not all(finding.patterns for finding in found):
            return []
        goal = strategy.goal(stages[: len(strategy.targets)])
        brief = replace(effort, work=effort.work / 2)
        try:
            leg = Waypoints(self.session, goal, brief, strategy.waypoint_name).carry(box)
        except StuckError:
            return []
        return [Stage(strategy.waypoint_name(), (box,), leg.cells), *leg.waypoints]

    def deep_goal(self, stages: Sequence[Stage]) -> Goal:
        return Goal(tuple((stage.name, stage.region) for stage in stages), _DEEP, deep=True)

    def rest(self, boxes: Sequence[Box], stages: Sequence[Stage]) -> list[Box]:
        left = subtract(boxes, [box for stage in stages for box in stage.region])
        return sorted(coalesce(self.strategy.bounded_start(left)))

    def won(self, stages: Sequence[Stage]) -> tuple[Box, ...]:
        """The start states whose every reading lies in some region."""
        regions = tuple(box for stage in stages for box in stage.region)
        near = intersect(regions, self.strategy.readings())
        inside = intersect(self.start, sure_readings(self.problem, near))
        return coalesce(self.strategy.bounded_start(disjoint(self.solid(inside))))

    def solid(self, zone: Zone) -> Zone:
        """Without the boxes that are flat where the start zone is not."""
        if not volume(self.start, self.axes):
            return zone
        return tuple(box for box in zone if all(box[a][0] < box[a][1] for a in self.axes))

    def share(self, boxes: Sequence[Box]) -> Fraction:
        whole = volume(self.start, self.axes)
        return volume(boxes, self.axes) / whole if whole else Fraction(0)
