"""Numbers for expressions, equal only where the expressions of two problems mean the same."""

from collections.abc import Hashable
from typing import NamedTuple

from certify.errors import ProblemError
from certify.model.field import VectorField, compile_field
from certify.model.problem import Problem
from certify.model.substitution import fold

_COMMUTATIVE = ("add", "mul", "min", "max")


class _Mode(NamedTuple):
    """Two numbers for the derivative of each state."""

    shapes: dict[str, int]
    trees: dict[str, int]
    """Of the parse tree, after substitution. Empty if the mode has no `sign`."""
    is_plain: bool
    """Whether signs of one shape have one tree, so that the shapes tell which are shared."""


class Shapes:
    """A shape stands for the same operations on the same names.

    Definitions are expanded and constants folded, which changes neither value nor domain.
    """

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}

    def of_expression(self, problem: Problem, text: str) -> int:
        """The shape of an output or a constant."""
        try:
            field = compile_field([text], problem.definitions, {"state": problem.states})
        except ProblemError:  # past the reader's limits, so like nothing that it has read
            return self._number(object())
        return self._of_terms(field)[field.derivatives[0]]

    def differing_derivatives(
        self, certified: Problem, ours: str, wanted: Problem, theirs: str
    ) -> list[str]:
        """The states whose derivatives may differ between two modes."""
        try:
            first = self._of_mode(certified, ours)
        except ProblemError:  # past the reader's limits, which the wanted problem is not
            return list(wanted.states)
        second = self._of_mode(wanted, theirs)
        # sign(2*x) - sign(2*x) is 0, but sign(2*x) - sign(x*2), of the same shape, need not be.
        by_trees = not (first.is_plain and second.is_plain)
        return [
            state
            for state in wanted.states
            if first.shapes[state] != second.shapes[state]
            or (by_trees and first.trees.get(state) != second.trees.get(state))
        ]

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _of_terms(self, field: VectorField) -> list[int]:
        shapes: list[int] = []
        for term in field.terms:
            args = [shapes[arg] for arg in term.args]
            ordered = tuple(sorted(args) if term.op in _COMMUTATIVE else args)
            detail: str | int = 0 if term.op == "sign" else term.number
            if term.op in field.names:
                detail = field.names[term.op][term.number]
            shapes.append(self._number((term.op, ordered, detail, term.value)))
        return shapes

    def _of_mode(self, problem: Problem, label: str) -> _Mode:
        field = problem.vector_field(label)
        of_terms = self._of_terms(field)
        derivatives = (of_terms[term] for term in field.derivatives)
        shapes = dict(zip(problem.states, derivatives, strict=True))
        signs = {of_terms[place] for place, term in enumerate(field.terms) if term.op == "sign"}
        if not signs:
            return _Mode(shapes, {}, is_plain=True)
        trees, sign_trees = self._trees(problem, label)
        # Each tree has one shape. So if there are no more trees than shapes, no two share one.
        return _Mode(shapes, trees, is_plain=len(sign_trees) == len(signs))

    def _trees(self, problem: Problem, label: str) -> tuple[dict[str, int], set[int]]:
        """The parse tree of each derivative, and those of all the signs in them."""
        signs = set()

        def apply(op: str, args: list[int]) -> int:
            tree = self._number((op, *args))
            if op == "sign":
                signs.add(tree)
            return tree

        named = {**problem.definitions, **problem.dynamics, **problem.modes[label]}
        derivatives = [named.pop(state) for state in problem.states]
        trees = fold(derivatives, named, self._number, apply)
        return dict(zip(problem.states, trees, strict=True)), signs
