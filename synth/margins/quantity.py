"""What a margin is asked of, and the problem in which it has another range."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from certify.errors import ProblemError
from certify.model.angles import angles_of
from certify.model.field import compile_field
from certify.model.problem import Problem
from certify.reader.scope import depends_on
from certify.reader.suggest import did_you_mean, quote
from certify.sets.boxes import Interval
from certify.sets.numbers import decimal_grain
from synth.floats.plant import Plant
from synth.result import QuantityKind
from synth.tuning import falsification as tuning


@dataclass(frozen=True)
class Quantity:
    problem: Problem
    name: str
    kind: QuantityKind
    stated: Interval
    """A sensor error of e has the range [0, e], of which only the high end moves."""
    step: Fraction
    """A widening that is neither trifling nor vast."""
    ceiling: Fraction | None = None
    """A high end beyond this means nothing more."""

    def problem_with(self, bounds: Interval) -> Problem:
        """A constant becomes a parameter. Zones and bounds that were computed from it stay."""
        problem, name = self.problem, self.name
        if self.kind == "sensor error":
            return replace(problem, sensor_error={**problem.sensor_error, name: bounds[1]})
        if self.kind == "disturbance":
            return replace(problem, disturbances={**problem.disturbances, name: bounds})
        definitions = {key: text for key, text in problem.definitions.items() if key != name}
        return replace(
            problem, parameters={**problem.parameters, name: bounds}, definitions=definitions
        )


def quantity_named(problem: Problem, name: str) -> Quantity:
    """Raises ProblemError if the name has no range that could be widened."""
    if name in problem.states:
        return _sensor_error(problem, name)
    kind: QuantityKind
    if name in problem.parameters:
        kind, stated = "parameter", problem.parameters[name]
    elif name in problem.disturbances:
        kind, stated = "disturbance", problem.disturbances[name]
    else:
        kind, stated = "constant", _constant(problem, name)
    low, high = stated
    if not _is_read_by_a_derivative(problem, name):
        raise _refusal(f"no derivative depends on {quote(name)}, so its value changes no run")
    is_single = kind == "constant" or low == high
    step = (abs(low) or 1) * tuning.STEP_OF_A_VALUE if is_single else high - low
    return Quantity(problem, name, kind, stated, step)


def _sensor_error(problem: Problem, state: str) -> Quantity:
    axis = problem.states.index(state)
    if not problem.measured[axis]:
        raise _refusal(f"{quote(state)} is not measured, so its sensor error is already infinite")
    error = Fraction(problem.error_bounds[axis])
    scale = float(Plant(problem).scale[axis, 0])
    step = error or decimal_grain(scale if math.isfinite(scale) else 1) * tuning.STEP_OF_A_VALUE
    half_turn = next((a.turn[1] / 2 for a in angles_of(problem) if a.axis == axis), None)
    return Quantity(problem, state, "sensor error", (Fraction(0), error), step, half_turn)


def _constant(problem: Problem, name: str) -> Interval:
    """Bounds on it, which are equal if it is rational."""
    if name not in problem.definitions:
        known = [*problem.parameters, *problem.disturbances, *problem.states, *problem.definitions]
        what = "a parameter, a disturbance, a constant, or a state for its sensor error"
        raise _refusal(f"{quote(name)} is not {what}{did_you_mean(name, known)}")
    try:
        field = compile_field([name], problem.definitions, {})
    except ProblemError:
        raise _refusal(f"{quote(name)} is a definition that varies, and no constant") from None
    fixed = [*problem.outputs, *chain(*problem.periodic.values())]
    if name in depends_on(fixed, problem.definitions):
        raise _refusal(
            f"a zone or the range of an angle is defined by {quote(name)}, so it cannot vary; "
            "give the derivatives a constant of their own"
        )
    if (term := field.terms[field.derivatives[0]]).op == "const":
        return term.value, term.value
    from certify.model.irrational import enclose_constant  # only then is Arb loaded

    return enclose_constant(field)


def _is_read_by_a_derivative(problem: Problem, name: str) -> bool:
    texts = [
        *problem.dynamics.values(),
        *(t for own in problem.modes.values() for t in own.values()),
    ]
    return name in depends_on(list(set(texts)), problem.definitions)


def _refusal(cause: str) -> ProblemError:
    return ProblemError(cause, key="margin")
