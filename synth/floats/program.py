"""A vector field's straight-line program, run on floats or on numpy arrays."""

import copy
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from certify.model.field import Term, VectorField
from certify.sets.numbers import to_float

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Values: TypeAlias = Sequence[Any] | Array
"""One float or array for each variable of a kind."""


def _integer_power(exponent: int, base: Any) -> Any:
    if 2 <= exponent <= 6:  # far quicker than numpy's general power
        return math.prod([base] * (exponent - 1), start=base)
    return np.power(base, float(exponent))


def _power(base: Any, exponent: Any) -> Any:
    """NaN for a negative base, whatever the exponent. A positive power of 0 is exp(-inf) = 0."""
    return np.exp(exponent * np.log(base))


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "abs")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("asin", "acos", "atan", "exp", "log", "sqrt")},
    "sign": np.sign,
    "div": np.divide,
    "pow": _power,
    "min": np.minimum,
    "max": np.maximum,
}
_EXPONENTIALS = ("exp", "sinh", "cosh", "pow")


def _continued_root(x: Any) -> Any:
    return np.sqrt(np.maximum(x, 0.0))


def _continued_power(base: Any, exponent: Any) -> Any:
    return _power(np.where(exponent > 0, np.maximum(base, 0.0), base), exponent)


_CONTINUED: dict[Callable[..., Any], Callable[..., Any]] = {
    np.sqrt: _continued_root,
    _power: _continued_power,
}


def _operation(term: Term) -> Callable[..., Any]:
    return partial(_integer_power, term.number) if term.op == "ipow" else _OPERATIONS[term.op]


def _is_finite(value: Any) -> bool:
    """numpy takes many times as long over a single number."""
    return math.isfinite(value) if isinstance(value, float) else bool(np.isfinite(value).all())


class Program:
    """The derivatives as a function of the `varying` kinds of variable, the `fixed` ones given.

    What depends on no varying variable is worked out once. Outside a term's domain it gives NaN.
    """

    def __init__(
        self, field: VectorField, varying: Sequence[str], fixed: Mapping[str, Values]
    ) -> None:
        self._outputs = field.derivatives
        self._may_overflow = any(term.op in _EXPONENTIALS for term in field.terms)
        self._values: list[Any] = [None] * len(field.terms)
        self._loads: list[tuple[int, int, int]] = []
        self._steps: list[tuple[int, Callable[..., Any], int, int]] = []
        for index, term in enumerate(field.terms):
            if term.op in varying:
                self._loads.append((index, varying.index(term.op), term.number))
            elif term.op in fixed:
                self._values[index] = fixed[term.op][term.number]
            elif not term.args:
                self._values[index] = math.pi if term.op == "pi" else to_float(term.value)
            elif any(self._values[arg] is None for arg in term.args):
                second = term.args[1] if len(term.args) == 2 else -1
                self._steps.append((index, _operation(term), term.args[0], second))
            else:
                self._values[index] = _operation(term)(*(self._values[arg] for arg in term.args))
        self.jumps = [(index, first) for index, call, first, _ in self._steps if call is np.sign]
        """Each `sign` that varies, as its term and that of its argument."""

    def continued(self) -> "Program":
        """The same, but a square root or a positive power is 0 below 0."""
        twin = copy.copy(self)
        twin._steps = [
            (index, _CONTINUED.get(operation, operation), first, second)
            for index, operation, first, second in self._steps
        ]
        return twin

    def with_signs_given(self) -> "Program":
        """The same, with the value of each of `jumps` as a last kind of variable.

        After the derivatives it gives their arguments.
        """
        twin = copy.copy(self)
        twin._loads = self._loads + [(index, -1, k) for k, (index, _) in enumerate(self.jumps)]
        twin._steps = [step for step in self._steps if step[1] is not np.sign]
        twin._outputs = (*self._outputs, *(argument for _, argument in self.jumps))
        return twin

    def __call__(self, *variables: Values) -> tuple[Any, ...]:
        results = self._run(variables)
        if self._may_overflow and not all(map(_is_finite, results)):
            # exp(u)/(1 + exp(u)) is NaN from u = 710. Most processors' long doubles reach 11,000.
            longer = [[np.asarray(value, np.longdouble) for value in kind] for kind in variables]
            results = tuple(np.asarray(result, np.float64)[()] for result in self._run(longer))
        return results

    def _run(self, variables: Sequence[Values]) -> tuple[Any, ...]:
        values = self._values.copy()
        for index, kind, number in self._loads:
            values[index] = variables[kind][number]
        for index, operation, first, second in self._steps:
            if second < 0:
                values[index] = operation(values[first])
            else:
                values[index] = operation(values[first], values[second])
        return tuple(values[index] for index in self._outputs)


def compile_field(field: VectorField) -> Callable[[Values, Values, Values], tuple[Any, ...]]:
    """f(states, parameters, disturbances): each state's derivative, NaN where it has none."""
    with np.errstate(all="ignore"):
        program = Program(field, ("state", "parameter", "disturbance"), {})
    return np.errstate(all="ignore")(program.__call__)
