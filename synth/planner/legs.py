"""One leg of an objective, from a region into any of some stages, by the first solver that can."""

from collections.abc import Sequence
from dataclasses import replace

from certify.certificate.model import Cell, Stage
from certify.model.specification import Specification, Target
from synth.patterns.goals import Goal
from synth.solvers.effort import Effort
from synth.solvers.protocol import Failure, Solution, Solver
from synth.solvers.session import Session


class Legs:
    """A leg that is solved is kept for later turns, until a solution proves too slow."""

    def __init__(self, direct: Solver, by_waypoints: Solver | None = None) -> None:
        self.direct, self.by_waypoints = direct, by_waypoints
        self._solved: dict[tuple[Specification, int], Solution] = {}

    def solve(
        self,
        session: Session,
        source: Target,
        following: Sequence[Target],
        effort: Effort,
        waypoints: bool = True,
    ) -> list[Stage] | Failure:
        """The source's stage, and then the waypoints. Each solver gets `effort.work`."""
        choice = Goal(tuple((name, session.wrapping.unrolled(own)) for name, own in following))
        regions = tuple(box for each in following for box in each.region)
        target = Target(", ".join(each.name for each in following), regions)
        leg = Specification(source, (target,), recurrent=False)
        key = leg, effort.haste
        if key not in self._solved:
            found = self._try_solvers(session, leg, effort, waypoints)
            if isinstance(found, Failure):
                return found
            self._solved[key] = found

        def landed(cell: Cell) -> Cell:
            if cell.next != (target.name,):
                return cell
            return replace(cell, next=choice.landing(session.problem, cell.post))

        stages = self._solved[key].stages[:-1]
        return [replace(stage, cells=tuple(map(landed, stage.cells))) for stage in stages]

    def _try_solvers(
        self, session: Session, leg: Specification, effort: Effort, waypoints: bool
    ) -> Solution | Failure:
        source, target = leg.start.name, leg.targets[0].name
        session.begin(leg.start, target)
        found = self.direct.solve(session, leg, effort)
        if isinstance(found, Solution):
            return found
        plain = replace(found, source=source, target=target)
        if plain.hopeless or session.is_past() or not (waypoints and self.by_waypoints):
            return plain
        found = self.by_waypoints.solve(session, leg, effort)
        if isinstance(found, Solution):
            return found
        return replace(found, source=source, target=target, plain=plain)
