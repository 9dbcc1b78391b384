"""What a tree or a function answers, as a pattern of the problem's modes."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from certify.certificate.model import Pattern
from certify.errors import ProblemError
from certify.model.field import compile_field
from certify.model.problem import Problem
from certify.reader.suggest import listing
from certify.sets.numbers import to_float
from synth.io.labels import Vocabulary

Patterns: TypeAlias = Mapping[Any, Any] | Sequence[Any] | Callable[[Any], Any] | Literal["nearest"]
"""How to take an answer: look it up, pass it to a function, or take the nearest input values."""

_SAME_VALUE = 1e-12
"""Relative. A regressor's leaf is a mean, which may miss the value of its samples by a rounding."""


class Actions:
    def __init__(self, problem: Problem, patterns: Patterns | None = None) -> None:
        is_table = isinstance(patterns, Mapping | list | tuple)
        if not (patterns is None or is_table or callable(patterns) or patterns == "nearest"):
            raise ProblemError(
                "expected a mapping, a list, a function or 'nearest'", key="patterns"
            )
        self._patterns, self._modes = patterns, Vocabulary(problem.modes, "mode")
        self._inputs, self._values = _input_values(problem)

    def pattern(self, answer: object) -> Pattern:
        """A label, a pattern as a table spells it, a list of labels, or the inputs' values."""
        answer = _plain(self._translated(_plain(answer)))
        items = answer if isinstance(answer, tuple) else (answer,)
        if isinstance(answer, str):
            return self._modes.read(answer)
        if items and all(isinstance(item, str) for item in items):
            return tuple(mode for item in items for mode in self._label_or_pattern(item))
        if items and all(isinstance(item, numbers.Real) for item in items):
            return (self._mode_of(tuple(map(float, items))),)
        raise ProblemError(
            f"the answer {answer!r:.60} is no mode, pattern or input value; give `patterns`"
        )

    def _label_or_pattern(self, text: str) -> Pattern:
        return (text,) if text in self._modes.labels else self._modes.read(text)

    def _translated(self, answer: Any) -> object:
        patterns = self._patterns
        if patterns is None or isinstance(patterns, str):
            return answer
        if callable(patterns):
            return patterns(answer)
        table = patterns if isinstance(patterns, Mapping) else dict(enumerate(patterns))
        if answer not in table:
            raise ProblemError(f"there is no entry for the answer {answer!r:.60}", key="patterns")
        return table[answer]

    def _mode_of(self, given: tuple[float, ...]) -> str:
        """A number is never taken for a mode's place in the list, which nothing would confirm."""
        values = {mode: own for mode, own in self._values.items() if len(own) == len(given)}
        if self._patterns == "nearest" and values and all(map(math.isfinite, given)):
            return min(values, key=lambda mode: math.dist(values[mode], given))
        modes = [mode for mode, own in values.items() if all(map(_is_same, own, given))]
        shown = ", ".join(f"{value:.15g}" for value in given)
        if shown in self._modes.labels and shown not in modes:
            modes.append(shown)
        if len(modes) == 1:
            return modes[0]
        if modes:
            raise ProblemError(
                f"the answer {shown} could be any of {listing(modes)}; give `patterns`"
            )
        inputs = f", nor gives {', '.join(self._inputs)} as one does" if self._values else ""
        nearest = ", or 'nearest' for the mode with the nearest input values" * bool(values)
        raise ProblemError(
            f"the answer {shown} names none of the modes {listing(self._modes.labels)}{inputs}. "
            f"Give `patterns`: a mapping or a function from answers to modes{nearest}"
        )


def _is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_VALUE)


def _plain(answer: Any) -> Any:
    """Python's own values for an array's or a tensor's, and one value for a list of one."""
    if getattr(getattr(answer, "dtype", None), "name", "") == "float32":
        answer = answer.astype(str).astype(float)  # its shortest decimal, so that 0.1 is 0.1
    if hasattr(answer, "tolist"):
        answer = answer.tolist()
    if isinstance(answer, list | tuple):
        items = tuple(map(_plain, answer))
        return items[0] if len(items) == 1 else items
    return answer


def _input_values(problem: Problem) -> tuple[list[str], dict[str, tuple[float, ...]]]:
    """The inputs, and their values in each mode that gives every one a rational constant."""
    names = (name for given in problem.modes.values() for name in given)
    inputs = [name for name in dict.fromkeys(names) if name not in problem.states]
    variables = {
        "state": problem.states,
        "parameter": tuple(problem.parameters),
        "disturbance": tuple(problem.disturbances),
    }
    values = {}
    for mode, given in problem.modes.items():
        if inputs and all(name in given for name in inputs):
            field = compile_field(inputs, {**problem.definitions, **given}, variables)
            terms = [field.terms[place] for place in field.derivatives]
            if all(term.op == "const" for term in terms):
                values[mode] = tuple(to_float(term.value) for term in terms)
    return inputs, values
