"""An objective as legs: a cycle through its targets, and an entry into that from the start."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from certify.certificate.model import Stage
from certify.model.specification import Specification, Target, sure_readings, target_zones
from certify.sets.boxes import Box, Zone, covers
from certify.sets.numbers import decimal_grain
from certify.sets.zones import all_bounded, subtract
from synth import tuning
from synth.planner.anchors import anchor_regions, find_orbit, looks_holdable, state_to_settle_from
from synth.planner.legs import Legs
from synth.solvers.effort import Effort
from synth.solvers.folding import folded
from synth.solvers.leg import start_boxes
from synth.solvers.protocol import Failure, Solution
from synth.solvers.session import Session


class Composite:
    """Solves a whole specification with the solvers of legs. A cycle that is found is kept."""

    def __init__(self, legs: Legs) -> None:
        self.legs = legs
        self._cycles: dict[int, list[Stage]] = {}
        """By the haste with which each was found."""

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        turn = _Turn(session, specification, self.legs, effort)
        if not specification.recurrent:
            return turn.enter([Stage(*target) for target in specification.targets])
        if effort.haste not in self._cycles:
            cycle = turn.settled_cycle() if specification.stay else turn.any_cycle()
            if isinstance(cycle, Failure):
                return cycle
            self._cycles[effort.haste] = cycle
        return turn.enter(self._cycles[effort.haste])

    def small_cycle(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        """A cycle through anchors that some box of the start leads toward, with no entry."""
        turn = _Turn(session, specification, self.legs, effort)
        if specification.stay:
            cycle = turn.settled_cycle()
            return cycle if isinstance(cycle, Failure) else Solution(tuple(cycle))
        for box in start_boxes(session, specification.start.region):
            cycle = turn.anchored_cycle(box, specification.targets)
            if not isinstance(cycle, Failure):
                return Solution(tuple(cycle))
            failure = cycle
        return failure


def is_doomed_start(specification: Specification, failure: Failure) -> bool:
    """Whether the failure is of a start state that no solver could save, as far as floats tell."""
    if failure.reason != "doomed" or failure.state is None:
        return False
    return covers(specification.start.region, failure.state)


def _unsettled(failure: Failure) -> Failure:
    """What a failure shows, if only the zone to stay in was safe."""
    miss = failure.miss
    return replace(
        failure,
        reason="cannot stay" if failure.reason in ("doomed", "orbit") else failure.reason,
        miss=miss._replace(cause="stay") if miss and miss.cause == "safe" else miss,
        plain=failure.plain and _unsettled(failure.plain),
        hopeless=False,
    )


class _Turn:
    """One turn of a `Composite`. A cycle is its targets' stages, followed by the waypoints."""

    def __init__(
        self, session: Session, specification: Specification, legs: Legs, effort: Effort
    ) -> None:
        self.session, self.specification, self.legs = session, specification, legs
        self.effort = replace(effort, work=effort.attempt)

    def settled_cycle(self) -> list[Stage] | Failure:
        """One that keeps to the zone to stay in. The start need not, so it is never to blame."""
        session, (name, zone) = self.session, self.specification.targets[0]
        start = start_boxes(session, self.specification.start.region)[0]
        seed = Target(name, (state_to_settle_from(session, start, zone, self.effort),))
        # Once it has settled, `within` bounds only the first visits.
        within = self.specification.within if len(self.specification.targets) > 1 else None
        with session.settling():
            specification = replace(session.specification, start=seed, within=within)
            cycle = _Turn(session, specification, self.legs, self.effort).any_cycle()
        if isinstance(cycle, Failure):
            return _unsettled(cycle)
        return cycle

    def hurried(self, effort: Effort, is_entry: bool) -> Effort:
        """With haste, no pattern is longer than its leg's share of the times."""
        specification, legs = self.specification, len(self.specification.targets)
        shares = [effort.length]
        if specification.every is not None:
            shares.append(specification.every // (1 if is_entry else legs))
        if specification.within is not None and (is_entry or legs > 1):
            shares.append(specification.within // legs)
        return replace(effort, length=max(1, min(shares))) if effort.haste else effort

    def any_cycle(self) -> list[Stage] | Failure:
        """Through whole zones if the start needs them, or they look easy; else through parts."""
        targets = tuple(map(self.with_gap, self.specification.targets))
        if self.legs.by_waypoints and not all(self.is_in_start(each.region) for each in targets):
            cycle = self.whole_or_anchored_cycle(targets)
        else:
            cycle = self.cycle(targets, self.effort)
        if isinstance(cycle, Failure) and targets != self.specification.targets:
            return replace(cycle, hopeless=False)  # a thinner gap may yet do
        return cycle

    def with_gap(self, target: Target) -> Target:
        """The target, further from the obstacles in it, since cells next to one are hard."""
        problem = self.session.problem
        gap = tuning.OBSTACLE_GAP / tuning.GAP_SHRINKAGE**self.effort.round
        if gap < tuning.LEAST_GAP:
            return target
        gaps = [decimal_grain(gap * float(unit)) for unit in self.session.plant.scale[:, 0]]
        region = sure_readings(problem, target_zones(problem)[target.name], gaps)
        return Target(target.name, region or target.region)

    def whole_or_anchored_cycle(self, targets: Sequence[Target]) -> list[Stage] | Failure:
        """Anchors have their turn if whole zones fail, unless the start is to blame."""
        plain = None
        zones = [all_bounded(target.region) or [] for target in targets]
        if all(zones):
            with self.session.limited(tuning.WHOLE_ZONE_SHARE * self.session.work_left):
                whole = self.whole_cycle(targets, [box for zone in zones for box in zone])
            if not isinstance(whole, Failure) or is_doomed_start(self.specification, whole):
                return whole
            plain = whole.plain or whole
        start = start_boxes(self.session, self.specification.start.region)[0]
        anchored = self.anchored_cycle(start, targets)
        if isinstance(anchored, Failure):
            return replace(anchored, plain=anchored.plain or plain)
        return anchored

    def whole_cycle(self, targets: Sequence[Target], boxes: Sequence[Box]) -> list[Stage] | Failure:
        """With less effort if the targets' boxes do not look as if they could be held."""
        effort = self.effort
        if looks_holdable(self.session, boxes, effort):
            return self.cycle(targets, effort)
        brief = replace(effort, work=tuning.DOUBTFUL_WORK * effort.work)
        return self.cycle(targets, brief, waypoints=effort.round >= tuning.DOUBTFUL_ROUNDS)

    def anchored_cycle(self, start: Box, targets: Sequence[Target]) -> list[Stage] | Failure:
        """Stages whose regions are only a part of their zones."""
        session, source = self.session, self.specification.start.name
        names, zones = [each.name for each in targets], [each.region for each in targets]
        label = ", ".join(names)
        session.begin(Target(source, (start,)), label)
        session.activity = f"looking for an orbit through {label}"
        orbit = find_orbit(session, start, zones, self.effort)
        reason = "orbit" if orbit.exhausted else "route work"
        failure = Failure(start, reason, hopeless=orbit.exhausted, source=source, target=label)
        choices = list(anchor_regions(orbit, zones, session.plant))
        # From one zone to another, a pattern alone seldom hits so small a box.
        ways = (False, True) if len(zones) == 1 else (True,)
        share = replace(self.effort, work=tuning.ANCHOR_WORK * self.effort.work)
        for waypoints, boxes in itertools.product(ways, choices):
            anchors = [Target(name, (box,)) for name, box in zip(names, boxes, strict=True)]
            cycle = self.cycle(anchors, share, waypoints)
            if not isinstance(cycle, Failure):
                return cycle
            failure = replace(cycle, hopeless=False)
            if session.is_past():
                break
        return failure

    def cycle(
        self, regions: Sequence[Target], effort: Effort, waypoints: bool = True
    ) -> list[Stage] | Failure:
        """A stage for each region, which leads to the next one's."""
        stages, between = list[Stage](), list[Stage]()
        effort = self.hurried(effort, is_entry=False)
        for source, following in zip(regions, (*regions[1:], regions[0]), strict=True):
            leg = self.legs.solve(self.session, source, [following], effort, waypoints)
            if isinstance(leg, Failure):
                return leg
            stages.append(leg[0])
            between += leg[1:]
        return stages + between

    def enter(self, stages: Sequence[Stage]) -> Solution | Failure:
        """The stages, with whatever leads into them from the rest of the start."""
        (name, readings), recurrent = self.specification.start, self.specification.recurrent
        count = len(self.specification.targets)
        targets = [Target(stage.name, stage.region) for stage in stages[:count]]
        rest = subtract(readings, [box for target in targets for box in target.region])
        if not rest:
            return Solution(folded(self.session.problem, stages))
        # A frame of thin boxes is more work than the box that it surrounds.
        if recurrent and len(rest) > len(readings) + 1:
            rest = readings
        effort = self.hurried(self.effort, is_entry=True)
        entry = self.legs.solve(self.session, Target(name, rest), targets, effort)
        if isinstance(entry, Failure):
            return entry
        ordered = (*stages, *entry) if recurrent else (*entry, *stages)
        return Solution(folded(self.session.problem, ordered))

    def is_in_start(self, zone: Zone) -> bool:
        return all(covers(self.specification.start.region, box) for box in zone)
