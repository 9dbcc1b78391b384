"""Margins of a plant whose true ones are known: x tends to p + d, which must lie in the zone."""

from fractions import Fraction

import pytest

import checker
import synth
from certify import ProblemError, build_problem
from certify.certificate.document import read_problem
from synth.margins.edges import find_edge
from synth.margins.wording import describe_margin
from synth.tuning import falsification as tuning

RULES = b"x,pattern\n-1.03..3.03,go"


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    quick = tuning.QUICK._replace(periods=3, branchings=0, climbing=0)
    monkeypatch.setattr(tuning, "QUICK", quick)
    monkeypatch.setattr(tuning, "SIMPLIFYING", 0)
    monkeypatch.setattr(tuning, "MARGIN_PRECISION", Fraction(1, 4))


def plant(**changes):
    tables = {
        "states": ["x"],
        "period": 10,
        "constants": {"p": 1, "idle": 2},
        "definitions": {"rest": "p + d"},
        "disturbances": {"d": [-0.5, 0.5]},
        "dynamics": {"x": "rest - x"},
        "modes": {"go": {}},
        "zones": {"R": [[-1.03, 3.03]]},
        "objective": {"visit": "R"},
    }
    return build_problem(tables | changes)


@pytest.mark.parametrize(("name", "low", "high"), [("d", -2.03, 2.03), ("p", -0.53, 2.53)])
def test_each_end_is_bracketed_and_the_certificate_has_the_range(name, low, high):
    result = synth.certify(plant(), RULES, margin=name, jobs=1)
    margin, certified = result.margin, read_problem(result.data)
    assert low - 0.7 < margin.low.broken < low <= margin.low.proved < low + 0.5
    assert high - 0.5 < margin.high.proved <= high < margin.high.broken < high + 0.7
    assert margin.proved == (margin.low.proved, margin.high.proved)
    assert {**certified.parameters, **certified.disturbances}[name] == margin.proved
    assert checker.check(result.data).verdict == "VERIFIED"


def test_a_sensor_that_has_no_error_yet_and_no_limit(monkeypatch):
    monkeypatch.setattr(tuning, "GROWTH_OF_STRIDES", 2000)
    result = synth.certify(plant(), b"x,pattern\n-inf..inf,go", margin="x", jobs=1)
    assert (result.margin.stated, result.margin.high.is_unlimited) == ((0, 0), True)
    assert read_problem(result.data).sensor_error["x"] == result.margin.proved[1] >= 100
    assert "no limit was found" in describe_margin(result.margin)[-1]


def test_rules_that_fail_as_stated_get_a_narrower_range_but_no_certificate():
    with pytest.raises(synth.NotProvedError, match=r"write d = \[.*\] under") as caught:
        synth.certify(plant(disturbances={"d": [-1, 3]}), RULES, margin="d", jobs=1)
    assert caught.value.counterexample.is_proved
    assert 1.5 < caught.value.margin.proved[1] <= 2.03


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("rst", {}, "did you mean 'rest'"),
        ("rest", {}, "a definition that varies"),
        ("idle", {}, "no derivative depends on"),
        ("x", {"sensor_error": {"x": "inf"}}, "not measured"),
        (
            "p",
            {"definitions": {"rest": "p + d", "y": "p*x"}, "zones": {"R": {"y": [-1, 3]}}},
            "a zone",
        ),
    ],
)
def test_a_name_with_no_range_to_widen_is_refused(name, changes, words):
    with pytest.raises(ProblemError, match=words):
        synth.certify(plant(**changes), RULES, margin=name)


@pytest.mark.parametrize("truth", [Fraction("0.3141"), Fraction("-7.77"), Fraction(1, 3) * 200])
def test_an_edge_lies_between_two_short_decimals(truth):
    origin, sign = Fraction("0.123456"), 1 if truth > 0 else -1
    good, bad = find_edge(
        lambda x: sign * x <= sign * truth, origin, Fraction(sign), Fraction(1000 * sign)
    )
    assert sign * good <= sign * truth < sign * bad
    assert abs(bad - good) <= abs(bad - origin) / 4
    assert (100 * good).denominator == (100 * bad).denominator == 1
