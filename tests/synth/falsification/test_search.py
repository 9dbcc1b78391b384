"""Wrong rules get a run that breaks the objective, and right ones get none."""

from pathlib import Path

import numpy as np
import pytest

import synth
from certify import build_problem
from certify.certificate.document import read_certificate
from synth.falsification.replay import replay
from synth.falsification.run_file import read_conditions
from synth.falsification.search import Lead, Search
from synth.falsification.trace import unproved_controller
from synth.floats.zones import Space
from synth.rules.source import certificate_rules, open_rules
from synth.tuning.falsification import QUICK
from tests.support.laws import THRESHOLD, heater
from tests.support.wrong_laws import law, plainly_integrated

VALID = Path(__file__).parents[2] / "conformance-2" / "valid"
BRIEF = QUICK._replace(periods=60, branching_periods=25, climbing=0)
REACH, VISIT = {"stay": None, "reach": "band"}, {"stay": None, "visit": "top"}
TOP = {"top": [[0.54, 0.7]]}


def table(*rows):
    return "\n".join(["x,pattern", *rows]).encode()


def search(problem, rules, effort=BRIEF, leads=()):
    return Search(unproved_controller(problem, open_rules(rules, problem)), effort, leads)


def refuted(problem, rules, folder):
    """The counterexample, once its file has been replayed to the same end."""
    with pytest.raises(synth.NotProvedError) as caught:
        synth.certify(problem, rules, jobs=1)
    run = caught.value.counterexample
    run.save(folder / "run.toml")
    controller = unproved_controller(problem, open_rules(rules, problem))
    again = replay(controller, read_conditions(folder / "run.toml", problem))
    assert (run.is_certain, again.is_broken, again.breach.account) == (True, True, run.account)
    return run


@pytest.mark.parametrize(
    ("plant", "old", "new"),
    [
        ("buck", "min(5,", "min(6.5,"),
        ("following", "headway < 10", "headway < 1"),
        ("positioner", "0.04*omega", "0.004*omega"),
        ("rotor", "w < 5", "w < 4.3"),
        ("fridge", "air > 4.2", "air < 4.2"),
    ],
)
def test_a_wrong_law_of_each_plant_truly_leaves_the_safe_zone(plant, old, new, tmp_path):
    problem = synth.open_problem(plant)
    run = refuted(problem, law(plant, old, new), tmp_path)
    assert (run.promise, run.is_proved) == ("safe", True)
    times, states = plainly_integrated(problem, run, steps=10)
    outside = times[~Space(problem).holds(problem.safe_zone, states.T)]
    assert outside[0] == pytest.approx(run.time, abs=float(problem.period) / 5)


@pytest.mark.parametrize("plant", ["buck", "following", "fridge", "positioner", "rotor"])
def test_the_right_law_of_each_plant_has_no_run(plant):
    assert search(synth.open_problem(plant), law(plant)).find() is None


@pytest.mark.parametrize("name", ["stay-on-the-deadline", "stop-ends-a-hold", "visits-on-time"])
def test_verified_rules_with_no_room_to_spare_have_no_run(name):
    given = read_certificate((VALID / f"{name}.json").read_bytes())
    assert search(given.problem, certificate_rules(given, given.problem)).find() is None


@pytest.mark.parametrize(
    ("problem", "rules", "promise", "words"),
    [
        (heater({"O": [[0.3, 0.300001]]}, {"avoid": "O"}), THRESHOLD[1:], "avoid", "in 'O'"),
        (heater({"cold": [[0.099, 0.2]]}), THRESHOLD[1:], "safe", "at t = 0"),
        (heater(), ("-inf..0.5,on", "0.500001..inf,off"), "rule", "x = 0.500000"),
        (heater(objective=REACH), ("-inf..0.385,on", "0.385..1,(final)"), "reach", "stops outside"),
        (heater(), ("-inf..0.4,on", "0.4..1,(final)"), "stop", "for ever"),
        (heater(objective=REACH), ("-inf..0.25,on", "0.25..inf,off"), "reach", "never stops"),
        (heater(), ("-inf..0.3,on", "0.3..inf,off"), "stay", "never settles"),
        (heater(TOP, VISIT), ("-inf..0.4,on", "0.4..inf,off"), "visit", "never visits"),
        (heater(objective=REACH | {"within": 0.2}), THRESHOLD[1:], "within", "not stopped"),
        (heater(objective={"within": 0.25}), THRESHOLD[1:], "within", "outside 'band'"),
        (heater(TOP, VISIT | {"within": 0.5}), THRESHOLD[1:], "within", "not visited"),
        (heater(TOP, VISIT | {"every": 0.3}), THRESHOLD[1:], "every", "not visited from"),
        (heater(switching={"min_time": {"off": 0.2}}), THRESHOLD[1:], "hold", "1 of the 2"),
        (heater(switching={"forbid": [["off", "on"]]}), THRESHOLD[1:], "forbid", "'on' follows"),
    ],
)
def test_each_kind_of_breach_is_found_and_proved(problem, rules, promise, words, tmp_path):
    run = refuted(problem, table(*rules), tmp_path)
    assert (run.promise, run.is_proved) == (promise, True)
    assert words in run.account


def test_a_breach_that_needs_well_timed_errors():
    """The most that x can be is 1.01 - 0.5*exp(-0.1) = 0.55758, from a reading of just 0.5."""
    effort, rules = QUICK._replace(periods=40), table(*THRESHOLD[1:])
    assert search(heater({"S": [[0.1, 0.5575]]}), rules, effort).find().breach.promise == "safe"
    assert search(heater({"S": [[0.1, 0.5576]]}), rules, effort).find() is None


def test_a_parameter_is_constant_through_a_run():
    """Up by p and down by p is safe; up by 1.1 and down by 0.9 would not be for long."""
    problem = heater(
        {"cold": [[0, 0]], "S": [[-0.001, 0.111]]},
        {"stay": None},
        parameters={"p": [0.9, 1.1]},
        disturbances={},
        dynamics={"x": "(2*u - 1)*p"},
    )
    assert search(problem, table("-inf..inf,on off")).find() is None


def test_a_lead_shows_a_narrow_start_that_fails():
    """Only from within about 1e-6 of 0.2345 does x move, and there is no slope to follow."""
    problem = build_problem(
        {
            "states": ["x", "y"],
            "period": 1,
            "dynamics": {"x": "0", "y": "max(0, 2 - 1e6*abs(x - 0.23456))"},
            "modes": {"wait": {}},
            "zones": {"A": [[0, 1], [0, 0]], "S": {"y": [-1, 1]}},
            "objective": {"start": "A", "safe": "S"},
        }
    )
    rules, effort = (
        b"x,y,pattern\n-inf..inf,-inf..inf,wait",
        BRIEF._replace(periods=3, stalls=4, climbing=60),
    )
    assert search(problem, rules, effort).find() is None
    lead = Lead("table", ((0.2345595, 0.2345605), (-1, 1)))
    assert search(problem, rules, effort, [lead]).find().breach.promise == "safe"


def test_noise_that_holds_the_state_on_a_thin_ridge_is_found_from_a_lead():
    problem = build_problem(
        {
            "states": ["x", "t"],
            "period": 1,
            "sensor_error": {"x": 0.002},
            "dynamics": {"x": "0.001*u", "t": "1"},
            "inputs": {"u": [-1, 1]},
            "zones": {"A": [[-5, 7], [0, 0]], "ridge": [[0.332, 0.335], [9, 11]]},
            "objective": {"start": "A", "avoid": "ridge"},
        }
    )
    rules = b"x,t,pattern\n<=0.3334,any,u=-1\nany,any,u=1"
    lead = Lead("table", ((0.33339, 0.33341), (5, 6)))
    effort = BRIEF._replace(periods=12)
    assert search(problem, rules, effort).find() is None
    assert search(problem, rules, effort, [lead]).find().breach.promise == "avoid"


def test_a_run_that_does_not_repeat_is_only_late():
    drifting = heater(objective=REACH, dynamics={"x": "1e-5*u"}, disturbances={})
    looking = search(drifting, table("-inf..inf,on"))
    assert looking.find() is None
    late = looking.suspect()
    assert (late.is_broken, late.breach.account) == (
        False,
        "it does not stop in 'band' within 60 periods",
    )


def test_a_run_that_leaves_the_domain_of_the_plant_is_suspect():
    problem = heater({"S": [[-9, 9]]}, {"stay": None}, dynamics={"x": "sqrt(x) - 2*u + d"})
    looking = search(problem, table("-inf..inf,on"), BRIEF._replace(replays=1))
    assert looking.find() is None
    assert looking.suspect().breach.promise == "plant"


def test_lingering_by_an_unstable_rest_point_is_not_never():
    problem = heater(
        {"cold": [[1e-15, 1e-15]], "S": [[0, 1]]}, REACH, dynamics={"x": "u*x"}, disturbances={}
    )
    assert search(problem, table("-inf..inf,on")).find() is None


def test_a_rounding_error_on_a_face_is_no_counterexample():
    """Each pattern ends exactly on the face x = 0.3, which the doubles overshoot."""
    problem = heater(
        {"cold": [[0.2, 0.2]]},
        {"stay": None},
        dynamics={"x": "2*u - 1"},
        disturbances={},
        sensor_error={},
    )
    looking = search(problem, table("0.1..0.25,on", "0.25..0.3,off"))
    assert looking.find() is None
    assert looking.suspect().breach.promise == "rule"
    assert np.isclose(looking.suspect().trace.states[-1], 0.3)
