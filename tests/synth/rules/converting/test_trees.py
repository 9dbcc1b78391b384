"""Converted trees, against scikit-learn's own `predict`."""

import json
import math
import re
import struct
from fractions import Fraction

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

import synth
from certify import ProblemError
from synth.rules.converting.trees import last_on_the_left
from synth.rules.precedence import without_shadows
from synth.rules.source import open_rules
from tests.support.problems import thermostat
from tests.support.written_laws import decide, modes_on, plane

PLANE = plane()
POINTS = np.random.default_rng(0).uniform(-2, 2, (40, 2))
CORNERS = [(-1, -1), (-1, 1), (1, -1), (1, 1)]


def fitted(answers, points=CORNERS, kind=DecisionTreeClassifier):
    return kind(random_state=0).fit(points, answers)


def on_corners(tree, problem=PLANE, **options):
    return modes_on(open_rules(synth.convert_tree(problem, tree, **options), problem), CORNERS)


def doubles_around(x):
    return [math.nextafter(x, -math.inf), x, math.nextafter(x, math.inf)]


@pytest.mark.parametrize("threshold", [0.0, -0.0, 0.1, -0.1, 1.0, -1.0, 1 - 1e-12, 1e-46, 3e38])
def test_the_end_of_the_left_side(threshold):
    end, is_left = last_on_the_left(threshold)
    singles = (struct.unpack("f", struct.pack("f", x))[0] for x in doubles_around(float(end)))
    assert Fraction(float(end)) == end
    assert [x <= threshold for x in singles] == [True, is_left, False]


def test_it_decides_as_the_tree_on_and_beside_every_threshold():
    tree = fitted(np.random.default_rng(1).choice(["a", "b", "c"], len(POINTS)), POINTS)
    rules = without_shadows(open_rules(tree, PLANE))
    nodes, near = tree.tree_, [[], []]
    for feature, threshold in zip(nodes.feature, nodes.threshold, strict=True):
        if feature >= 0:
            near[feature] += [threshold, *doubles_around(float(last_on_the_left(threshold)[0]))]
    readings = [(x, v) for x in near[0] for v in near[1]]
    assert [decide(rules, reading).pattern[0] for reading in readings] == [*tree.predict(readings)]


def test_the_columns_may_be_named_in_any_order_and_may_lean():
    tree = fitted(["a", "a", "b", "b"])
    assert on_corners(tree) == list("aabb")
    assert on_corners(tree, features=["v", "x"]) == list("abab")
    assert on_corners(tree, features=["1.5 - s", "energy"]) == list("bbba")
    tree.feature_names_in_ = np.array(["v", "x"], dtype=object)
    assert on_corners(tree) == list("abab")


@pytest.mark.parametrize(
    ("answers", "kind", "patterns"),
    [
        (["a", "b", "c", "a"], DecisionTreeClassifier, None),
        ([1, -1, 0, 1], DecisionTreeClassifier, None),
        ([1.0, -1.0, 0.0, 1.0], DecisionTreeRegressor, None),
        ([0, 1, 2, 0], DecisionTreeClassifier, ["a", "b", "c"]),
        (["up", "down", "off", "up"], DecisionTreeClassifier, {"up": 1, "down": "b", "off": ["c"]}),
        ([0.7, -3.0, 0.2, 9.0], DecisionTreeRegressor, "nearest"),
        ([0.7, -3.0, 0.0, 9.0], DecisionTreeRegressor, np.sign),
    ],
)
def test_what_an_answer_may_be(answers, kind, patterns):
    assert on_corners(fitted(answers, kind=kind), patterns=patterns) == list("abca")


def test_an_output_for_each_input():
    keys = {"modes": None, "inputs": {"u": [0, 1], "w": [2, 3]}, "dynamics": {"x": "w", "v": "u"}}
    tree = fitted([[0, 2], [0, 3], [1, 2], [1, 3]])
    assert on_corners(tree, plane(**keys)) == ["u=0,w=2", "u=0,w=3", "u=1,w=2", "u=1,w=3"]


def test_a_split_on_missing_values_is_passed_over():
    tree = fitted(["a", "a", "b", "b"], [(0, 0), (1, 0), (math.nan, 0), (math.nan, 0)])
    assert on_corners(tree) == [*tree.predict(CORNERS)]


def test_a_delay():
    late, tree = plane(switching={"delay": 1}), fitted(["a", "a", "b", "b"])
    assert on_corners(tree, late, first_modes="c") == list("caab")
    with pytest.warns(UserWarning, match="is taken to get 'c'"):
        assert on_corners(tree, late) == list("caab")
    never_idle = plane(switching={"delay": 1}, modes={"a": {"u": 1}, "b": {"u": -1}})
    with pytest.raises(ProblemError, match="first_modes: the problem has a delay of 1"):
        synth.convert_tree(never_idle, tree)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (DecisionTreeClassifier(), {}, "is not fitted"),
        (RandomForestClassifier(), {}, "this is a RandomForestClassifier"),
        (make_pipeline(DecisionTreeClassifier()), {}, "synth.tabulate(problem, model.predict"),
        (fitted([0, 1, 2, 0]), {}, "the answer 2 names none of the modes"),
        (fitted([0.5] * 4, kind=DecisionTreeRegressor), {}, "or 'nearest'"),
        (fitted([0, 1, 2, 0]), {"patterns": ["a", "b"]}, "no entry for the answer 2"),
        (fitted(["a", "b"], [[0], [1]]), {}, "features: the tree has 1 columns"),
        (fitted(list("aabb")), {"features": ["x"]}, "expected 2 names"),
        (fitted(list("aabb")), {"features": ["X", "v"]}, "did you mean 'x'"),
        (fitted(list("aabb")), {"features": ["abs(x)", "v"]}, "not a sum of states"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        synth.convert_tree(PLANE, model, **options)


def test_a_tree_is_proved():
    result = synth.certify(thermostat(), fitted(["on", "off"], [[0.45], [0.55]]), jobs=1)
    assert json.loads(result.data)["producer"]["origin"] == result.origin
    assert result.origin == "a decision tree, converted exactly"
    assert [result.controller().step([x]) for x in (0.5 + 2**-25, 0.5 + 2**-24)] == ["on", "off"]
