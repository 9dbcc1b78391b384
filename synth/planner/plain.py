"""The turns of the solvers whose cells have one tube each, which need a plain problem."""

from certify.model.problem import Problem
from certify.model.specification import Specification
from synth.planner.room import empty_target, unsafe_start
from synth.solvers.effort import Effort
from synth.solvers.protocol import Failure, Solution, Solver
from synth.solvers.session import Session


def beyond_plain(problem: Problem) -> str | None:
    """The reason of the failure, if those solvers cannot take the problem."""
    if not all(problem.measured):
        return "unmeasured"
    if problem.switching:
        return "switching"
    objective = problem.objective
    is_timed = objective and (objective.within is not None or objective.every is not None)
    if problem.outputs or problem.periodic or is_timed or (objective and objective.stay):
        return "not plain"
    return None


class PlainTurns:
    """One is made for each synthesis."""

    def __init__(self, session: Session) -> None:
        self.session = session

    def of(self, solver: Solver) -> Solver:
        """The solver, as one of the user's own problem."""
        return _Posed(solver)


class _Posed:
    def __init__(self, solver: Solver) -> None:
        self.solver = solver

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        problem, start = session.problem, specification.start
        if reason := beyond_plain(problem):
            return Failure(start.region[0], reason, hopeless=True, source=start.name)
        failure = empty_target(problem, specification) or unsafe_start(problem, specification)
        return failure or self.solver.solve(session, specification, effort)
