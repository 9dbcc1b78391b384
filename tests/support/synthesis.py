"""Running the synthesis, and the command, in tests."""

import functools
import json
import subprocess
import sys
from fractions import Fraction

import checker
from certify.certificate.document import read_certificate
from synth import open_problem, synthesize
from synth.parallel.plant import SharedProblem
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
