"""Running the synthesis in tests."""

import contextlib
import functools
import json
from dataclasses import replace
from fractions import Fraction

import pytest

import checker
from certify.certificate.document import read_certificate
from certify.certificate.model import Certificate
from synth import open_problem, synthesize
from synth.gate import verify
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.planner import schedule
from synth.planner.frames import Place
from synth.planner.laws import Prospect
from synth.planner.schedule import effort_of_round
from synth.solvers.session import Session
from tests.support.sharing import made_once

PATIENT = 600
"""A time limit that a loaded machine does not reach, so that no test depends on speed."""


def solve(problem, **options):
    """The bytes, which the checker has confirmed."""
    options = {"jobs": 1, "time_limit": PATIENT} | options
    return _confirmed(lambda: synthesize(problem, **options).data)


def _confirmed(produce):
    """The bytes. They are checked here unless the checker was seen to verify them by default."""
    check, verified = checker.check, []

    def watched(data, **options):
        report = check(data, **options)
        if report.verdict == "VERIFIED" and options.get("budget", 1) == 1:
            verified.append(data)
        return report

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checker, "check", watched)
        data = produce()
    assert data in verified or check(data).verdict == "VERIFIED"
    return data


@contextlib.contextmanager
def without_laws():
    """Gives the search for a small law no turn, for a test of the other solvers."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(schedule, "prospect_of_a_law", lambda _: Prospect.NONE)
        yield


@contextlib.contextmanager
def without_frames():
    """Gives the search for frames no turn, for a test of what follows when all have failed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(schedule, "place_of_frames", lambda _: Place.NONE)
        yield


@functools.cache
def solve_example(name, maximal=False):
    return made_once(f"{name}-{maximal}", lambda: solve(open_problem(name), maximal=maximal))


def cells_of(data):
    return [cell for stage in read_certificate(data).stages for cell in stage.cells]


def start_volume(data):
    """Of the certificate's start zone, whose boxes must not overlap."""
    problem = json.loads(data)["problem"]
    total = 0
    for box in (box for label in problem["objective"]["start"] for box in problem["zones"][label]):
        total += functools.reduce(lambda v, s: v * (Fraction(s[1]) - Fraction(s[0])), box, 1)
    return total


def session_for(problem, search="guided"):
    return Session(SharedProblem(problem, "rk4"), search)


def first_effort(problem, search="guided", **changes):
    """What the schedule gives one solver for one leg, in the first round."""
    effort = effort_of_round(0, problem.search, search)
    return replace(effort, **{"work": effort.attempt} | changes)


def run_solver(solver, problem, **changes):
    """One solver's answer for the problem's own specification, and the session."""
    session = session_for(problem, changes.get("search", "guided"))
    return solver.solve(session, session.specification, first_effort(problem, **changes)), session


def certified(problem, solution):
    """The bytes of a solver's stages, which the checker has confirmed."""
    return _confirmed(lambda: verify(Certificate(problem, solution.stages), Workers(), None))
