"""A core that meets the objective, and layers around it that lead into what is won.

The core of a recurrence is a greatest fixed point, and the layers are the first steps of a least
one, as in Li and Liu, "ROCS: a robustly complete control synthesis tool for nonlinear dynamical
systems", HSCC 2018.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from certify.certificate.model import Stage
from certify.model.specification import Specification, Target, sure_readings
from certify.sets.boxes import Box, covers, everywhere
from certify.sets.joining import coalesce
from certify.sets.zones import all_bounded, intersect, subtract
from synth import tuning
from synth.patterns.goals import Goal, Survival
from synth.solvers.effort import Effort
from synth.solvers.funnel.solver import carry
from synth.solvers.leg import goal_of, start_boxes
from synth.solvers.paving.subpaving import Subpaving
from synth.solvers.protocol import Failure, Solution
from synth.solvers.session import Session
from synth.solvers.start import StartZone
from synth.solvers.tiles import Tile, sample_states

CoreFinder = Callable[[Session, Specification, Effort], Solution | Failure]
"""Gives a cycle that need not cover the start: the targets' stages first, then any waypoints."""


class Paving:
    """Wins what it can of the start, so its solution may cover only a part: see `StartZone`."""

    def __init__(self, small_core: CoreFinder | None = None) -> None:
        """`small_core` is asked for a cycle where the fixed point is empty."""
        self.small_core = small_core
        self.stages: list[Stage] = []
        """Of the latest turn. They are a solution at any time, so they outlive a time-out."""
        self.trapped: list[Box] = []
        """The part of the start that the latest turn found unable even to stay safe."""

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        self.stages, self.trapped = [], []
        start = StartZone(session)
        is_greatest = self._find_core(session, specification, start, effort)
        if self.stages:
            _Growth(session, specification, start, self.stages, effort).run(is_greatest)
        if start.won_by(self.stages):
            return Solution(tuple(self.stages), tuple(self.trapped))
        return Failure(start.boxes[0], "paving", effort.length, source=specification.start.name)

    def _find_core(
        self, session: Session, specification: Specification, start: StartZone, effort: Effort
    ) -> bool:
        """Set `stages` to the core, if there is one. Says whether it is the fixed point."""
        targets = specification.targets
        if not specification.recurrent:
            self.stages = [Stage(*target) for target in targets]
            return False
        if session.problem.search.max_length is None:
            effort = replace(effort, length=2 * effort.length)
        if specification.every is not None:
            share = max(1, specification.every // len(targets))
            effort = replace(effort, length=min(effort.length, share))
        zones = [all_bounded(target.region) or [] for target in targets]
        if all(zones):
            with session.settling():
                pairs = zip(zones, _next_goals(session, targets), strict=True)
                pavings = [Subpaving(session, *pair, effort) for pair in pairs]
                trapped = [box for paving in pavings for box in paving.drop_trapped()]
                if not specification.stay:  # or else they may leave the zone, and come back
                    self.trapped = list(coalesce(start.solid(intersect(trapped, start.boxes))))
                self.stages = _fixed_point(session, [target.name for target in targets], pavings)
        if self.stages:
            return not specification.stay
        if self.small_core:
            cycle = self.small_core(session, specification, effort)
            self.stages = list(cycle.stages) if isinstance(cycle, Solution) else []
        return False


def _fixed_point(
    session: Session, names: Sequence[str], pavings: Sequence[Subpaving]
) -> list[Stage]:
    """Drop what cannot get into the next zone's region, until nothing changes."""
    session.activity = f"shrinking {', '.join(names)} to what can be held"
    while not session.is_past():
        regions = list(map(Target, names, (paving.region for paving in pavings)))
        if not all(each.region for each in regions):
            break
        for paving, goal in zip(pavings, _next_goals(session, regions), strict=True):
            paving.retarget(goal)
        # Proofs wait until the guesses have settled.
        if any(paving.pending for paving in pavings):
            for paving in pavings:
                paving.guess_pending()
        elif any(paving.guesses for paving in pavings):
            for paving in pavings:
                paving.prove_guesses()
        else:
            pairs = zip(regions, pavings, strict=True)
            return [Stage(name, region, tuple(paving.cells)) for (name, region), paving in pairs]
    return []


def _next_goals(session: Session, cycle: Sequence[Target]) -> list[Goal]:
    """For each region of a cycle, to land deep in the one after it."""
    unrolled = [Target(name, session.wrapping.unrolled(region)) for name, region in cycle]
    return [Goal((each,), tuning.DEEP_MARGIN, deep=True) for each in (*unrolled[1:], unrolled[0])]


class _Growth:
    """Adds to `stages`, in place: layers, and funnels where no pattern is long enough."""

    def __init__(
        self,
        session: Session,
        specification: Specification,
        start: StartZone,
        stages: list[Stage],
        effort: Effort,
    ) -> None:
        self.session, self.targets, self.start = session, specification.targets, start
        times = (specification.within, specification.every)
        length = min([effort.length, *(max(1, time) for time in times if time is not None)])
        self.stages, self.effort = stages, replace(effort, length=length)
        free = sure_readings(session.problem, (everywhere(len(session.problem.states)),))
        self.wanted = start.solid(intersect(specification.start.region, free))
        self.sources = deque(map(Tile.whole, self.wanted))
        """The tiles from which a funnel may yet be tried."""

    def run(self, is_greatest: bool) -> None:
        """`is_greatest` says that the stages are the fixed point."""
        is_single = is_greatest and len(self.stages) == 1
        if is_single and all(covers(self.targets[0].region, box) for box in self.wanted):
            return  # what the fixed point lost has been tried against this same goal
        while (rest := self.rest(self.wanted)) and not self.session.is_past():
            self.session.activity = (
                f"{float(self.start.share(self.start.won_by(self.stages))):.1%} won"
            )
            gain = self.start.share(self.add_layer(rest))
            if gain < tuning.LAYER_GAIN and not self.add_funnel():
                return

    def rest(self, boxes: Sequence[Box]) -> list[Box]:
        """What no stage has of the boxes."""
        left = subtract(boxes, [box for stage in self.stages for box in stage.region])
        return sorted(coalesce(start_boxes(self.session, left)))

    def add_layer(self, boxes: Sequence[Box]) -> Sequence[Box]:
        """A stage for the part of the boxes that has patterns into the others; and its region."""
        paving = Subpaving(self.session, boxes, goal_of(self.session, self.stages), self.effort)
        paving.run()
        region = paving.region
        if region:
            self.stages.append(Stage(self.session.waypoint_name(), region, tuple(paving.cells)))
        return region

    def add_funnel(self) -> bool:
        """From the first tile that has one, and is not yet won. Those that have none are split."""
        session, work = self.session, self.effort.attempt
        if not session.problem.search.waypoints:
            return False
        if not self.start.won_by(self.stages):
            work *= tuning.FIRST_FUNNEL_WORK
        allowance = session.work + work
        while self.sources and not session.is_past(allowance):
            tile = self.sources.popleft()
            if self.start.share(self.rest([tile.box])) >= tuning.FUNNEL_GAIN:
                if funnel := self.funnel(tile.box):
                    self.stages += funnel
                    return True
                self.sources += tile.split((), self.effort.depth)
        return False

    def funnel(self, box: Box) -> list[Stage]:
        """The stages that carry the box into the core, if that works."""
        session, length = self.session, self.effort.length
        found = session.find(sample_states(box), Survival(length), length, self.effort.breadth)
        if not all(finding.patterns for finding in found):
            return []
        goal = goal_of(session, self.stages[: len(self.targets)])
        brief = replace(self.effort, work=tuning.PAVING_FUNNEL_WORK * self.effort.attempt)
        allowance = session.work + tuning.FUNNELS_WORK * brief.work
        stages = carry(session, box, goal, brief, allowance)
        if isinstance(stages, Failure):
            return []
        return [replace(stages[0], name=session.waypoint_name()), *stages[1:]]
