"""With a `[cost]`: give each cell the cheapest pattern that works for its box."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

from certify.certificate.model import AnyStage, Cell, Certificate, Pattern, Stage
from certify.model.specification import objective_of, start_states, state_bounds
from certify.sets.index import BoxIndex
from certify.sets.zones import intersect
from synth import tuning
from synth.patterns.goals import Goal
from synth.patterns.validated import pattern_cost
from synth.planner.plain.holding import in_short_periods, longest_hold
from synth.planner.plain.reduction import Reduction, Reductions, beyond_plain
from synth.solvers.folding import folded
from synth.solvers.merging import Pair, merge_pairs
from synth.solvers.session import Session
from synth.solvers.tasks import Claim


def cheapen(session: Session, certificate: Certificate, length: int) -> Sequence[AnyStage]:
    """The same stages. A cell may land in any stage that its own stage already leads to.

    Where that is too slow, no pattern may grow longer; and if that is too, nothing changes. Nor do
    cells with parts, since a part's proof leans on the patterns before it.
    """
    stages = [Stage(s.name, s.region, _with_tubes(s)) for s in certificate.stages]
    if stages != list(certificate.stages) or beyond_plain(session.problem):
        return certificate.stages
    reduction = session.shared.derived(Reductions).at(tuning.FINEST_BOXING)
    with session.posing(reduction.problem):
        # A cheaper pattern may end on a seam, where the others kept clear of it.
        whole = folded(session.problem, stages)
        for longest in (length, None):
            cheaper = [_Thrift(session, reduction, whole, each).stage(longest) for each in whole]
            if _is_in_time(reduction, certificate, cheaper):
                return cheaper
    return certificate.stages


def _with_tubes(stage: AnyStage) -> tuple[Cell, ...]:
    return tuple(cell for cell in stage.cells if isinstance(cell, Cell))


def _is_in_time(reduction: Reduction, certificate: Certificate, stages: Sequence[Stage]) -> bool:
    goal = objective_of(certificate.problem)
    if not goal.is_timed:
        return True
    from synth.planner.plain.timetable import Timetable

    # With `--maximal`, the certificate's start is only the part that is won.
    zones = certificate.problem.zones
    given = tuple(box for label in goal.start for box in zones[label])
    start = reduction.wrapping.wrapped(state_bounds(certificate.problem, given))
    start = intersect(start, start_states(reduction.problem))
    return not Timetable(reduction, stages, start).times(certificate.initial_stages).excess(goal)


class _Thrift:
    """For one stage. Claims are about the plain problem, and cells about the user's own."""

    def __init__(
        self, session: Session, reduction: Reduction, stages: Sequence[Stage], own: Stage
    ) -> None:
        self.session, self.own, self.problem = session, own, reduction.original
        self.names, self.hold = tuple(self.problem.modes), longest_hold(self.problem)
        regions = {stage.name: stage.region for stage in stages}
        following = dict.fromkeys(name for cell in own.cells for name in cell.next)
        self.goal = Goal(tuple((n, session.wrapping.unrolled(regions[n])) for n in following))

    def stage(self, length: int | None) -> Stage:
        """With no `length`, each pattern is at most as long as the one that it replaces."""
        if not self.own.cells:
            return self.own
        self.session.activity = f"choosing the cheapest patterns for {self.own.name}"
        with self.session.settling() if self._is_settled() else nullcontext():
            cells = self._merged(self._cheapest(length))
        return replace(self.own, cells=tuple(sorted(cells, key=lambda cell: cell.box)))

    def _is_settled(self) -> bool:
        """Whether all its tubes keep to the zone to stay in, as they then must go on doing."""
        stay = self.session.specification.stay
        boxes = (box for cell in self.own.cells for period in cell.tube for box in period)
        return stay is not None and all(map(BoxIndex(stay).covers, boxes))

    def _cheapest(self, length: int | None) -> list[Cell]:
        """Each cell, or one on its box with a cheaper pattern."""
        cells = self.own.cells
        most = max(length or 0, *(len(cell.pattern) for cell in cells)) // self.hold
        limits = [most if length else len(cell.pattern) // self.hold for cell in cells]
        shared = tuning.CHEAPEST_CELLS * tuning.CHEAPEST_BREADTH // len(cells)
        breadth = max(tuning.MIN_CHEAPEST_BREADTH, min(tuning.CHEAPEST_BREADTH, shared))
        claims = {}
        for limit in sorted(set(limits)):
            places = [place for place, own in enumerate(limits) if own == limit]
            boxes = [cells[place].box for place in places]
            findings = self.session.find(boxes, self.goal, limit, breadth, cheapest=True)
            for place, finding in zip(places, findings, strict=True):
                bound = pattern_cost(self.problem, cells[place].pattern)
                if cheaper := [
                    modes
                    for modes in finding.patterns
                    if pattern_cost(self.problem, self._pattern(modes)) < bound
                ]:
                    claims[place] = Claim(cells[place].box, cheaper, self.goal)
        proved = self._proved(claims)
        return [proved.get(place, cell) for place, cell in enumerate(cells)]

    def _merged(self, cells: list[Cell]) -> list[Cell]:
        """Join neighbours whose cheapest pattern is the same: it is their union's cheapest too."""
        numbers = {mode: number for number, mode in enumerate(self.names)}

        def join(pairs: Sequence[Pair[Cell]]) -> list[Cell | None]:
            claims = {
                place: Claim(union, [[numbers[m] for m in one.pattern[:: self.hold]]], self.goal)
                for place, (one, other, union) in enumerate(pairs)
                if one.pattern == other.pattern
            }
            proved = self._proved(claims)
            return [proved.get(place) for place in range(len(pairs))]

        return merge_pairs(cells, lambda cell: cell.box, join)

    def _pattern(self, modes: Sequence[int]) -> Pattern:
        return tuple(self.names[mode] for mode in modes for _ in range(self.hold))

    def _proved(self, claims: dict[int, Claim]) -> dict[int, Cell]:
        results = zip(claims, self.session.prove(list(claims.values())), strict=True)
        return {
            place: in_short_periods(cell, self.hold)
            for place, cell in results
            if isinstance(cell, Cell)
        }
