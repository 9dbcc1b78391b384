"""Small plants, and accurate runs of them that share no arithmetic with the integrator."""

import functools
import math
import operator
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy.integrate import ode

from certify.model.expression import Operation, parse_expression
from certify.reader.problem import build_problem

_OPERATIONS = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg")},
    "div": operator.truediv,
    "pow": math.pow,
    "abs": abs,
    "min": min,
    "max": max,
}


def plant(period, dynamics, **tables):
    """A problem with these derivatives and, unless `modes` is given, the one mode "m"."""
    tables.setdefault("modes", {"m": {}})
    states = tables.pop("states", list(dynamics))
    return build_problem(
        {"name": "test", "states": states, "period": str(period), "dynamics": dynamics, **tables}
    )


def box(*sides):
    """An exact box from pairs, or single numbers, each read as its decimal text."""
    pairs = (side if isinstance(side, tuple | list) else (side, side) for side in sides)
    return tuple((Fraction(str(low)), Fraction(str(high))) for low, high in pairs)


def widths(bounds):
    return [float(high - low) for low, high in bounds]


def _in_floats(name):
    return _OPERATIONS.get(name) or getattr(math, name)


def evaluate(text, values, definitions, function_of=_in_floats):
    """`function_of` gives the function for an operation's name."""
    return _compiled(text, function_of)(values, definitions)


@functools.lru_cache(maxsize=4096)
def _compiled(text, function_of):
    """A function of the values and the definitions. A run asks for it thousands of times."""
    stack = []
    for item in parse_expression(text).postfix:
        if isinstance(item, Operation):
            stack[-item.arity :] = [_applied(function_of(item.name), *stack[-item.arity :])]
        elif isinstance(item, str):
            stack.append(_named(item, function_of))
        else:
            stack.append(_constant(float(item)))
    return stack[0]


def _constant(number):
    return lambda values, given: number


def _named(name, function_of):
    def value(values, given):
        if name in given:
            return _compiled(given[name], function_of)(values, given)
        return math.pi if name == "pi" else values[name]

    return value


def _applied(function, first, second=None):
    if second is None:
        return lambda values, given: function(first(values, given))
    return lambda values, given: function(first(values, given), second(values, given))


def draw(random, low, high):
    """Mostly an end, where an enclosure is nearest to failing."""
    return float(random.choice([low, high, low, high, low + (high - low) * random.random()]))


def run(problem, start, pattern, random, samples=8):
    """One run from a point of `start`, under disturbances that switch at random instants.

    For each period, the states at `samples` + 1 evenly spaced instants, both ends included.
    """
    state = [draw(random, *side) for side in start]
    values = {name: draw(random, *side) for name, side in problem.parameters.items()}
    period, periods = float(problem.period), []
    instants = np.linspace(0, period, samples + 1)
    for index, mode in enumerate(pattern):
        given = {**problem.definitions, **problem.dynamics, **problem.modes[mode]}
        derivatives = [given.pop(name) for name in problem.states]

        def field(_, x, derivatives=derivatives, given=given):
            values.update(zip(problem.states, map(float, x), strict=True))
            try:
                return [evaluate(text, values, given) for text in derivatives]
            except ValueError:  # a trial step has left a term's domain; NaN makes it shorter
                return [math.nan] * len(derivatives)

        count = random.choice([0, 0, 1, 3]) if problem.disturbances else 0
        switches = {random.random() * period for _ in range(count)}
        points = [state]
        for begin, end in pairwise(sorted({*instants, *switches})):
            if begin in switches or index == begin == 0:
                values.update({n: draw(random, *s) for n, s in problem.disturbances.items()})
            state = _integrated(field, state, end - begin)
            if end in instants:
                points.append(state)
        periods.append(points)
    return periods


def _integrated(field, state, span):
    """The method of `solve_ivp`'s DOP853, from the interface whose loop is compiled.

    Time counts from 0, since a state near 0 gets a first step that a later time could not resolve.
    """
    solver = ode(field).set_integrator("dop853", rtol=1e-12, atol=1e-13, nsteps=10**6)
    state = solver.set_initial_value(state, 0).integrate(span)
    assert solver.successful(), solver.get_return_code()
    return state


def escapes(periods, tube, post):
    """Each point of a run that is outside its box by more than the reference's own error."""
    held = [("post", periods[-1][-1], post)]
    for index, (points, slices) in enumerate(zip(periods, tube, strict=True)):
        for sample, point in enumerate(points):
            place = Fraction(sample * len(slices), len(points) - 1)
            for k in {max(math.ceil(place) - 1, 0), min(math.floor(place), len(slices) - 1)}:
                held.append((f"period {index}, slice {k}", point, slices[k]))
    return [
        (where, float(x), float(low), float(high))
        for where, point, bounds in held
        for x, (low, high) in zip(point, bounds, strict=True)
        if not low - 1e-9 * (1 + abs(x)) <= x <= high + 1e-9 * (1 + abs(x))
    ]


def follow(integrator, start, pattern, effort=0, level=0):
    """Tube and Post of a single pass, with no bisection."""
    state, tube = integrator.start(start), []
    for mode in pattern:
        state = integrator.advance(state, mode, effort, level)
        tube.append(state.slices)
    return tube, state.box
