"""Tables of functions."""

import json
import math
import re

import numpy as np
import pytest

import synth
from certify import ProblemError
from synth.rules.source import load_rules, open_rules
from tests.support.command import switchcert
from tests.support.problems import box, thermostat
from tests.support.written_laws import decide, plane

PLANE = plane()


def in_disc(reading):
    return "a" if math.dist(reading, (1, 1)) < 2 else "b"


def rules_of(function, problem=PLANE, **options):
    return open_rules(synth.tabulate(problem, function, **options), problem)


def test_it_errs_only_within_a_finest_cell_of_a_change():
    calls = []
    rules = rules_of(lambda reading: calls.append(reading) or in_disc(reading), depth=7)
    assert len(calls) < 128**2 / 3
    for reading in np.random.default_rng(0).uniform(-2, 4, (100, 2)):
        if abs(math.dist(reading, (1, 1)) - 2) > 10 / 128:
            assert decide(rules, reading).pattern == (in_disc(reading),)
    assert re.search("agreed on 99[0-9] of 1000 random readings", rules.origin)


def test_a_threshold_on_one_state_takes_two_rules():
    (stage,) = rules_of(lambda rows: np.where(rows[:, 1] < 1.25, 1, -1), batched=True).stages
    assert [(rule.box, rule.pattern) for rule in stage.rules] == [
        (box(-5, 5, -5, 1.25), ("a",)),
        (box(-5, 5, 1.25, 5), ("b",)),
    ]


def test_ranges_gaps_and_states_that_are_not_measured():
    blind = plane(sensor_error={"v": "inf"})
    rules = rules_of(
        lambda reading: "a*2" if reading[0] < 0.2 else None, blind, box={"x": [0, 0.8]}
    )
    ((rule,),) = (stage.rules for stage in rules.stages)
    assert (rule.box, rule.pattern) == (box(0, 0.2, "-inf", "inf"), ("a", "a"))


def test_the_calls_are_limited():
    calls = []
    with pytest.warns(UserWarning, match="short of a depth of 20"):
        synth.tabulate(PLANE, lambda x: calls.append(x) or in_disc(x), depth=20, max_calls=3000)
    assert len(calls) <= 3000


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (3, {}, "function: expected a function"),
        (lambda x: 0.3, {}, "on the reading (x = 0, v = 0), the answer 0.3 names none"),
        (lambda x: math.nan, {"patterns": "nearest"}, "the answer nan names none"),
        (lambda x: "d", {}, "unknown mode 'd'"),
        (lambda x: {}, {}, "is no mode, pattern or input value"),
        (lambda x: None, {}, "answered None"),
        (lambda x: 1, {"batched": True}, "once a row"),
        (in_disc, {"box": {"y": [0, 1]}}, "box.y: unknown state 'y'"),
        (in_disc, {"box": {"x": [1, 0]}}, "reversed"),
        (in_disc, {"depth": -1}, "depth: expected"),
        (in_disc, {"patterns": "closest"}, "patterns: expected"),
    ],
)
def test_refusals(function, options, message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        synth.tabulate(PLANE, function, **options)


def test_a_range_is_needed_where_the_safe_zone_gives_none():
    with pytest.raises(ProblemError, match="does not bound 'v'"):
        synth.tabulate(plane(zones={"A": [[0, 1], [0, 1]], "S": {"x": [-5, 5]}}), in_disc)


def test_an_error_of_the_function_names_the_reading():
    with pytest.raises(ZeroDivisionError, match=r"on the reading \(x = 0, v = 0\)"):
        synth.tabulate(PLANE, lambda reading: 1 / int(reading[0]))


def test_what_is_proved_is_the_table_and_the_result_says_so(tmp_path):
    def network(reading):
        return np.float32(0.5 - np.tanh(20 * (reading - 0.5)))

    problem = thermostat()
    with pytest.raises(ProblemError, match="a table of it can"):
        synth.certify(problem, network)
    table = synth.tabulate(problem, network, patterns="nearest", box={"x": [0.4, 0.6]})
    result = synth.certify(problem, table, jobs=1)
    assert result.origin.endswith("is the table, not the function")
    assert json.loads(result.data)["producer"]["origin"] == result.origin
    table.save(tmp_path / "table.csv")
    result.save(tmp_path / "cert.json")
    assert len(load_rules(tmp_path / "table.csv", problem).stages[0].rules) == table.rules == 2
    done = switchcert("check", "cert.json", "--rules", "table.csv", "--jobs=1", cwd=tmp_path)
    assert done.returncode == 0
