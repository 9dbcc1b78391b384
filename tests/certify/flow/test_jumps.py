"""Plants with `sign` or a power of 0: exact solutions, chattering runs, and the checker."""

import json
from fractions import Fraction

import pytest

import checker
from certify.certificate.document import spell_box, spell_problem
from certify.errors import NoEnclosureError
from certify.flow.enclose import enclose
from certify.flow.integrator import Integrator
from certify.proof.cell import prove_cell
from certify.proof.shared.proving import Claim, prove_together
from tests.support.jumps import chattering_runs, overshoot
from tests.support.plants import box, follow, plant, widths

UNCERTAIN = {"parameters": {"p": ["0.8", "1.1"]}, "disturbances": {"d": ["-0.2", "0.2"]}}
PLANTS = {
    "sticks": ({"x": "v", "v": "0.5 + d - p*sign(v)"}, [(0, 0.1), (0.1, 0.3)]),
    "reverses": ({"x": "v", "v": "-2 + d - p*sign(v)"}, [0, (0.3, 0.4)]),
    "Stribeck": ({"x": "v", "v": "1 - sign(v)*(p + exp(-25*v^2)/4)"}, [0, (-0.1, 0.3)]),
    "slides obliquely": ({"x": "v", "v": "-sign(x + v)"}, [(0.1, 0.2), (0, 0.1)]),
    "repelled": ({"x": "sign(x) - x"}, [(-0.01, 0.01)]),
    "relay": ({"x": "if(x < 0.2, 1 + d, -x) - 0.1*y", "y": "x - y"}, [(0, 0.1), 0]),
    "diode": ({"i": "if(i > 0, -v, max(-v, 0))/0.3", "v": "i - 0.3*v"}, [(0.3, 0.4), (1, 1.1)]),
    "nested": ({"x": "if(x > 0, if(y > 0, -1, -x - 2), p + y)", "y": "1"}, [0.2, (-0.4, -0.3)]),
    "in a function": ({"x": "1.5 - exp(sign(x))", "y": "sign(x)^2"}, [(-0.2, -0.1), 0]),
    "valve": ({"a": "-sign(a - b)*sqrt(abs(a - b))", "b": "clip(a, 0, 0.1)"}, [(0, 0.3), 0.1]),
    "root at rest": ({"x": "abs(sin(x))^0.7/2 - sign(x)"}, [-0.1]),
    "uncertain signs": ({"x": "sign(d)*x + sign(p - 1) + interp(x, [0, 1], [1, 0])"}, [(0, 0.1)]),
    "drains": ({"h": "-2*max(h, 0)^0.6", "g": "max(h - 0.1, 0)^1.3"}, [(0, 0.3), 0]),
}


def post_of(dynamics, start, periods=1, **tables):
    """Of one pass, with periods of 1/4."""
    integrator = Integrator(plant(0.25, dynamics, **tables), for_proof=False)
    return follow(integrator, box(*start), "m" * periods)[1]


def assert_closely_holds(found, expected, excess):
    for (low, high), (bottom, top) in zip(found, box(*expected), strict=True):
        assert bottom - excess <= low <= bottom
        assert top <= high <= top + excess


@pytest.mark.parametrize("name", PLANTS)
def test_chattering_runs_are_held(name):
    dynamics, sides = PLANTS[name]
    problem, start = plant(0.25, dynamics, **UNCERTAIN), box(*sides)
    runs = chattering_runs(problem, start, "mmm", seed=1)
    for effort, level in ((0, 0), (1, 2)):
        tube, post = follow(Integrator(problem, for_proof=False), start, "mmm", effort, level)
        assert overshoot(runs, tube, post) < 2  # a run's own error is about one of its steps


@pytest.mark.parametrize(
    ("dynamics", "start", "periods", "expected", "excess"),
    [
        ({"x": "-sign(x)"}, [(-1, 1)], 2, [(-0.5, 0.5)], 1e-9),
        ({"x": "-sign(x)"}, [(-1, 1)], 40, [0], 1e-9),
        ({"x": "2 + sign(x)"}, [-0.1], 2, [1.2], 0.03),
        ({"x": "sign(x)"}, [0], 2, [(-0.5, 0.5)], 1e-9),
        ({"x": "v", "v": "0.5 - sign(v)"}, [0, (0.4, 0.6)], 20, [(0.16, 0.36), 0], 0.04),
        ({"x": "if(x > 20, -x/10, 3 - x/10)"}, [(18, 19)], 20, [20], 1e-9),
        ({"i": "if(i > 0, -v, max(-v, 0))/3", "v": "0"}, [0.1, (1, 2)], 8, [0, (1, 2)], 1e-9),
    ],
)
def test_exact_solutions_are_held_closely(dynamics, start, periods, expected, excess):
    assert_closely_holds(post_of(dynamics, start, periods), expected, excess)


@pytest.mark.parametrize(
    ("rate", "radius"),
    [
        ("sign(y) - sign((y))", 0),
        ("sign(same) - sign(y - 0)", 0),
        ("sign(y) - sign(y + 0)", 0.5),
        ("sign(y) - sign(+y)", 0.5),
        ("sign(1*y) - sign(1.0*y)", 0.5),
        ("sign(0*y) - sign(y - y)", 0.5),
        ("sign(pi - pi)", 0.25),
        ("sign(y + 2) - sign(3)", 0),
    ],
)
def test_signs_share_a_value_only_with_the_same_parse_tree(rate, radius):
    post = post_of({"x": rate, "y": "0"}, [0, 0], definitions={"same": "y - 0"})
    assert_closely_holds(post, [(-radius, radius), 0], 1e-9)


def test_the_sign_of_0_may_vary_in_time():
    """Each constant value of it brings x back to 0. The sign of s takes x to 1/4."""
    (low, high), _ = post_of({"x": "s*sign(0)", "s": "1"}, [0, -0.5], periods=4)
    assert low <= -0.25 < 0.25 <= high


@pytest.mark.parametrize("rate", ["1/sign(x)", "0*log(sign(x)^2)", "sqrt(sign(x))"])
def test_a_term_must_be_defined_for_each_value_of_a_sign(rate):
    assert post_of({"x": "0", "y": rate}, [(1, 2), 0])[0] == (1, 2)
    with pytest.raises(NoEnclosureError, match="past t = 0,"):
        post_of({"x": "0", "y": rate}, [(0, 2), 0])


def test_a_wall_at_a_jump_does_not_hold():
    """The rate is 0 on the safe side of x = 0, but a solution may leave from there."""
    tables = {"zones": {"S": {"x": [0, 9]}}, "objective": {"safe": "S"}}
    problem = plant(1, {"x": "sign(x) - 1"}, **tables)
    assert follow(Integrator(problem), box((0, 1)), "m")[1][0][0] <= -2


@pytest.mark.parametrize("speeds", [(-1, -0.6), (0, 0), (-10, 10)])
def test_a_motor_reverses_in_one_step(speeds):
    dynamics = {"x": "v", "v": "1500 - 6.75*v - 25*p*sign(v) - 125*d"}
    integrator = Integrator(plant(0.002, dynamics, **UNCERTAIN))
    state = integrator.advance(integrator.start(box(0, speeds)), "m")
    assert state.work == 1
    assert widths(state.box)[1] < speeds[1] - speeds[0] + 0.25


@pytest.mark.parametrize("speeds", [(0, 0), (0.1, 0.2)])
def test_the_checker_confirms_what_is_stored_of_a_mass_that_sticks(speeds):
    problem, start = plant(0.25, {"x": "v", "v": "0.5 - sign(v)"}), box(0, speeds)
    integrator, pattern, target = Integrator(problem), ("m", "m"), box((-9, 9), (-9, 9))
    spelled = spell_problem(problem) | {
        "zones": {"A": [spell_box(start)], "B": [spell_box(target)]}
    }
    spelled["objective"] = {"start": ["A"], "visit": [], "reach": "B", "safe": None, "avoid": []}
    for proof in (
        prove_cell(integrator, start, pattern, (target,), tight=True),
        *prove_together(integrator, pattern, [Claim(start, 2, target)]),
    ):
        cell = {"box": spell_box(start), "pattern": pattern, "next": ["B"]}
        cell["tube"] = [list(map(spell_box, period)) for period in proof.tube]
        cell["post"] = spell_box(proof.post)
        stages = [{"name": "A", "region": [spell_box(start)], "cells": [cell]}]
        stages += [{"name": "B", "region": [spell_box(target)], "cells": []}]
        document = {"format": "switchcert/2", "producer": {}, "problem": spelled, "stages": stages}
        assert checker.check(json.dumps(document).encode()).verdict == "VERIFIED"
        assert widths(proof.post)[1] < 0.15


def test_a_positive_constant_power_is_defined_at_0():
    cooling = plant(1, {"T": "-0.01*max(T - 20, 0)^1.3"})
    ((low, high),) = enclose(cooling, "m", [[19, 25]]).post
    assert low == 19
    assert 0 < high - (20 + (5**-0.3 + 0.003) ** (-1 / 0.3)) < 0.002


def test_a_power_below_1_may_leave_0_or_stay():
    """x = (t/4)^4 and x = 0 both solve it, so the safe zone's face does not hold."""
    tables = {"zones": {"S": {"x": [-1, 0]}}, "objective": {"safe": "S"}}
    ((low, high),) = post_of({"x": "abs(x)^0.75"}, [0], periods=4, **tables)
    assert low <= 0 < Fraction(1, 256) <= high


@pytest.mark.parametrize("rate", ["x^p", "x^(0*p + 1.5)", "x^-0.5", "(x - 0.1)^1.5"])
def test_other_powers_need_a_positive_base(rate):
    with pytest.raises(NoEnclosureError):
        post_of({"x": "0", "y": rate}, [(0, 1), 0], **UNCERTAIN)
