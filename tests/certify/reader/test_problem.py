"""What a problem means, and what is refused."""

import math
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify.errors import ProblemError
from certify.model.field import MAX_ALL_BITS
from certify.model.problem import Cost, Objective, SearchLimits
from certify.reader import limits
from certify.reader.problem import build_problem, load_problem
from tests.support.examples import examples
from tests.support.problems import THERMOSTAT, box, is_well_formed, refusal, thermostat

SAMPLES = Path(__file__).parents[2] / "samples" / "v1"


def test_every_key_of_version_1():
    problem = load_problem(SAMPLES / "every-key.toml")
    assert (problem.name, problem.states) == ("every key", ("x", "v"))
    assert problem.period == Fraction(3, 20)
    assert problem.definitions == {
        "g": "9.81",
        "edge": "2*half",
        "half": "3",
        "force": "u - drag",
        "drag": "0.2*v*abs(v) + x^2/g",
    }
    assert problem.parameters == {"mass": box(0.9, 1.1)[0]}
    assert problem.disturbances == {"d": box(-0.005, 0.005)[0]}
    assert problem.sensor_error == {"x": Fraction(1, 1000)}
    assert problem.dynamics == {"x": "v", "v": "force/mass + d"}
    assert problem.modes == {"push": {"u": "2"}, "damp": {"u": "-3*v"}, "locked up": {"v": "-50*v"}}
    assert problem.zones == {
        "A": (box(0, 1, -1, 1),),
        "B": (box(3, 4, -1, 1),),
        "S": (box(-2, 6, "-3.14159265358979", "inf"),),
        "walls": (box(1.5, 2, 2, 3), box("-inf", "inf", -3, -2)),
    }
    assert problem.objective == Objective(("A",), ("A", "B"), None, "S", ("walls",))
    assert problem.search == SearchLimits(12, 5, False)
    assert problem.cost == Cost(Fraction(1, 10), {"push": 1})
    assert problem.notices == ("zones.S.v: rounded inward to [-3.14159265358979, inf]",)
    assert is_well_formed(problem)


def test_inputs_and_reach_of_version_1():
    problem = load_problem(SAMPLES / "inputs-and-reach.toml")
    assert list(problem.modes) == ["u=-1,w=0.5", "u=-1,w=1/3", "u=1,w=0.5", "u=1,w=1/3"]
    assert problem.modes["u=-1,w=1/3"] == {"u": "-1", "w": "1/3"}
    assert problem.objective == Objective(("left",), (), "right")
    assert (problem.search, problem.cost, problem.notices) == (SearchLimits(), None, ())
    assert is_well_formed(problem)


def test_start_defaults_to_the_visited_zones():
    assert thermostat(objective={"visit": ["R", "S"]}).objective.start == ("R", "S")


def test_a_plant_needs_no_objective_or_zones():
    problem = thermostat(zones=None, objective=None, name=None)
    assert (problem.objective, problem.zones, problem.notices) == (None, {}, ())


@pytest.mark.parametrize(
    "tenth",
    [0.1, "0.1", " .1 ", "1/10", "10^-1", "1e-1", Fraction(1, 10), Decimal("0.10"),
     np.float64(0.1), np.float32(0.1), np.array(0.1), "1 - 0.9"],
)  # fmt: skip
def test_a_number_is_exact(tenth):
    assert thermostat(period=tenth).period == Fraction(1, 10)


@pytest.mark.parametrize(
    "zone",
    [[0.4, 0.6], [[0.4, 0.6]], [[[0.4, 0.6]]], {"x": (0.4, 0.6)}, ({"x": ["0.4", "3/5"]},),
     np.array([[0.4, 0.6]]), np.array([[[0.4, 0.6]]])],
)  # fmt: skip
def test_forms_of_a_zone(zone):
    assert thermostat(zones=THERMOSTAT["zones"] | {"R": zone}) == thermostat()


def test_numpy_values_as_inputs():
    problem = thermostat(modes=None, inputs={"u": np.arange(2)}, states=np.array(["x"]))
    assert problem.modes == {"u=0": {"u": "0"}, "u=1": {"u": "1"}}
    assert type(problem.states[0]) is str


@pytest.mark.parametrize("infinity", [math.inf, "inf", "+inf", "∞", "Infinity", np.inf])
def test_an_unbounded_side(infinity):
    assert thermostat(zones={"R": [0, 1], "S": [0, infinity]}).safe_zone == (box(0, "inf"),)


@pytest.mark.parametrize("name", ["lambda", "in", "θ", "_", "inf", "e", "π", "l·l"])
def test_any_identifier_is_a_name(name):
    problem = thermostat(states=[name], dynamics={name: f"u - {name} + d"})
    assert problem.dynamics == {name: f"u - {name} + d"}
    assert is_well_formed(problem)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"peroid": 1}, "peroid: unknown key 'peroid'; did you mean 'period'?"),
        ({"period": None}, "period: this key is missing"),
        ({"period": 0}, "must be positive"),
        ({"period": True}, "found true"),
        ({"period": "pi/10"}, "must be rational"),
        ({"period": "0,1"}, "has a comma"),
        ({"period": math.nan}, "finite number"),
        ({"period": math.inf}, "finite number"),
        ({"period": "x"}, "'x' is a state; only numbers"),
        ({"period": "1/0"}, "1/0 is undefined"),
        ({"period": "1e1001"}, "beyond ±1000"),
        ({"period": "100e1000"}, "beyond ±1000"),
        ({"period": "3^-3000"}, "over 1000 characters"),
        ({"period": 10**2000}, "at most 1000 characters"),
        ({"states": []}, "1 to 100 states"),
        ({"states": ["x", "x"]}, "already a state"),
        ({"states": ["x", "pi"]}, "is built in"),
        ({"states": ["x", "x²"]}, "not a Unicode identifier"),
        ({"states": ["x", 1]}, "states[1]: expected text"),
        ({"states": ["x", "y"], "zones": None, "objective": None}, "'y' has no derivative"),
        ({"name": "\ud800"}, "not valid Unicode"),
        ({"constants": {"d": 1}}, "already a constant"),
        ({"constants": {"a": "b", "b": "a"}}, "a -> b -> a"),
        ({"constants": {"a": 1, "b": "1/(a - 1)"}}, "constants.b: 1/0 is undefined"),
        ({"constants": {"a": "sqrt(-1)"}}, "sqrt(-1) is undefined"),
        ({"constants": {"a": "9^9^9^9"}}, "constants.a: an exponent is beyond"),
        ({"constants": {"a": [1, 2]}}, "found a list of 2"),
        ({"definitions": {"a": "a + 1"}}, "definitions.a: 'a' depends on itself"),
        ({"definitions": {"a": "u"}, "modes": {"on": {"u": "a"}}}, "u -> a -> u"),
        ({"definitions": {"unused": "nothing"}}, "unknown name 'nothing'"),
        ({"disturbances": {"d": [1, -1]}}, "disturbances.d: the interval is reversed"),
        ({"disturbances": {"d": ["pi", 3]}}, "reversed"),
        ({"disturbances": {"d": 0.01}}, "expected an interval"),
        ({"disturbances": {"d": [0, "inf"]}}, "must be finite"),
        ({"sensor_error": {"X": 0.1}}, "unknown state 'X'; did you mean 'x'?"),
        ({"sensor_error": {"x": -0.1}}, "must not be negative"),
        ({"sensor_error": {"x": "-pi"}}, "must not be negative"),
        ({"dynamics": {"x": "u + d", "xx": "1"}}, "unknown state 'xx'"),
        ({"dynamics": {"x": "u - 2x + d"}}, "an operator is missing before 'x'"),
        ({"dynamics": {"x": "u - x(1 + d)"}}, "write a product"),
        ({"dynamics": {"x": "u - Sin(x)"}}, "unknown function 'Sin'; did you mean 'sin'?"),
        ({"dynamics": {"x": "u - sin(t)"}}, "no built-in time"),
        ({"dynamics": {"x": "u + __import__('os')"}}, "unexpected character"),
        ({"dynamics": {"x": "u + x^abs(20000)"}}, "an exponent is beyond"),
        ({"modes": None}, "has no mode"),
        ({"modes": {"": {"u": 1}}}, "1 to 1,000 characters"),
        ({"modes": {"on": {"u": 1}, "off": {}}}, "modes.off: mode 'off' gives no value"),
        ({"modes": {"on": {"u": 1, "xx": "0"}}}, "an input; did you mean 'x'?"),
        ({"modes": {"on": {"u": 1, "d": 0}}}, "'d' is already a disturbance"),
        ({"inputs": {"u": [0, 1]}}, "not both"),
        ({"modes": None, "inputs": {"u": []}}, "at least one value"),
        ({"modes": None, "inputs": {"u": [1, 1]}}, "listed twice"),
        ({"modes": None, "inputs": {"u": [1], "x": [1]}}, "'x' is already a state"),
        ({"modes": None, "inputs": {"u": [1], "w": [1]}}, "no expression mentions"),
        ({"zones": {"R": {"X": [0, 1]}}}, "zones.R.X: unknown state 'X'"),
        ({"zones": {"R": []}}, "expected a box"),
        ({"zones": {"R": [[0, 1], [2, 3]]}}, "1 in all, but found a list of 2"),
        ({"zones": {"R": [0, 5, 1, 5]}}, "found a list of 4"),
        ({"zones": {"R": ["inf", "inf"]}}, "is empty"),
        ({"zones": {"R": [0, "log(0*pi)"]}}, "undefined"),
        ({"zones": {"R": [0, "exp(exp(exp(99)))"]}}, "too large"),
        ({"zones": {"R": ["pi", "pi"], "S": [0, 9]}}, "nothing is left"),
        ({"constants": {"inf": 1}, "zones": {"R": [0, "inf"]}}, "both a name and infinity"),
        ({"objective": {"visit": "R", "saef": "S"}}, "did you mean 'safe'?"),
        ({"objective": {"visit": "R", "safe": "s"}}, "unknown zone 's'; did you mean 'S'?"),
        ({"objective": {"visit": "R", "safe": ["R", "S"]}}, "give one zone"),
        ({"objective": {"visit": "R", "safe": []}}, "give one zone"),
        ({"objective": {"visit": ["R", "R"]}}, "listed twice"),
        ({"objective": {"visit": []}}, "give the zones to 'visit'"),
        ({"objective": {"visit": "R", "start": []}}, "'start' must name"),
        ({"objective": {"reach": "R"}}, "'start' must name"),
        ({"objective": {"visit": "R", "reach": "R"}}, "not both"),
        ({"search": {"avoid": "S"}}, "search.avoid: unknown key"),
        ({"search": {"max_length": 0}}, "whole number from 1"),
        ({"search": {"max_depth": 1.5}}, "whole number from 0"),
        ({"search": {"waypoints": "perhaps"}}, "true or false"),
        ({"cost": {"modes": {"onn": 1}}}, "unknown mode 'onn'; did you mean 'on'?"),
        ({"cost": {"switch": -1}}, "must not be negative"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, words):
    assert words in refusal(**changes)


def test_names_are_compared_by_code_point():
    message = refusal(constants={"\u00b5": 1}, dynamics={"x": "u + d + \u03bc"})
    assert "'\\u03bc' is not '\\xb5'" in message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"modes": {"on": {"u": "1 - d"}}}, "modes.on.u: the input reads the disturbance 'd'"),
        (
            {"parameters": {"k": [1, 2]}, "definitions": {"a": "k"}, "modes": {"on": {"u": "a"}}},
            "the input reads the parameter 'k'",
        ),
        ({"dynamics": {"x": "u"}}, "the disturbance 'd' has no effect"),
        ({"objective": {"visit": "R"}}, "the zone 'S' has no effect"),
        ({"dynamics": {"x": "d + x/u"}}, "mode 'off' can never be used: x/0 is undefined"),
    ],
)
def test_what_is_suspect_gets_a_notice(changes, words):
    (notice,) = thermostat(**changes).notices
    assert words in notice


def many(prefix, count, value):
    return {f"{prefix}{number}": value for number in range(count)}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"states": list(many("x", 101, 0))}, "1 to 100 states"),
        ({"parameters": many("p", 101, [0, 1])}, "at most 100 parameters"),
        ({"constants": many("c", 10_000, 1)}, "at most 10,000 names"),
        ({"modes": many("m", 4097, {"u": 1})}, "the limit is 4,096"),
        ({"modes": None, "inputs": many("u", 60, [0, 1, 2])}, "too many modes"),
        ({"dynamics": {"x": "u" + "+x" * 50_000}}, "at most 100,000 characters"),
        ({"dynamics": {"x": "(" * 201 + "u" + ")" * 201}}, "nested over 200"),
        ({"definitions": many("a", 3, "x+" * 40_000 + "x")}, "over 200,000 characters"),
        (
            {"modes": many("m", 4000, {"u": 1}), "dynamics": {"x": "u" + "+x" * 1000}},
            "over 5,000,000 characters",
        ),
        ({"zones": {"R": [[[0, 1]]] * 100_001}}, "at most 100,000 boxes"),
        (
            {"zones": many("z", 1001, [0, 1]), "objective": {"visit": list(many("z", 1001, 0))}},
            "at most 1,000 zones",
        ),
        (
            {"constants": {"c0": 3} | {f"c{n + 1}": f"c{n}*c{n}" for n in range(99)}},
            "over 40,000 bits",
        ),
        ({"dynamics": {"x": "u + 9^9999" + " + 1" * 2000}, "modes": {"on": {"u": 1}}}, "in all"),
        ({"dynamics": {"x": "u + 9^9999"}, "modes": many("m", 2000, {"u": 1})}, "in all"),
    ],
)
def test_limits(changes, words):
    assert words in refusal(**changes)


def test_no_limit_is_above_the_checkers():
    from checker.steering import limits as theirs

    assert max(limits.MAX_STATES, limits.MAX_UNCERTAIN) <= theirs.VARIABLES
    assert limits.MAX_MODES <= theirs.MODES
    assert limits.MAX_VISITS <= theirs.VISITS
    assert limits.MAX_MODE_CHARACTERS <= theirs.MODE_TEXT
    assert limits.MAX_EXPANDED_CHARACTERS <= theirs.ALL_TEXT
    assert 4 * MAX_ALL_BITS <= theirs.ALL_BITS  # it makes more constants of the same text


@pytest.mark.parametrize(
    "changes",
    [
        {"definitions": {"a0": "x"} | {f"a{n + 1}": f"a{n} + a{n}" for n in range(3000)},
         "dynamics": {"x": "u + d + a3000"}},
        {"dynamics": {"x": "u + d" + " + x" * 5000}},
        {"dynamics": {"x": "u + d + " + "1 + x*(" * 200 + "x" + ")" * 200}},
        {"dynamics": {"x": "u + d + " + "-" * 200 + "x"}},
        {"dynamics": {"x": "u + d" + " + x^-1" * 300}},
    ],
)  # fmt: skip
def test_large_plants_within_the_limits(changes):
    assert is_well_formed(thermostat(**changes))


WORDS = st.sampled_from(["x", "u", "d", "y", "R", "S", "on", "pi", "visit", "reach", "start", ""])
WORDS |= st.sampled_from(["stay", "within", "every", "min_time", "forbid", "delay", "inf", "to"])
TOKENS = "x u d y 0 1 2 .5 1e999 99999 pi ( ) , + - * / ^ ** ² · − abs( min( sqrt( log("
TOKENS += " sign( if( pow( > [ ]"
TEXTS = st.lists(st.sampled_from(TOKENS.split()), max_size=7).map("".join)
ATOMS = WORDS | TEXTS | st.integers(-2, 3) | st.floats() | st.booleans() | st.none()
VALUES = st.recursive(
    ATOMS, lambda v: st.lists(v, max_size=2) | st.dictionaries(WORDS, v, max_size=2), max_leaves=4
)
SECTIONS = [*THERMOSTAT, "constants", "definitions", "parameters", "sensor_error", "inputs", "cost"]
SECTIONS += ["time_unit", "units", "periodic", "switching"]


@settings(max_examples=examples(400))
@given(st.sampled_from(SECTIONS), WORDS, VALUES, st.booleans())
def test_any_data_is_refused_or_well_formed(section, key, value, whole):
    table = THERMOSTAT.get(section, {})
    changed = value if whole or not isinstance(table, dict) else table | {key: value}
    try:
        problem = build_problem(THERMOSTAT | {section: changed})
    except ProblemError:
        return
    assert problem.objective is None or is_well_formed(problem)


def test_reading_a_clean_file_imports_nothing_heavy():
    script = (
        "import sys; from synth.examples import open_problem; open_problem('building');"
        "print(sorted({'numpy', 'pydantic', 'flint', 'networkx'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
