"""A start zone that only outputs bound, as a disc. The checker must bisect it from a box."""

import math

from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.model.specification import objective_of
from certify.sets.boxes import ZoneBox, show
from synth.planner.plain.reduction import Reductions
from synth.solvers.session import Session


def require_bounded_start(session: Session) -> None:
    """Raises ProblemError, before any search, if the checker could not confirm a start zone."""
    problem = session.problem
    for label in objective_of(problem).start if problem.outputs else ():
        axes = sorted({axis for box in problem.zones[label] for axis in _loose_axes(problem, box)})
        if not axes:
            continue
        names = [problem.states[axis] for axis in axes]
        cause = (
            f"the start zone {label!r} bounds a definition that is not linear, so it must bound "
            f"{', '.join(names)} too"
        )
        boxing = session.shared.derived(Reductions).boxing
        if boxing and (whole := boxing.hull_of(label)):
            cause += f"; it seems to lie within {show(tuple(whole[axis] for axis in axes), names)}"
        raise ProblemError(cause, key="objective.start")


def _loose_axes(problem: Problem, box: ZoneBox) -> set[int]:
    """The states with no bound that the box's nonlinear outputs read."""
    from certify.flow.lowering import lower_field
    from certify.flow.program import UndefinedError

    read = set()
    for name, side in zip(problem.outputs, box[len(problem.states) :], strict=True):
        if side == (-math.inf, math.inf):
            continue
        field = problem.output_field(name)
        try:
            is_affine = not lower_field(problem, field).nodes
        except UndefinedError:
            is_affine = False
        if not is_affine:
            read |= {axis for _, axis in field.reads[field.derivatives[0]]}
    endless = {axis for axis in read if box[axis][1] - box[axis][0] == math.inf}
    return {axis for axis in endless if problem.states[axis] not in problem.periodic}
