"""The time limit, on a clock that advances by a second each time that it is read."""

import itertools
from concurrent.futures import Future
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from certify import deadline, load_problem
from certify.deadline import OutOfTimeError
from certify.flow.integrator import Integrator
from certify.proof.cell import Proof, prove_cell
from synth import NotFoundError, open_problem, synthesize
from synth.floats.plant import Plant
from synth.parallel.workers import RemoteWorkers
from synth.patterns.goals import Goal
from synth.solvers.tasks import Claim
from tests.support.problems import box, thermostat
from tests.support.synthesis import session_for, solve

DIODE = Path(__file__).parent / "faults" / "diode-overrun.toml"
FIELDS = ["u - x + d", "u - x - x^3/9 + d"]


@pytest.fixture
def clock(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    return ticks


@pytest.mark.parametrize("maximal", [False, True])
@pytest.mark.parametrize("limit", [3, 300, 10_000])
def test_a_stiff_search_stops_at_the_first_look_past_its_limit(clock, limit, maximal):
    with pytest.raises(NotFoundError, match="ended at its time limit"):
        synthesize(load_problem(DIODE), jobs=1, time_limit=limit, maximal=maximal)
    assert limit < next(clock) < limit + 5


def test_every_float_step_looks_at_the_clock(clock):
    plant = Plant(load_problem(DIODE))
    steps, before = max(getattr(group, "steps", 0) for group in plant.groups), next(clock)
    plant.nominal(np.array([[0.5], [5.0]]))
    assert next(clock) - before > steps > 8


@pytest.mark.parametrize("field", FIELDS)
def test_a_proof_that_is_cut_short_is_no_miss_and_spoils_no_later_one(clock, field):
    problem = thermostat(dynamics={"x": field})
    claim = box(0.4, 0.45), ("on", "on"), (box(0.4, 0.6),)
    before = next(clock)
    whole = prove_cell(Integrator(problem), *claim)
    looks = next(clock) - before - 1
    assert isinstance(whole, Proof) and looks > 3
    for limit in range(looks):
        integrator = Integrator(problem)
        with pytest.raises(OutOfTimeError), deadline.within(limit):
            prove_cell(integrator, *claim)
        assert prove_cell(integrator, *claim) == whole


def test_a_task_that_is_cut_short_is_not_journalled(clock, monkeypatch):
    session, kept = session_for(thermostat()), []
    claim = Claim(box(0.4, 0.45), [[0, 0]], Goal((("R", (box(0.4, 0.6),)),)))
    assert session.plant.modes == 2
    monkeypatch.setattr(session.journal, "put", lambda *entry: kept.append(entry))
    with pytest.raises(OutOfTimeError), deadline.within(8):
        session.prove([claim])
    assert not kept
    session.prove([claim])
    assert len(kept) == 1


def test_the_wait_for_a_silent_worker_ends(clock):
    silent = SimpleNamespace(size=1, submit=lambda _: Future(), watch=lambda: None)
    with pytest.raises(OutOfTimeError), deadline.within(1):
        list(RemoteWorkers(silent).map(abs, [1]))


def test_a_time_out_in_a_funnel_names_the_start_and_not_a_waypoint(monkeypatch):
    def status(activity):
        if ", period " in activity and ", period 0 " not in activity:
            raise OutOfTimeError

    problem = open_problem("ferry")
    with pytest.raises(NotFoundError, match="had not finished") as caught:
        solve(problem, status=status)
    assert (caught.value.box,) == problem.zones[problem.objective.start[0]]


def test_a_controller_is_kept_if_the_time_ends_while_it_is_made_cheaper():
    def status(activity):
        if "cheapest" in activity:
            raise OutOfTimeError

    with pytest.warns(UserWarning, match="before the cheapest patterns"):
        solve(thermostat(cost={"switch": 1}), status=status)
