"""Running the synthesis, and the command, in tests."""

import functools
import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import checker
from certify.certificate.document import read_certificate
from certify.certificate.model import Certificate
from synth import open_problem, synthesize
from synth.gate import verify
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.planner.schedule import effort_of_round
from synth.solvers.session import Session

PATIENT = 600
"""A time limit that a loaded machine does not reach, so that no test depends on speed."""
COMMAND = [sys.executable, "-m", "synth"]


def solve(problem, **options):
    """The bytes, which the checker has confirmed once more."""
    data = synthesize(problem, **{"jobs": 1, "time_limit": PATIENT} | options).data
    assert checker.check(data).verdict == "VERIFIED"
    return data


@functools.cache
def solve_example(name, maximal=False):
    return solve(open_problem(name), maximal=maximal)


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


def switchcert(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options
    )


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
    data = verify(Certificate(problem, solution.stages), Workers(), None)
    assert checker.check(data).verdict == "VERIFIED"
    return data
