import json
import math
import re
from fractions import Fraction

import pytest

from tests.support.command import switchcert

FIGURE = ["polynomial", "K2", "K4", "K1", "--box", "[[-0.69, -0.64], [1, 1.06]]"]


def enclose(*arguments):
    return switchcert("enclose", *arguments)


@pytest.fixture
def problem(tmp_path):
    """It has no objective."""
    path = tmp_path / "plant.toml"
    path.write_text(
        'name = "plant"\nstates = ["x"]\nperiod = 0.5\n'
        '[modes]\ndecay = { x = "-x" }\ngrow = { x = "x^2" }\nrest = { x = "0" }\n'
    )
    return path


def test_the_papers_first_figure_lands_in_its_zone():
    result = enclose(*FIGURE, "--json")
    assert (result.returncode, result.stderr) == (0, "")
    answer = json.loads(result.stdout)
    assert list(answer) == ["tube", "post"]
    assert len(answer["tube"]) == 3
    assert answer["tube"][0][0][0][0] == "-0.69"
    (a, b), (c, d) = ([Fraction(end) for end in side] for side in answer["post"])
    assert -0.5 < a < b < 0.5
    assert -0.75 < c < d < 0


def test_the_text_gives_each_period_then_tube_and_post():
    lines = enclose(*FIGURE, "--effort", "0", "--method", "heun").stdout.splitlines()
    heads = ["t in [0, 0.15], K2", "t in [0.15, 0.3], K4", "t in [0.3, 0.45], K1", "Tube", "Post"]
    assert [line.split(": x1 in [")[0] for line in lines] == heads


def test_a_long_pattern_is_summarised(problem):
    lines = enclose(
        problem, "rest", "--repeat", 100, "--box", "[[−1/3, '0.25']]"
    ).stdout.splitlines()
    assert len(lines) == 36
    assert lines[-3] == "t in [49.5, 50], rest: x in [-0.3333334, 0.25]"


def test_repeat_repeats_the_whole_pattern(problem):
    result = enclose(problem, "decay", "rest", "--repeat", 4, "--box", "[[1, 2]]", "--json")
    answer = json.loads(result.stdout)
    assert len(answer["tube"]) == 8
    low, high = map(float, answer["post"][0])
    assert math.exp(-2) - 1e-6 < low <= math.exp(-2) < 2 * math.exp(-2) <= high < 0.2707


def test_a_blow_up_is_exit_1_with_the_term_and_the_time(problem):
    result = enclose(problem, "rest", "grow", "--box", "[[4, 4]]", "--json")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith("no enclosure past t = 0.75, in mode 'grow': x' = x^2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["decai", "--box", "[[0, 1]]"], "did you mean 'decay'"),
        (["decay", "--box", "[[0, 1]"], "write it as"),
        (["decay", "--box", "[0, 1]"], "for each state: x"),
        (["decay", "--box", "[[1, 0]]"], "reversed"),
        (["decay", "--box", "[[0, inf]]"], "'inf' is not a number"),
        (["decay", "rest", "--box", "[[0, 1]]", "--repeat", 60000], "100,000 periods"),
    ],
)
def test_bad_input_is_exit_2_with_its_cause(problem, arguments, message):
    result = enclose(problem, *arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr


def test_units_are_printed_and_a_periodic_state_is_not_wrapped(tmp_path):
    path = tmp_path / "wheel.toml"
    path.write_text(
        'states = ["a", "w"]\nperiod = 2\ntime_unit = "s"\nunits = { a = "turns" }\n'
        'periodic = { a = [0, 1] }\nsensor_error = { w = inf }\ndynamics = { a = "w", w = "0" }\n'
        "[modes.m]\n"
    )
    lines = enclose(path, "m", "--box", "[[0, 0], [1, 2]]").stdout.splitlines()
    assert lines[0].startswith("t in [0, 2] s, m: a in [")
    assert re.fullmatch(r"Post: a in \[(2|1\.9+\d), 4(\.0+\d)?\] turns, w in \[1, 2\]", lines[-1])
