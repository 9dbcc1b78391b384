from dataclasses import replace

import pytest

from certify.certificate.compare import differences
from certify.certificate.document import read_problem
from certify.model.switching import Hold
from certify.reader.problem import build_problem
from tests.support.certificates import FORMAT_2
from tests.support.problems import THERMOSTAT, thermostat

ZONES = THERMOSTAT["zones"]


@pytest.mark.parametrize(
    "changes",
    [
        {"name": "another title", "search": {"max_length": 3}, "cost": {"switch": 1}},
        {"period": "1/10", "sensor_error": {"x": 0}},
        {"dynamics": {"x": "d+( u-x )"}, "modes": {"off": {"u": "0.00"}, "on": {"u": "2/2"}}},
        {"constants": {"k": 1, "spare": 5}, "dynamics": {"x": "u - k*x + d"}},
        {"dynamics": None, "modes": {"on": {"x": "1 - x + d"}, "off": {"x": "0 - x + d"}}},
        {"zones": ZONES | {"R": [[[0.5, 0.6]], [[0.4, 0.55]]], "unused": [0, 1]}},
        {"zones": {"A": ZONES["R"], "B": ZONES["S"]}, "objective": {"visit": "A", "safe": "B"}},
    ],
)
def test_another_spelling_is_the_same_problem(changes):
    assert differences(thermostat(), thermostat(**changes)) == []
    assert differences(thermostat(**changes), thermostat()) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"period": "0.1 + 1e-40"}, "period: the certificate has 0.1, the problem has 0.10000"),
        ({"disturbances": {"d": [-0.01, 0.02]}}, "disturbances.d"),
        ({"disturbances": None, "parameters": {"d": [-0.01, 0.01]}}, "parameters.d"),
        ({"sensor_error": {"x": 1e-9}}, "sensor_error.x: the certificate has none"),
        ({"dynamics": {"x": "u - x - d"}}, "dynamics.x: the certificate has 'u - x + d'"),
        ({"dynamics": {"x": "x - u + d"}}, "dynamics.x"),
        ({"dynamics": {"x": "u - x + d + 0*log(x)"}}, "dynamics.x"),
        ({"modes": {"on": {"u": 0}, "off": {"u": 1}}}, "mode 'on', u"),
        ({"modes": {"on": {"u": 1}, "off": {"u": 0, "x": 0}}}, "mode 'off', x"),
        ({"modes": {"on": {"u": 1}}}, "only the certificate has 'off'"),
        ({"states": ["y"], "dynamics": {"y": "u - y + d"}}, "states"),
        ({"zones": ZONES | {"S": [0.2, "0.8 - 1e-30"]}}, "objective.safe ('S'): only the cert"),
        ({"zones": ZONES | {"R": [0.45, 0.6]}}, "objective.visit ('R')"),
        ({"objective": {"visit": "R"}}, "objective.safe: the certificate has 'S'"),
        ({"objective": {"visit": "R", "safe": "S", "avoid": "R"}}, "objective.avoid"),
        ({"objective": {"visit": ["R", "S"], "start": "R", "safe": "S"}}, "does not visit"),
        ({"objective": {"reach": "R", "start": "R", "safe": "S"}}, "the problem has reach 'R'"),
        ({"objective": {"visit": "R", "start": "S", "safe": "S"}}, "only a part of the problem's"),
    ],
)
def test_any_change_of_meaning_is_a_difference(changes, words):
    assert words in "\n".join(differences(thermostat(), thermostat(**changes)))
    assert differences(thermostat(**changes), thermostat())


def test_a_problem_with_no_objective_differs():
    assert differences(thermostat(), thermostat(objective=None)) == [
        "objective: the certificate has visit 'R', the problem has none"
    ]


def test_a_changed_constant_is_named():
    one, other = (thermostat(constants={"k": k}, dynamics={"x": "u - k*x + d"}) for k in (1, 2))
    assert differences(one, other) == [
        "definitions.k: the certificate has '1', the problem has '2'"
    ]


def test_inputs_are_matched_by_value():
    one, other = (thermostat(modes=None, inputs={"u": u}) for u in (["0.50", 1], [1.0, "1/2"]))
    assert differences(one, other) == []
    lying = replace(one, modes={"u=0.50": {"u": "1"}, "u=1": {"u": "0.5"}})
    assert len(differences(lying, other)) == 2


def test_the_order_of_states_does_not_count_but_their_meaning_does():
    def plant(states, zone):
        data = {"period": 1, "modes": {"m": {"x": "y", "y": "-x"}}, "objective": {"visit": "R"}}
        return build_problem(data | {"states": states, "zones": {"R": zone}})

    problem = plant(["x", "y"], [[0, 1], [2, 3]])
    assert differences(problem, plant(["y", "x"], [[2, 3], [0, 1]])) == []
    assert differences(problem, plant(["y", "x"], [[0, 1], [2, 3]]))


ROTOR = {
    "states": ["a", "w"],
    "period": 0.1,
    "time_unit": "s",
    "units": {"w": "rpm", "g": "m"},
    "constants": {"day": 24},
    "periodic": {"a": [0, "day"]},
    "sensor_error": {"w": "inf"},
    "definitions": {"g": "w + a", "h": "sqrt(w)"},
    "dynamics": {"a": "w", "w": "u - sign(2*w) + 3*sign(2*w)"},
    "inputs": {"u": [0, 0.5, 1]},
    "switching": {"min_time": {"u": 0.3}, "forbid": [["u=0", "u=1"]], "delay": 1},
    "zones": {"M": {"a": [22, 30]}, "B": {"g": [0, 1], "h": [0, 2]}, "S": {"w": [0, 9]}},
    "objective": {"visit": "M", "stay": "B", "safe": "S", "within": 5, "every": 2},
}


def rotor(**changes):
    """A table of `changes` replaces only the keys that it has, and None removes one."""
    data = ROTOR | changes
    for key, table in changes.items():
        if isinstance(table, dict):
            data[key] = {k: v for k, v in (ROTOR[key] | table).items() if v is not None}
    return build_problem(data)


@pytest.mark.parametrize(
    "changes",
    [
        {"states": ["w", "a"], "periodic": {"a": ["1 - 1", 24]}},
        {"zones": {"M": [{"a": [0, 6]}, {"a": [-2, 0]}], "S": {"a": [5, 29], "w": [0, 9]}}},
        {
            "definitions": {"g": "sqrt(w)", "h": None, "sum": "a + w"},
            "units": {"g": None, "sum": "m"},
            "zones": {"B": {"g": [0, 2], "sum": [0, 1]}},
        },
        {"definitions": {"k": "g"}, "zones": {"B": {"g": [0, 5], "k": [-1, 1], "h": [0, 2]}}},
        {"definitions": {"s": "sign(w*2.0)"}, "dynamics": {"w": "u - s + s*3"}},
        {
            "inputs": {"u": {"from": 0, "to": 1, "step": 0.5}},
            "switching": {"min_time": {"u": 0.21}},
        },
        {"inputs": {"u": ["1.0", "1/2", 0]}, "switching": {"forbid": ["u=0", "u=1.0"]}},
    ],
)
def test_another_spelling_of_format_2_is_the_same_problem(changes):
    assert differences(rotor(), rotor(**changes)) == []
    assert differences(rotor(**changes), rotor()) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"time_unit": "h"}, "time_unit: the certificate has 's', the problem has 'h'"),
        ({"units": {"w": None}}, "units.w: the certificate has 'rpm', the problem has none"),
        ({"units": {"g": "km"}}, "units.g"),
        ({"periodic": None}, "periodic.a: the certificate has [0, day], the problem has none"),
        ({"periodic": {"a": [-12, 12]}}, "periodic.a"),
        ({"constants": {"day": 12}}, "periodic.a: the constants in its range"),
        ({"sensor_error": {"w": 1e300}}, "sensor_error.w: the certificate has inf"),
        ({"definitions": {"g": "w - a"}}, "the certificate's g in [0, 1]"),
        ({"zones": {"B": {"h": [0, 1], "g": [0, 2]}}}, "objective.stay ('B')"),
        ({"zones": {"B": {"g": [0, 1]}}}, "objective.stay ('B')"),
        ({"zones": {"M": {"a": [22, 24]}}}, "objective.visit ('M')"),
        ({"zones": {"S": [{"w": [0, 9], "h": h} for h in (["-inf", 1], [1, "inf"])]}}, ".safe"),
        ({"dynamics": {"w": "u - sign(2*w) + 3*sign(w*2)"}}, "dynamics.w"),
        ({"dynamics": {"w": "u - sign(2*w) + 3*sign(2.0*w)"}}, "other signs are shared"),
        ({"dynamics": {"w": "u - sign(2*w) + 3*sign(+2*w)"}}, "other signs are shared"),
        ({"objective": {"stay": None}}, "objective.stay: the certificate has 'B'"),
        ({"objective": {"visit": None, "every": None}}, "only the certificate visits"),
        (
            {"objective": {"within": 0}},
            "objective.within: the certificate has 5, the problem has 0",
        ),
        ({"objective": {"every": None}}, "objective.every"),
        ({"switching": {"delay": 2}}, "switching.delay"),
        ({"switching": {"forbid": ["u=1", "u=0"]}}, "switching.forbid ('u=1', 'u=0')"),
        ({"switching": {"min_time": {"u": 0.31}}}, "has 3 periods, the problem has 4 periods"),
        ({"switching": {"min_time": {"u=0": 0.3}}}, "switching.min_time ('u=1')"),
    ],
)
def test_any_change_to_a_key_of_format_2_is_a_difference(changes, words):
    assert words in "\n".join(differences(rotor(), rotor(**changes)))
    assert differences(rotor(**changes), rotor())


def test_holds_count_by_what_they_forbid():
    problem = rotor()
    idle = Hold(("u=0",), 2), Hold(("u=0", "u=1"), 1), Hold(tuple(problem.modes), 9)

    def holding(*holds):
        return replace(problem, switching=replace(problem.switching, holds=holds))

    assert differences(holding(*problem.switching.holds, *idle), problem) == []
    assert differences(holding(Hold(("u=0", "u=1"), 3), Hold(("u=0.5",), 3)), problem)


@pytest.mark.parametrize("path", FORMAT_2, ids=lambda path: path.stem)
def test_each_certificate_of_format_2_is_about_its_own_problem(path):
    problem = read_problem(path.read_bytes())
    assert differences(problem, read_problem(path.read_bytes())) == []
    assert differences(problem, replace(problem, period=2 * problem.period))
