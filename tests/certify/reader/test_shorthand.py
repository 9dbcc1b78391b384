"""The functions that the reader rewrites keep their value, and stay small and tight."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from checker.equations.graph import MOVING, Graph
from checker.equations.program import Program
from checker.equations.substitution import substitute
from checker.equations.syntax import SIGN, exact
from tests.support.expressions import value, with_term
from tests.support.problems import is_well_formed, refusal, thermostat


def checkers_graph(problem):
    graph = Graph()
    return graph, substitute(graph, ["f"], {"x": MOVING}, dict(problem.definitions), 2)


def checkers_range(problem, low, high):
    graph, (root,) = checkers_graph(problem)
    ends = Program(graph, [root]).ranges({0: (exact(str(low)), exact(str(high)))})[root]
    return tuple(Fraction(str(end)) for end in ends)


def random_formula(draw, depth):
    """A text, and the function of x that it means."""
    if depth == 0:
        return draw.choice(
            [("x", lambda x: x), ("-x", lambda x: -x), ("x - 1", lambda x: x - 1),
             ("+2", lambda x: 2), ("0", lambda x: 0), ("x/3", lambda x: x / 3)]
        )  # fmt: skip
    (a, f), (b, g), (c, h) = (random_formula(draw, draw.randrange(depth)) for _ in range(3))
    return draw.choice(
        [
            (f"1 - clip({a}, -1, 1/2)^2", lambda x: 1 - np.clip(f(x), -1, 0.5) ** 2),
            (f"-pow({a}, 1 + 1)^3", lambda x: -(f(x) ** 6)),
            (f"2/hypot({a}, -1)", lambda x: 2 / math.hypot(f(x), 1)),
            (f"1/log10(2 + abs({a}))", lambda x: 1 / math.log10(2 + abs(f(x)))),
            (f"2^log2(1 + abs({a})) - ln(3)", lambda x: 1 + abs(f(x)) - math.log(3)),
            (f"3*if({a} > x - 0.123, {b}, {c})", lambda x: 3 * (g if f(x) > x - 0.123 else h)(x)),
            (f"if((0.321 <= {a}), {b}, {c})", lambda x: (g if f(x) >= 0.321 else h)(x)),
            (f"-if({a} < -0.21, {b}, {c})", lambda x: -(g if f(x) < -0.21 else h)(x)),
            (
                f"1 - interp({a}, [-1, 0, 1/2, 1 + 1], [{b}, -1, -1, {c},])",
                lambda x: 1 - np.interp(f(x), [-1, 0, 0.5, 2], [g(x), -1, -1, h(x)]),
            ),
        ]
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_rewritten_expression_has_the_same_value(seed):
    draw = random.Random(seed)
    text, meant = random_formula(draw, 4)
    problem = with_term(text)
    for x in (draw.uniform(-3, 3) for _ in range(8)):
        assert value(problem, x) == pytest.approx(meant(x), rel=1e-7, abs=1e-7), text
    assert is_well_formed(problem)


@pytest.mark.parametrize(
    ("text", "box", "bounds"),
    [
        ("if(x > 0, 11, 10)", (-1, 1), (10, 11)),
        ("if(x >= 0, 11, 10)", (0, 0), (10, 11)),
        ("if(x < 0, -5*x, 0)", (-2, -1), (5, 10)),
        ("if(x < 0, -5*x, 0)", (1, 2), (0, 0)),
        ("if(x > 3, 7, if(x > 0, x^2, 1))", (1, 2), (1, 4)),
        ("if(1 >= 1, 2, 3)", (0, 0), (2, 3)),
        ("if(2 > 1, 2, 3)", (0, 0), (2, 2)),
        ("interp(x, [0, 2, 4, 8], [1, 5, 3, 3])", (1, 2), (3, 5)),
        ("interp(x, [0, 2, 4, 8], [1, 5, 3, 3])", (3, 99), (3, 4)),
        ("interp(x, [0, 2, 4], [0, 5, 6])", (-9, 9), (0, 6)),
        ("clip(x, 0, 1)", (-9, 9), (0, 1)),
        ("if(x ≥ π, 1, 0)", (0, 3), (0, 0)),
    ],
)
def test_plain_intervals_give_the_exact_range(text, box, bounds):
    assert checkers_range(with_term(text), *box) == bounds


@pytest.mark.parametrize(
    "text", ["if(x > 5, log(x^2), 1)", "interp(log(x), [0, 1], [2, 2])", "pow(1/x, 0)"]
)
def test_no_domain_is_lost(text):
    with pytest.raises(ArithmeticError):
        checkers_range(with_term(text), 0, 0)


@pytest.mark.parametrize(
    "text",
    [
        "if(x > x^2, 1, 2) + if(x < x^2, 3, 4) + if(x^2 <= (x), 5, 6) + if(x^2 > x, 7, 8)",
        "if(0 < x, 1, 2) + if(x <= 0.0, 3, 4) + sign(x)",
        "if(2 > x, 1, 2) + sign(x - 2)",
    ],
)
def test_conditions_on_one_surface_share_a_sign(text):
    graph, _ = checkers_graph(with_term(text))
    assert [node.operation for node in graph.nodes].count(SIGN) == 1


@pytest.mark.parametrize(
    "layer",
    ["interp({}, [0, 1, 2, 3], [0, 2, 1, 3])", "if({} > 1, x, -x)", "if(x > 1, x^2, {})",
     "interp(x, [0, 1, 2], [0, {}, 1])", "hypot(1, clip({}, 0, 1))"],
)  # fmt: skip
def test_nested_calls_grow_linearly(layer):
    text = "x"
    for _ in range(20):
        text = layer.format(text)
    problem = with_term(text)
    assert sum(map(len, problem.definitions.values())) < 8 * len(text)
    assert is_well_formed(problem)


LONG = "x + x^2 + x^3 + x^4 + x^5 + x^6 + x^7 + x^8"


def test_an_added_definition_takes_no_name_of_the_problem_and_gives_none():
    table = f"interp({LONG}, [0, 1, 2], [0, 1, 3])"
    problem = with_term(table, definitions={"term_1": "5"})
    assert (problem.definitions["term_1"], problem.definitions["term_2"]) == ("5", LONG)
    assert "unknown name 'term_1'" in refusal(definitions={"f": table, "g": "term_1"})
    assert "f -> f." in refusal(definitions={"f": table.replace("x^8", "f^8")})


def test_a_table_of_constants_is_an_exact_constant():
    long = "1/2" + " + 0" * 20
    problem = thermostat(period=f"interp({long}, [0, 1, 2], [0, 1/5, 1])")
    assert problem == thermostat()


@pytest.mark.parametrize("name", ["sign", "ln", "if", "pow", "clip", "interp", "else", "mod"])
def test_a_word_of_the_language_may_still_be_a_name(name):
    problem = with_term(f"{name}*hypot(x, {name})", constants={name: 4})
    assert (value(problem, 3), problem.notices) == (20, ())
    assert is_well_formed(problem)


def test_a_label_spells_the_value_as_the_file_does():
    problem = thermostat(modes=None, inputs={"u": ["ln(2)", "clip(x, 0, 1)"]})
    assert problem.modes == {
        "u=ln(2)": {"u": "log(2)"},
        "u=clip(x,0,1)": {"u": "min(max(x, 0), 1)"},
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("if(u >= 0, 1, 2)", "in mode 'off' a 'sign' has the argument 0, or an 'if' compares"),
        ("if(x > 1, sqrt(x), 1)", "Write it as sqrt(max(a, 0)), unless it is always defined"),
        ("if(x > 0, 1/x, 1)", "b/max(a, least)"),
        ("sign(x)*sign", "'sign' is both a name and a function"),
    ],
)
def test_what_may_surprise_gets_a_notice(text, words):
    (notice,) = with_term(text, constants={"sign": 2}).notices
    assert words in notice


@pytest.mark.parametrize("root", ["sqrt(max(x, 0))", "sqrt(1 + x^2)", "abs(x)^0.5"])
def test_a_root_that_needs_no_guard_gets_no_notice(root):
    assert with_term(f"if(x > 0, {root}, 0)").notices == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("if(x > 0, sqrt(x), 0)", "Write it as sqrt(max(a, 0))"),
        ("if(x <= 0, 0, 3*sqrt(2*9.81*x))", "sqrt(max(a, 0))"),
        ("if(x < 1, (1 - x)^1.5, 0)", "max(a, 0)^b"),
        ("if(x > 0, root, 0)", "cannot guard sqrt(x)"),
        ("if(x, 1, 0)", "one comparison"),
        ("if(0 < x < 1, 1, 0)", "nest them"),
        ("if(x > 0, 1)", "if takes 3 arguments"),
        ("if(x > , 1, 0)", "expected a number"),
        ("interp(x, [0, 1], [0, 1, 2])", "have 2 and 3 items"),
        ("interp(x, [0], [0])", "at least 2"),
        ("interp(x, [0, 1, 1], [0, 1, 2])", "write a jump with if"),
        ("interp(x, [pi, 3], [0, 1])", "'3' follows 'pi'"),
        ("interp(x, [0, d], [0, 1])", "must have constants"),
        ("interp(x, (0, 1), (0, 1))", "square brackets"),
        ("clip(x, 1, -1)", "low must not be above high"),
        ("sin pow(x, 2)", "an operator is missing"),
        ("pow(x, 2)(x)", "an operator is missing"),
        ("pow(x], 2)", "closes none"),
        ("ln(y)", "unknown name 'y'"),
        ("ln(" * 65 + "x" + ")" * 65, "nested over 64"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_call_is_refused_with_its_cause(text, words):
    assert words in refusal(definitions={"f": text, "root": "sqrt(x)"})


@pytest.mark.parametrize("text", ["sign(2)", "if(2 > 1, 1, 2)"])
def test_a_constant_has_no_sign(text):
    for changes in ({"constants": {"c": text}}, {"period": text}, {"periodic": {"x": [0, text]}}):
        assert "a constant cannot use 'sign' or 'if'" in refusal(**changes)
