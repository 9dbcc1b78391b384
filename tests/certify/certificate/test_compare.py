from dataclasses import replace

import pytest

from certify.certificate.compare import differences
from certify.reader.problem import build_problem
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
