"""What the keys of format 2 mean, and what is refused."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from certify.errors import ProblemError
from certify.model.problem import Objective
from certify.model.switching import Hold, Switching
from certify.reader import limits
from certify.reader.problem import build_problem, load_problem
from checker.steering import limits as checkers_limits
from tests.support.problems import THERMOSTAT, box, idle_report, refusal, thermostat

SAMPLES = Path(__file__).parents[2] / "samples" / "v2"
ZONES = THERMOSTAT["zones"]
CIRCLE = {"periodic": {"x": ["-pi", "pi"]}, "dynamics": {"x": "u + d"}}


def is_accepted(problem):
    """Whether the checker finds the problem well formed, and its periodic states periodic."""
    report = idle_report(problem)
    return report.verdict != "MALFORMED" and "periodic" not in [f.claim for f in report.failures]


def test_every_new_key():
    problem = load_problem(SAMPLES / "every-new-key.toml")
    assert (problem.time_unit, problem.units["heat"]) == ("s", "°C")
    assert problem.periodic == {"angle": ("-pi", "pi")}
    assert problem.error_bounds == (Fraction(1, 100), 0, math.inf)
    assert problem.outputs == ("effort",)
    assert problem.zones["band"] == (box("-inf", "inf", 4, 6, "-inf", "inf", 0, 6.5),)
    assert problem.zones["running"] == (box(-0.1, 0.1, 4.5, 5.5, 20, 30, "-inf", "inf"),)
    assert problem.objective == Objective(
        ("running",), ("mark",), None, "limits", (), "band", 10, 2
    )
    holds = Hold(("high",), 3), Hold(("low",), 2)
    assert problem.switching == Switching(holds, (("low", "high"), ("high", "low")), 1)
    assert problem.notices == ("switching.min_time.high: rounded up to 3 periods, which is 0.15",)
    assert is_accepted(problem)


def test_ranges_and_safety():
    problem = load_problem(SAMPLES / "ranges-and-safety.toml")
    values = "-0.5", "-0.25", "0", "0.25"
    assert list(problem.modes) == [f"u={u},fan={fan}" for u in values for fan in (0, 1)]
    holds = (Hold(tuple(f"u={u},fan={fan}" for u in values), 3) for fan in (0, 1))
    assert problem.switching == Switching(tuple(holds))
    assert (problem.objective, problem.notices) == (Objective(("S",), safe="S"), ())
    assert is_accepted(problem)


@pytest.mark.parametrize(
    ("ends", "labels"),
    [
        (("1.0", "2.00", "0.50"), "1 1.5 2"),
        ((0, 0.3, 0.1), "0 0.1 0.2 0.3"),
        ((0, "c", "c/3"), "0 1/3 2/3 1"),
        ((0, 1e-10, 1e-10), "0 0.0000000001"),
        ((1e16, 1e16, 1), "10000000000000000"),
    ],
)
def test_a_range_is_exact_and_labelled_by_the_shortest_decimal(ends, labels):
    inputs = {"u": dict(zip(("from", "to", "step"), ends, strict=True))}
    problem = thermostat(modes=None, inputs=inputs, constants={"c": 1})
    assert problem.modes == {f"u={label}": {"u": label} for label in labels.split()}


@pytest.mark.parametrize(
    ("objective", "start"),
    [({"visit": "R", "stay": "S"}, "R"), ({"stay": "R", "safe": "S"}, "R"), ({"safe": "S"}, "S")],
)
def test_the_default_start(objective, start):
    assert thermostat(objective=objective).objective.start == (start,)


def test_irrational_bounds_and_times_are_rounded_to_the_harder_side():
    below, above = Fraction("3.14159265358979"), Fraction("3.1415926535898")
    problem = thermostat(
        definitions={"g": "2*x"},
        zones={"R": {"x": [0, 1], "g": [0, "pi"]}},
        objective={"visit": "R", "stay": "R", "within": "pi", "every": "pi"},
        switching={"min_time": {"on": "pi"}},
    )
    goal = problem.objective
    assert (goal.within, goal.every, problem.switching.holds[0].periods) == (below, below, 32)
    assert problem.zones[goal.stay][0][1] == (0, below)
    assert problem.zones[goal.start[0]][0][1] == (0, above)
    staying = thermostat(zones={"R": [0, 1], "S": [0, "pi"]}, objective={"start": "R", "stay": "S"})
    assert staying.zones["S"] == (((0, below),),)


def test_rounding_cuts_no_gap_in_a_whole_circle():
    problem = thermostat(**CIRCLE, zones=ZONES | {"S": ["-pi", "pi"]})
    assert problem.safe_zone == (box("-3.1415926535898", "3.1415926535898"),)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (CIRCLE | {"zones": ZONES | {"S": [0, "2*pi"]}}, "about a whole turn"),
        (CIRCLE | {"zones": ZONES | {"S": [0, "inf"]}}, "zones.S bounds nothing"),
        ({"switching": {"min_time": {"on": 0.1}}}, "every mode lasts a period anyway"),
        ({"modes": {"on": {"u": 1}}, "switching": {"min_time": {"on": 1}}}, "nothing to switch to"),
        (
            {"objective": {"visit": [], "start": "R", "safe": "S"}},
            "so the objective is safety alone",
        ),
    ],
)
def test_what_is_suspect_gets_a_notice(changes, words):
    assert words in thermostat(**changes).notices[0]


def test_an_empty_unit_is_none():
    assert thermostat(units={"x": "", "u": "W"}).units == {"u": "W"}


def test_a_positive_power_of_zero_is_defined():
    assert thermostat(dynamics={"x": "u^1.5 - x + d"}).notices == ()
    assert "can never be used" in thermostat(dynamics={"x": "u^-1.5 - x + d"}).notices[0]


def ranged(first, last, step):
    return {"modes": None, "inputs": {"u": {"from": first, "to": last, "step": step}}}


def bounding(text):
    return {"definitions": {"g": "1 + h", "h": text}, "zones": ZONES | {"S": {"g": [0, 1]}}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"time_unit": 1}, "expected text"),
        ({"units": {"y": "m"}}, "units.y: unknown name 'y'"),
        ({"sensor_error": {"x": "-inf"}}, "must not be negative"),
        (CIRCLE | {"sensor_error": {"x": math.inf}}, "a periodic state must be measured"),
        (CIRCLE | {"zones": {"R": [3, -3]}}, "add a turn to its high end"),
        ({"periodic": {"d": [0, 1]}}, "unknown state 'd'"),
        ({"periodic": {"x": 24}}, "the range of one turn"),
        ({"periodic": {"x": ["pi", "pi"]}}, "must be below"),
        ({"periodic": {"x": [0, math.inf]}}, "finite number"),
        ({"periodic": {"x": [0, 1]}}, "in mode 'on', the derivative of 'x' may change"),
        (CIRCLE | {"modes": {"on": {"u": 1}, "off": {"u": "-x"}}}, "in mode 'off'"),
        (ranged(0, 1, 0), "must be positive"),
        (ranged(1, 0, 1), "reversed"),
        (ranged(0, 1, 0.3), "the last value would be 0.9"),
        (ranged(0, "pi", "pi/4"), "must be rational"),
        (ranged(0, 1, None), "'step' is missing"),
        (ranged(0, 1, "1e-900"), "too many values"),
        (bounding("u"), "zones.S.g: a zone cannot bound 'g', which depends on the input 'u'"),
        (bounding("d"), "the disturbance 'd'"),
        (bounding("p") | {"parameters": {"p": [0, 1]}}, "the parameter 'p'"),
        (bounding("0*sign(x)"), "a 'sign' or an 'if'"),
        (bounding("if(x > 0, 1, 2)"), "a 'sign' or an 'if'"),
        (bounding("x/0"), "undefined"),
        (bounding("g"), "depends on itself"),
        ({"zones": {"R": {"u": [0, 1]}}}, "'u' is an input; a zone bounds only"),
        ({"zones": {"R": {"2*x": [0, 1]}}}, "name it in [definitions]"),
        ({"objective": {"start": "R"}}, "for safety alone"),
        ({"objective": {"stay": "R", "within": "5 min"}}, "no unit is converted"),
        ({"switching": {"min_time": {"on": "1e2ms"}}}, "no unit is converted"),
        ({"sensor_error": {"x": "2 %"}}, "no unit is converted"),
        ({"objective": {"avoid": "R"}}, "'start' must name"),
        ({"objective": {"reach": "R", "safe": "S"}}, "'start' must name"),
        ({"objective": {"stay": ["R", "S"]}}, "give one zone"),
        ({"objective": {"reach": "R", "stay": "R", "start": "S"}}, "not both"),
        ({"objective": {"stay": "R", "every": 1}}, "needs 'visit'"),
        ({"objective": {"safe": "R", "within": 1}}, "needs 'visit', 'reach' or 'stay'"),
        ({"objective": {"stay": "R", "within": -1}}, "must not be negative"),
        ({"objective": {"stay": "R", "within": math.inf}}, "finite number"),
        ({"switching": {"min_time": 3}}, "a time for each mode"),
        ({"switching": {"min_time": {"u": 3}}}, "unknown mode 'u'"),
        ({"switching": {"min_time": {"on": -3}}}, "must not be negative"),
        ({"switching": {"min_time": {"on": 1e9}}}, "the same unit"),
        (ranged(0, 1, 1) | {"switching": {"min_time": {"on": 3}}}, "the inputs are 'u'"),
        ({"switching": {"forbid": [["on", "off", "on"]]}}, "a pair of modes"),
        ({"switching": {"forbid": [["on", "of"]]}}, "forbid[0][1]: unknown mode 'of'"),
        ({"switching": {"forbid": [["on", "off"]] * 2}}, "listed twice"),
        ({"switching": {"delay": 0.1}}, "a count of periods, not a time"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, words):
    assert words in refusal(**changes)


@pytest.mark.parametrize(
    ("term", "turn", "repeats"),
    [
        ("sin(2*x + d)*abs(cos(-x))", "2*pi", True),
        ("sign(tan((x - u)/2*4))", "pi", True),
        ("sin(2*pi*(x - 6)/24)", 24, True),
        ("cos(w*x)", "T", True),
        ("cos(x*pi/180)", 360, True),
        ("sin(u*x)", "2*pi", True),
        ("sin(x + sin(x))", "2*pi", True),
        ("sin(x)", 6.283185307179586, False),
        ("sin(x)", 360, False),
        ("tan(x)", "pi", False),
        ("0*sin(x/2)", "2*pi", False),
        ("sin(d*x)", "2*pi", False),
        ("sin(x^2)", "2*pi", False),
        ("sin(cos(0)*x)", "2*pi", False),
        ("sin(sign(1)*x)", "2*pi", False),
        ("x - x", "2*pi", False),
    ],
)
def test_a_state_is_periodic_just_if_the_checker_confirms_it(term, turn, repeats):
    plant = {"constants": {"T": "1 + sqrt(2)", "w": "2*pi/T"}, "dynamics": {"x": f"u + d + {term}"}}
    claimed = replace(thermostat(**plant), periodic={"x": ("0", str(turn))})
    assert is_accepted(claimed) == repeats
    if repeats:
        assert thermostat(**plant, periodic={"x": [0, turn]}) == claimed
    else:
        assert "may change" in refusal(**plant, periodic={"x": [0, turn]})


def test_no_limit_is_above_the_checkers():
    assert limits.MAX_PERIODIC <= checkers_limits.ANGLES
    assert limits.MAX_OUTPUTS <= checkers_limits.VARIABLES
    assert limits.MAX_PERIODS <= checkers_limits.PATTERN
    assert 2 * limits.MAX_MODES <= checkers_limits.HOLDS  # one for each mode, and for each value


def random_term(draw, depth):
    if depth == 0:
        return draw.choice(["x", "v", "v", "sin(x)", "c", "2", "0", "pi", "u", "d", "sign"])
    forms = ["{} + {}", "({})*({})", "-({})/c", "cos({})", "sign({})", "ln({})", "pow({}, {})"]
    forms += ["if({} > {}, {}, 1)", "interp({}, [0, c], [{}, {}])", "clip({}, {}, {})"]
    return draw.choice(forms).format(*(random_term(draw, draw.randrange(depth)) for _ in range(3)))


def random_problem(draw):
    """Each choice makes sense alone. Many of their combinations do not."""

    def some(**options):
        return {key: draw.choice(each) for key, each in options.items() if draw.random() < 0.5}

    labels = ["u=0", "u=1"]
    times = [0, 0.25, "pi", "c"]
    sides = [[0, 1], ["-pi", "pi"], [0, "inf"], ["-inf", "c"]]
    modes = [{"inputs": {"u": {"from": 0, "to": 1, "step": 1}}}]
    modes += [{"modes": {"u=0": {"u": 0}, "u=1": {"u": random_term(draw, 1)}}}]
    roles = [some(visit=["A", ["A", "B"]], stay="AB", every=times), {"reach": "A", "start": "B"}]
    return {
        "states": ["x", "v"],
        "period": 0.1,
        "constants": {"c": draw.choice([1, "sqrt(2)", "log2(8)"]), "sign": 3},
        "disturbances": {"d": [0, 1]},
        "definitions": {"g": random_term(draw, 1), "h": "hypot(x, v)"},
        "dynamics": {"x": "v + u", "v": random_term(draw, 4)},
        "zones": {label: some(x=sides, v=sides, h=sides) for label in "AB"}
        | some(C=[some(g=sides)]),
        "objective": draw.choice(roles) | some(safe="AB", avoid="AB", within=times),
        "sensor_error": some(x=[0.1, "inf"], v=["pi", "inf"]),
        "periodic": some(x=[["-pi", "pi"], [0, "2*pi/c"]]),
        "units": some(x=["m"], u=["V"], g=["°"]),
        "switching": some(
            min_time=[{draw.choice(["u", *labels]): draw.choice(times)}],
            forbid=[[], labels, [draw.choices(labels, k=2)]],
            delay=[0, 2],
        ),
        **draw.choice(modes),
        **some(time_unit=["s"]),
    }


def test_whatever_is_read_is_well_formed():
    draw, read = random.Random(0), 0
    for _ in range(200):
        data = random_problem(draw)
        try:
            problem = build_problem(data)
        except ProblemError:
            continue
        read += 1
        assert is_accepted(problem), data
    assert read > 40
