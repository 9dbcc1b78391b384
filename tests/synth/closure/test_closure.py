"""What the engine proves, the checker verifies; and a wrong law is not proved."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from synth.closure.faults import find_faults
from tests.support import random_laws
from tests.support.examples import examples
from tests.support.laws import SIZE, THRESHOLD, closure_of, heater, judge, prove
from tests.support.problems import box

STAGED = "stage,x,pattern,next", ",,(initial),run", "run,-inf..0.5,on,run", "run,0.5..inf,off,run"
REACH = {"stay": None, "reach": "band"}


@pytest.mark.parametrize(
    "draw", [random_laws.thermostat, random_laws.dial, random_laws.lagging, random_laws.leaning]
)
def test_a_random_law_that_is_proved_is_verified_with_no_longer_times(draw):
    proved = 0
    for seed in range(examples(8)):
        closure = closure_of(*draw(random.Random(seed)))
        if stages := prove(closure):
            report = judge(closure, stages)
            assert report.verdict == "VERIFIED", (seed, report.failures)
            assert_tighter_deadlines_are_faults(closure, report.times)
            proved += 1
    assert proved


def assert_tighter_deadlines_are_faults(closure, times):
    setting, hair = closure.setting, Fraction(1, 1000)
    firsts = [times.get("reach", 0), times.get("stay", 0), *times.get("first", {}).values()]
    longest = {"within": max(map(Fraction, firsts))}
    if setting.objective.every is not None:
        longest["every"] = max(map(Fraction, times["every"].values()))
    for key, time in longest.items():
        setting.objective = replace(setting.objective, **{key: max(time - hair, 0)})
        assert not time or key in {fault.cause for fault in find_faults(closure.partition)}


@pytest.mark.parametrize(
    ("cause", "problem", "lines"),
    [
        ("unsafe", heater({"S": [[0.1, 0.55]]}), THRESHOLD),
        ("unsafe", heater({"O": [[0.3, 0.3]]}, {"avoid": "O"}), THRESHOLD),
        ("no rule", heater(), ("x,pattern", "-inf..0.5,on", "0.501..inf,off")),
        ("lost", heater(objective={"safe": None}, dynamics={"x": "500 + u + d"}), THRESHOLD),
        ("cycle", heater(), ("x,pattern", "-inf..0.8,on", "0.8..inf,off")),
        ("leak", heater({"band": [[0.38, 0.55]]}), THRESHOLD),
        ("within", heater(objective={"within": 0.2}), THRESHOLD),
        ("switching", heater(switching={"min_time": {"on": 0.2}}), THRESHOLD),
        ("switching", heater(switching={"forbid": [["off", "on"]]}), THRESHOLD),
        ("every", heater(objective={"visit": "band", "every": 0.09}), THRESHOLD),
    ],
)
def test_a_law_that_some_run_breaks_is_not_proved(cause, problem, lines):
    closure = closure_of(problem, lines)
    assert prove(closure, lambda: closure.refine(10)) is None
    assert cause in {fault.cause for fault in closure.faults}


@pytest.mark.parametrize(
    ("problem", "lines"),
    [
        (heater(), (*STAGED, "idle,0..1,(region),", "idle,0..0.5,on,run")),
        (heater(), (*STAGED, "end,0.4..0.5,(final),")),
        (
            heater(objective=REACH),
            ("stage,x,pattern", "run,0..0.4,on", "end,0.4..0.6,(final)", "far,5..6,(final)"),
        ),
        (heater(switching={"delay": 1}), THRESHOLD),
        (
            heater({"S": [[0.1, 1.2]]}, {"stay": None}, switching={"delay": 2}),
            (*STAGED[:2], "run,-inf..inf,on on,run", "idle,0..1,on,run"),
        ),
    ],
    ids=["cover", "a stop", "a stop out of place", "delay", "too short"],
)
def test_nor_is_one_that_breaks_a_claim_which_its_graph_does_not_show(problem, lines):
    closure = closure_of(problem, lines)
    assert closure.refine(SIZE)
    assert prove(closure) is None


def test_a_start_that_lies_wholly_beyond_the_domain_is_not_overlooked():
    zones = {"cold": [{"x": [0.2, 0.25]}, {"x": [5, 6], "y": [0, 99]}]}
    closure = closure_of(heater(zones, definitions={"y": "2*x"}))
    assert closure.refine(SIZE)
    assert prove(closure) is None


def test_neither_a_guess_nor_the_mending_is_believed(monkeypatch):
    closure = closure_of(heater({"S": [[0.1, 0.55]]}))
    honest = closure.setting.guess

    def hopeful(*arguments):
        guess, middle = (
            honest(*arguments),
            closure.setting.lattice.units.outer([box(0.45, 0.5)]),
        )
        guess.tubes[:], guess.posts[:] = middle, middle
        return guess

    monkeypatch.setattr(closure.setting, "guess", hopeful)
    assert not closure.look()
    assert prove(closure, lambda: True) is None


def test_the_starts_that_are_left_after_giving_up_are_verified():
    cells = [box(0.2, 0.25), box(0.3, 0.35), box(0.5, 0.55)]
    zones, goal = {"O": [[0.27, 0.28]]}, {"avoid": "O"}
    closure = closure_of(heater(zones, goal), start=cells)
    stages = prove(closure, lambda: closure.refine(20) or closure.give_up_starts())
    assert set(closure.partition.starts.owners) == {1, 2}
    rest = heater(zones | {"cold": [[[0.3, 0.35]], [[0.5, 0.55]]]}, goal)
    assert judge(closure, stages, rest).verdict == "VERIFIED"
    assert judge(closure, stages).verdict == "REJECTED"
