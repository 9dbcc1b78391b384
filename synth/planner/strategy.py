"""Meeting an objective from the whole start zone, with more effort in each round."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from certify.certificate.model import Stage
from certify.errors import ProblemError
from certify.model.problem import Objective
from certify.sets.boxes import Box, Zone, covers, meets, widen_zone
from certify.sets.zones import all_bounded, disjoint, subtract
from synth.patterns.goals import Goal
from synth.planner.regions import free_part, sure_readings
from synth.solvers.effort import Effort
from synth.solvers.funnel.anchors import anchor_regions, find_orbit, looks_holdable
from synth.solvers.funnel.leg import Leg, Waypoints, centre, plain_leg
from synth.solvers.session import Session
from synth.solvers.stuck import StuckError
from synth.solvers.tasks import OutOfTimeError

_ROUNDS = 40
_PLAIN_ROUNDS = 3
"""With K and D fixed and no waypoints, only the search's breadth can grow."""


class Strategy:
    def __init__(self, session: Session, objective: Objective) -> None:
        self.session, self.problem, self.objective = session, session.problem, objective
        zones, scale = self.problem.zones, session.plant.scale
        labels = (objective.reach,) if objective.reach else objective.visit
        self.targets = {
            label: sure_readings(self.problem, free_part(self.problem, zones[label], scale))
            for label in labels
        }
        """For each target, the readings that prove the state to be safely in it."""
        self.start = disjoint([box for label in objective.start for box in zones[label]])
        self.start_name = self.unused(" + ".join(objective.start)[:200], "start")
        self._legs: dict[tuple[tuple[Box, ...], Goal, str], Leg] = {}
        self._cycle: list[Stage] | None = None
        self._numbers = itertools.count(1)

    def solve(self) -> list[Stage]:
        """Raises StuckError, with the failure that tells most."""
        limits, failure, number = self.problem.search, None, 0
        fixed = not limits.waypoints and limits.max_length is not None
        last = _PLAIN_ROUNDS if self.session.search == "guided" else 1
        while True:
            try:
                return self.attempt(Effort.of_round(number, limits, self.session.search))
            except OutOfTimeError:
                if failure is None:
                    raise
                raise replace(failure, timed_out=True) from None
            except StuckError as error:
                failure, number = error, number + 1
                settled = fixed and (error.reason == "state" or limits.max_depth is not None)
                if error.hopeless or (settled and number >= last) or number >= _ROUNDS:
                    raise

    def attempt(self, effort: Effort) -> list[Stage]:
        self.require_room()
        if reach := self.objective.reach:
            return self.enter([Stage(reach, self.targets[reach])], effort)
        if self._cycle is None:
            self._cycle = self.any_cycle(effort)
        return self.enter(self._cycle, effort)

    def any_cycle(self, effort: Effort) -> list[Stage]:
        """Through whole zones if the start needs them, or they look easy; else through parts."""
        zones, failure = [all_bounded(zone) or [] for zone in self.targets.values()], None
        if not self.problem.search.waypoints or all(map(self.is_in_start, self.targets.values())):
            return self.cycle([self.bounded_start(zone) for zone in self.targets.values()], effort)
        try:
            if all(zones):
                boxes = [box for zone in zones for box in zone]
                if looks_holdable(self.session, boxes, effort):
                    return self.cycle(zones, effort)
                return self.cycle(zones, replace(effort, work=effort.work / 4), effort.round > 1)
        except StuckError as error:
            if error.hopeless and error.state and self.is_in_start((error.state,)):
                raise
            failure = error
        try:
            return self.anchored_cycle(self.bounded_start(self.start)[0], effort)
        except StuckError as error:
            error.plain = error.plain or failure
            raise

    def is_in_start(self, zone: Zone) -> bool:
        readings = self.readings()
        return all(covers(readings, box) for box in zone)

    def anchored_cycle(self, start: Box, effort: Effort) -> list[Stage]:
        """Stages whose regions are only a part of their zones."""
        target, zones = ", ".join(self.targets), list(self.targets.values())
        stuck = StuckError(start, "orbit", effort.length, source=self.start_name, target=target)
        self.session.unfinished = replace(stuck, reason="time")
        self.session.activity = f"looking for an orbit through {target}"
        orbit = find_orbit(self.session, centre(start), zones, effort)
        stuck.hopeless = orbit.exhausted
        choices = list(anchor_regions(orbit, zones, self.session.plant))
        for waypoints, boxes in itertools.product((False, True)[len(zones) > 1 :], choices):
            try:
                share = replace(effort, work=effort.work / 2)
                return self.cycle([[box] for box in boxes], share, waypoints)
            except StuckError as error:
                stuck = replace(error, hopeless=False)
        raise stuck

    def cycle(
        self, regions: Sequence[Sequence[Box]], effort: Effort, waypoints: bool = True
    ) -> list[Stage]:
        """A stage for each visited zone, which leads to the next one's."""
        stages = [Stage(*pair) for pair in zip(self.targets, map(tuple, regions), strict=True)]
        between: list[Stage] = []
        for index, region in enumerate(regions):
            following = stages[(index + 1) % len(stages)]
            leg = self.leg(stages[index].name, region, self.goal([following]), effort, waypoints)
            stages[index] = replace(stages[index], cells=leg.cells)
            between += leg.waypoints
        return stages + between

    def enter(self, stages: list[Stage], effort: Effort) -> list[Stage]:
        """The stages, with whatever leads into them from the rest of the start zone."""
        targets = stages[: len(self.targets)]
        readings = self.readings()
        rest = subtract(readings, [box for stage in targets for box in stage.region])
        if not rest:
            return stages
        # A frame of thin boxes is more work than the box that it surrounds.
        if len(rest) > len(readings) + 1 and not self.objective.reach:
            rest = readings
        leg = self.leg(self.start_name, self.bounded_start(rest), self.goal(targets), effort)
        entry = [Stage(self.start_name, rest, leg.cells), *leg.waypoints]
        return entry + stages if self.objective.reach else stages + entry

    def leg(
        self, source: str, boxes: Sequence[Box], goal: Goal, effort: Effort, waypoints: bool = True
    ) -> Leg:
        target = ", ".join(name for name, _ in goal.stages)
        key = tuple(boxes), goal, source
        if key not in self._legs:
            self.session.activity = f"{source} to {target}"
            self.session.unfinished = StuckError(boxes[0], "time", 0, source=source, target=target)
            try:
                self._legs[key] = self._new_leg(boxes, goal, effort, waypoints)
            except StuckError as error:
                for each in filter(None, (error, error.plain)):
                    each.source, each.target = source, target
                raise
        return self._legs[key]

    def _new_leg(self, boxes: Sequence[Box], goal: Goal, effort: Effort, waypoints: bool) -> Leg:
        try:
            return plain_leg(self.session, boxes, goal, effort)
        except StuckError as error:
            if error.hopeless or not (waypoints and self.problem.search.waypoints):
                raise
            plain = error
        self.session.activity += ", by waypoints"
        try:
            return Waypoints(self.session, goal, effort, self.waypoint_name).run(boxes)
        except StuckError as error:
            error.plain = plain
            raise

    def goal(self, stages: Sequence[Stage]) -> Goal:
        goal = Goal(tuple((stage.name, stage.region) for stage in stages))
        return replace(goal, comfort=max(1e-6, 0.04 * self.session.plant.area(goal.zone).inradius))

    def readings(self) -> Zone:
        """What the controller may read at the start."""
        return disjoint(widen_zone(self.start, self.problem.reading_error))

    def bounded_start(self, zone: Zone) -> list[Box]:
        boxes = all_bounded(zone)
        if boxes is None:
            raise ProblemError(
                "the start zone is unbounded, and cells cannot be: bound every state in it"
                + ("" if self.objective.reach else ", or name a bounded zone as `start`"),
                key="objective.start",
            )
        return boxes

    def require_room(self) -> None:
        """Fail at once where the zones themselves rule a controller out."""
        problem, safe = self.problem, self.problem.safe_zone
        for label, region in self.targets.items():
            if not region:
                raise StuckError(problem.zones[label][0], "no room", 0, hopeless=True, source=label)
        for box in widen_zone(self.readings(), problem.reading_error):
            for part in subtract([box], safe) if safe else ():
                raise StuckError(part, "unsafe start", 0, hopeless=True, source=self.start_name)
            if any(meets(box, obstacle) for obstacle in problem.obstacles):
                raise StuckError(box, "start on obstacle", 0, hopeless=True, source=self.start_name)

    def waypoint_name(self) -> str:
        return self.unused(f"waypoint {next(self._numbers)}")

    def unused(self, *names: str) -> str:
        """The first of the names that no target has, primed if need be."""
        primed = (names[-1] + "'" * count for count in itertools.count(1))
        return next(name for name in itertools.chain(names, primed) if name not in self.targets)
