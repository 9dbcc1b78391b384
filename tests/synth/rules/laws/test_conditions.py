"""The conditions of a law, against Python's own reading of them."""

import itertools
import re
from fractions import Fraction

import pytest

from certify import ProblemError
from synth.rules.precedence import without_shadows
from tests.support.written_laws import decide, holds, law, plane

PLANE = plane()
GRID = list(itertools.product([Fraction(n, 2) for n in range(-5, 6)], repeat=2))
NUDGE = Fraction(1, 37), Fraction(1, 101)


def is_true(condition, x, v):
    names = {"x": x, "v": v, "k": 2, "half": Fraction(1, 2), "s": x + 2 * v}
    names["clip"] = lambda a, low, high: min(max(a, low), high)
    return eval(condition, names)  # noqa: S307


def pattern_at(rules, *reading):
    return decide(rules, reading).pattern[0]


@pytest.mark.parametrize(
    "conditions",
    [
        ["x < 1 and v >= -half"],
        ["-1 < x <= 2", "2*v > v + 1"],
        ["1 > x > -1 > v"],
        ["2*x + 4*v < 1", "-x - 2*v < -2", "s/3 < x*0 + half and x > 0"],
        ["x < -1 or v > 1 and x > 0", "not (x < 1 or not v < 0)"],
        ["not -1 <= x < 1"],
        ["abs(x - 1) < 1", "abs(v) >= 2"],
        ["abs(x) + abs(v) < 2"],
        ["x < min(2, 1 + 2*(1 - v))"],
        ["-2*max(x, v - 1) > 1", "min(x, v) > 1"],
        ["clip(x, -1, 1) >= 1", "clip(v, 0, k) < half"],
        ["x < 0", "x > 0"],
        ["x == 0 and v == 1", "x != 0"],
        ["x < 1 and v < 1", "x > 1 and v < 1", "v > 1"],
        ["s < 0", "s == 0 and x > 1", "s > 0"],
        ["x > 1", "x >= 1", "k < 1"],
    ],
)
def test_each_reading_gets_its_rule_and_a_threshold_keeps_its_own(conditions):
    patterns = ["a", "b", "a a"][: len(conditions)]
    rules = law(*zip(conditions, patterns, strict=True), (None, "c"), problem=PLANE)
    (stage,) = without_shadows(rules).stages  # what a proof must cover

    def written(x, v):
        held = (p for c, p in zip(conditions, patterns, strict=True) if is_true(c, x, v))
        return tuple(next(held, "c").split())

    for x, v in GRID:
        assert decide(rules, (x + NUDGE[0], v + NUDGE[1])).pattern == written(
            x + NUDGE[0], v + NUDGE[1]
        )
        proved = {r.pattern for r in stage.rules if holds(rules, stage, r.box, (x, v))}
        assert written(x, v) in proved


@pytest.mark.parametrize(
    "spelling",
    [
        "x ≤ 1 ∧ ¬(v ⩾ 2·k − 2)",
        "x <= 1 && !(v >= 2)",
        "(x<=1)&(v<2)",
        "x <= 1 AND\n  NOT v >= 2",
        "not(x > 1 || v >= k^1)",
        "x <= 1 and (true) and v < sqrt(0.04)*10",
    ],
)
def test_other_spellings(spelling):
    expected = law(("x <= 1 and v < 2", "a"), (None, "b"), problem=PLANE)
    assert law((spelling, "a"), (None, "b"), problem=PLANE) == expected


def test_an_irrational_threshold_is_one_number_however_it_is_written():
    rules = law(("2*x < pi", "a"), ("x - asin(1) > cos(pi/2)", "b"), problem=PLANE)
    below, above = rules.stages[0].rules
    assert below.box[0][1] == above.box[0][0] == Fraction("1.5707963267949")
    assert rules.notices == (
        "a certificate has no irrational number, so 15 digits are kept, in rule[0].when, "
        "rule[1].when",
    )


def test_a_long_chain_of_maxima_is_read():
    chain = {f"m{n}": f"max(m{n - 1}, {n}*x - 1)" for n in range(2, 256)}
    rules = law(("-m255 > 0", "a"), (None, "b"), problem=plane(definitions={"m1": "v", **chain}))
    assert rules.stages[0].rules[0].box[0][1] == Fraction(1, 255)


def test_a_state_may_be_called_as_a_keyword():
    dynamics = {"or": "v", "v": "u"}
    problem = plane(states=["or", "v"], definitions={}, dynamics=dynamics)
    rules = law(("or < 1 || v < 1", "a"), (None, "b"), problem=problem)
    assert [pattern_at(rules, *reading) for reading in ((0, 2), (2, 0), (2, 2))] == ["a", "a", "b"]


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("x*v < 1", "'x*v' cannot be in a condition: it is not affine, as it multiplies"),
        ("energy < 1", "a power of a term that varies. To keep it, tabulate the law"),
        ("sin(x) < 1", "sin of a term that varies"),
        ("1/x < 1", "divides by a term that varies"),
        ("if(x > 0, x, v) < 1", "uses 'sign' or 'if'"),
        ("x < mass", "depends on 'mass', a parameter, but the controller reads only states"),
        ("load < 1", "depends on 'mass'"),
        ("wind < 0", "a disturbance"),
        ("u > 0", "use 'stage' and 'next'"),
        ("x < enregy", "unknown name 'enregy'; did you mean 'energy'?"),
        ("x < 4,6", "write a decimal with a point"),
        ("x < 4.2 °C", "no unit is converted"),
        ("x < 2v", "write a product with '*'"),
        ("x = 1", "write '=='"),
        ("x > 0 => v < 1", "unexpected '='"),
        ("|x| < 1", "write abs(a)"),
        ("x in [1, 2]", "1 <= x <= 2"),
        ("x > 1 and < 2", "an expression on each side"),
        ("x and v < 1", "'x' is no comparison"),
        ("x < 1 and", "a comparison is missing"),
        ("(x < 1)*2 < 1", "a condition stands where a number should"),
        ("(x < 1", "is not closed"),
        ("else", "leave 'when' out"),
        (" ", "the condition is empty"),
        (3, "expected a condition in quotes"),
        ("x < 1/(k - 2)", "divides by zero"),
        ("x < log(-1)", "log in it is undefined"),
        ("x < exp(exp(100))", "out of range"),
        ("x < 9^9^9", "too many digits"),
        ("x < 1e999*1e999", "exponent beyond"),
        ("x < clip(v, 2, 1)", "low must not be above high"),
        ("not " * 60 + "x < 1", "nested over 50 deep"),
        (
            " + ".join(f"abs(x - {n}*v)" for n in (2**k for k in range(9))) + " < 1",
            "over 256 cases",
        ),
    ],
)
def test_a_refusal_has_its_cause_and_its_line(condition, message):
    with pytest.raises(ProblemError, match=re.escape(message)) as caught:
        law(("x < -3", "c"), (condition, "a"), problem=PLANE)
    assert (caught.value.key, caught.value.line) == ("rule[1].when", 5)


def test_a_state_that_is_not_measured_cannot_be_compared():
    with pytest.raises(ProblemError, match="depends on 'v', which is not measured"):
        law(("s < 1", "a"), problem=plane(sensor_error={"v": "inf"}))
