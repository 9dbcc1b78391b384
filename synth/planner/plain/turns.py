"""A turn of a solver that needs a plain problem, and what is kept of its answer."""

from collections import Counter
from dataclasses import replace

from certify.model.specification import Specification, objective_of, start_states, state_bounds
from synth import tuning
from synth.planner.plain.reduction import Reduction, Reductions, beyond_plain
from synth.planner.plain.room import empty_target, unsafe_start
from synth.solvers.effort import Effort
from synth.solvers.game import Game
from synth.solvers.protocol import Failure, Solution, Solver, Times
from synth.solvers.session import Session

_OF_BOXES = {
    "doomed": "state",
    "no room": "thin zone",
    "unsafe start": "start at an edge",
    "start on obstacle": "start at an edge",
}
"""What a failure still shows, if it came from boxes that only approximate the zones."""


class PlainTurns:
    """One is made for each synthesis."""

    def __init__(self) -> None:
        self.best: Times | None = None
        """Of the quickest controller that was too slow."""
        self._haste: Counter[Solver] = Counter()

    def take(self, session: Session, solver: Solver, effort: Effort) -> Solution | Failure:
        """A solution of the user's own problem, in time. The first slow one gets a second try."""
        start = session.specification.start
        if reason := beyond_plain(session.problem):
            return Failure(start.region[0], reason, hopeless=True, source=start.name)
        # A grid takes a zone of many boxes as easily as one of few.
        first = tuning.FINEST_BOXING if isinstance(solver, Game) else effort.round
        reduction, failure = _with_room(session, first)
        if failure:
            return _as_known(reduction, failure)
        while True:
            found = _solve(session, reduction, solver, replace(effort, haste=self._haste[solver]))
            if isinstance(found, Failure):
                return _as_known(reduction, found)
            if timely := self._timely(reduction, found):
                return timely
            self._haste[solver] += 1
            if self._haste[solver] > 1:
                return Failure(start.region[0], "slow", source=start.name)

    def _timely(self, reduction: Reduction, solution: Solution) -> Solution | None:
        """The solution, with the initial stages from which it is in time. None if it is slow."""
        goal = objective_of(reduction.original)
        if not goal.is_timed:
            return solution
        from synth.planner.plain.timetable import Timetable

        timetable = Timetable(reduction, solution.stages, start_states(reduction.problem))
        initial = timetable.quickest()
        times = timetable.times(initial)
        if not times.excess(goal):
            is_all = len(initial) == len(solution.stages)
            return replace(solution, initial=None if is_all else initial)
        if self.best is None or times.excess(goal) < self.best.excess(goal):
            self.best = times
        return None


class Posed:
    """A solver of plain problems, as one of the user's own."""

    def __init__(self, turns: PlainTurns, solver: Solver) -> None:
        self.turns, self.solver = turns, solver

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        return self.turns.take(session, self.solver, effort)


def _with_room(session: Session, fineness: int) -> tuple[Reduction, Failure | None]:
    """The first reduction from this one on whose zones leave room; or the last, and why not."""
    while True:
        reduction = session.shared.derived(Reductions).at(fineness)
        failure = _lack_of_room(session, reduction)
        if failure is None or reduction.is_final:
            return reduction, failure
        fineness += 1


def _lack_of_room(session: Session, reduction: Reduction) -> Failure | None:
    if label := reduction.thin_zone:
        box = state_bounds(reduction.original, reduction.original.zones[label])[0]
        return Failure(box, "thin zone", hopeless=True, source=label)
    with session.posing(reduction.problem):
        problem, specification = session.problem, session.specification
        return empty_target(problem, specification) or unsafe_start(problem, specification)


def _solve(
    session: Session, reduction: Reduction, solver: Solver, effort: Effort
) -> Solution | Failure:
    with session.posing(reduction.problem):
        found = solver.solve(session, session.specification, effort)
    if isinstance(found, Failure):
        return found
    return replace(found, stages=reduction.restored(found.stages))


def _as_known(reduction: Reduction, failure: Failure) -> Failure:
    """With no more than it shows of the user's own problem."""
    reason = failure.reason
    if reduction.original.outputs:
        reason = _OF_BOXES.get(reason, reason)
    elif reduction.original.switching and reason == "doomed":
        reason = "state"  # a mode may be held for less long than it was here
    return replace(failure, reason=reason, hopeless=failure.hopeless and reduction.is_final)
