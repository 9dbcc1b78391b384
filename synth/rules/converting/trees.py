"""A fitted decision tree of scikit-learn, as a table that decides as it does on every reading.

The tree is read through its attributes, so scikit-learn is never imported.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from certify.certificate.model import Pattern
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.entry import Entry
from certify.reader.suggest import listing, quote
from certify.sets.matrices import Row
from synth.rules.converting.actions import Actions, Patterns
from synth.rules.converting.rule_table import RuleTable
from synth.rules.converting.writing import make_table
from synth.rules.laws.conditions import Case, both, half_space, leans
from synth.rules.laws.expressions import Expressions
from synth.rules.laws.framing import Framing
from synth.rules.laws.piecewise import Affine, as_constant
from synth.rules.thresholds import closure

_LEAF = -1
"""What a leaf has in place of its children's numbers."""
_LARGEST = float(np.finfo(np.float32).max)
_ORIGIN = "a decision tree, converted exactly"
_TABULATE = "synth.tabulate(problem, model.predict, batched=True)"


def convert_tree(
    problem: Problem,
    tree: object,
    *,
    features: Sequence[str] | None = None,
    patterns: Patterns | None = None,
    first_modes: str | Sequence[str] | None = None,
) -> RuleTable:
    """The table that does what a fitted `DecisionTreeClassifier` or `DecisionTreeRegressor` does.

    `features` are the tree's columns, each a state or an affine expression. By default they are
    the names that it was fitted with, or else the states in order. A class, or a regressor's value,
    is a mode, a pattern, or the value of the inputs; for any other, `patterns` is a mapping or a
    function that gives one, or "nearest". With a delay, `first_modes` apply until the first
    decision takes effect. Raises ProblemError.
    """
    _require_fitted_tree(tree)
    splits = _Splits(problem, tree, features)
    leaves = list(splits.leaves(_node_patterns(tree, Actions(problem, patterns))))
    framing = Framing(problem, [case for case, _ in leaves], splits.rows)
    rows = ((closure(framing.box(case)), pattern) for case, pattern in leaves)
    return make_table(problem, rows, _ORIGIN, first_modes, framing.frame)


def last_on_the_left(threshold: float) -> tuple[Fraction, bool]:
    """Where float32(x) <= threshold ends among the real numbers, and whether it holds there.

    Rounding keeps order. So the end is midway from the greatest float32 that passes to the next.
    That point itself is rounded to the one whose last bit is 0.
    """
    below = np.float32(threshold)
    if float(below) > threshold:
        below = np.nextafter(below, np.float32(-math.inf))
    above = np.nextafter(below, np.float32(math.inf))
    is_even = int(below.view(np.uint32)) % 2 == 0
    return (Fraction(float(below)) + Fraction(float(above))) / 2, is_even


class _Splits:
    def __init__(self, problem: Problem, tree: Any, features: Sequence[str] | None) -> None:
        self._nodes = tree.tree_
        self._names = _feature_names(problem, tree, features)
        self._expressions = Expressions(problem, {}, {})
        self._feature = cache(self._read_feature)
        self.rows: dict[Row, Row] = {}
        """For each direction, the multiple of it that is its feature."""

    def leaves(self, patterns: Sequence[Pattern | None]) -> Iterator[tuple[Case, Pattern]]:
        """Of two children, the one that has their threshold comes first. Each covers its own
        closed box, so the first closed box that holds a reading is that of the reading's leaf.
        """
        pending: list[tuple[int, Case]] = [(0, {})]
        while pending:
            node, case = pending.pop()
            if pattern := patterns[node]:
                yield case, pattern
                continue
            for child, side in reversed(self._children(node)):
                pending += [(child, narrower) for narrower in both(case, side)]

    def _children(self, node: int) -> list[tuple[int, Case]]:
        left, right = self._nodes.children_left[node], self._nodes.children_right[node]
        threshold = float(self._nodes.threshold[node])
        if not -_LARGEST <= threshold < _LARGEST:  # such a split only sets missing values apart
            return [(left if threshold > 0 else right, {})]
        end, is_left = last_on_the_left(threshold)
        feature = self._feature(int(self._nodes.feature[node]))
        lead = next(filter(None, feature.factors))
        direction = tuple(factor / lead for factor in feature.factors)
        size = abs(lead) if leans(direction) else 1
        self.rows.setdefault(direction, tuple(size * factor for factor in direction))
        bound = (end - feature.offset) / lead
        children = [
            (left, half_space(direction, bound, is_below=lead > 0, is_strict=not is_left)),
            (right, half_space(direction, bound, is_below=lead < 0, is_strict=is_left)),
        ]
        return children if is_left else children[::-1]

    def _read_feature(self, column: int) -> Affine:
        name = self._names[column]
        try:
            function = self._expressions.function(Entry(name))
        except ProblemError as error:
            raise ProblemError(f"column {column}: {error.cause}", key="features") from None
        if not isinstance(function, Affine) or not function.is_exact or as_constant(function):
            raise ProblemError(
                f"{quote(name)} is not a sum of states with rational factors; use `synth.tabulate`",
                key="features",
            )
        return function


def _feature_names(problem: Problem, tree: Any, features: Sequence[str] | None) -> list[str]:
    count = tree.n_features_in_
    if features is None:
        features = getattr(tree, "feature_names_in_", None)
    if features is not None:
        names = [features] if isinstance(features, str) else list(features)
        if len(names) != count or not all(isinstance(name, str) for name in names):
            raise ProblemError(f"expected {count} names, one for each column", key="features")
        return [*map(str, names)]
    measured = [state for state, own in zip(problem.states, problem.measured, strict=True) if own]
    for states in (list(problem.states), measured):
        if len(states) == count:
            return states
    raise ProblemError(
        f"the tree has {count} columns, but the states are {listing(problem.states)}; "
        "name its columns",
        key="features",
    )


def _node_patterns(tree: Any, actions: Actions) -> list[Pattern | None]:
    """For each node, the pattern of all its leaves, if they have the same."""
    nodes, classes = tree.tree_, getattr(tree, "classes_", None)
    if classes is not None and tree.n_outputs_ == 1:
        # A class that no leaf has may still show that the classes are not what they seem.
        for label in classes:
            actions.pattern(label)
        classes = [classes]
    patterns: list[Pattern | None] = [None] * nodes.node_count
    values, lefts, rights = nodes.value, nodes.children_left, nodes.children_right
    for node in reversed(range(nodes.node_count)):  # a child's number is above its parent's
        if lefts[node] == _LEAF:
            patterns[node] = actions.pattern(_prediction(values[node], classes))
        elif patterns[lefts[node]] == patterns[rights[node]]:
            patterns[node] = patterns[lefts[node]]
    return patterns


def _prediction(value: Any, classes: Any) -> list[object]:
    """For each output. Of classes that are equally likely, `predict` too takes the first."""
    if classes is None:
        return list(value[:, 0])
    return [own[np.argmax(row[: len(own)])] for own, row in zip(classes, value, strict=True)]


def _require_fitted_tree(tree: object) -> None:
    kind = type(tree).__name__
    if hasattr(tree, "best_estimator_"):
        raise ProblemError(f"this is a {kind}; give its `best_estimator_`")
    if not any(base.__name__ == "BaseDecisionTree" for base in type(tree).__mro__):
        raise ProblemError(
            f"only a single decision tree is converted exactly, and this is a {kind}. For a "
            f"forest, a pipeline or another model, prove the table of {_TABULATE}"
        )
    if not type(tree).predict.__module__.startswith("sklearn."):  # type: ignore[attr-defined]
        raise ProblemError(f"{kind} has a `predict` of its own, so prove the table of {_TABULATE}")
    if not hasattr(tree, "tree_"):
        raise ProblemError(f"the {kind} is not fitted; call its `fit` first")
