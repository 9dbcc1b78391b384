"""Small laws written as tables, their plants, and the proof by parts with no checker behind it."""

from functools import partial

import checker
from certify.certificate.document import write_certificate
from certify.certificate.model import Certificate
from certify.reader.problem import build_problem
from synth.closure.closure import Closure
from synth.closure.partition import Partition
from synth.closure.setting import Setting
from synth.closure.trials import draw_starts, try_law
from synth.floats.plant import Plant
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.rules.forms import law_of as law_of_rules
from synth.rules.table_reader import read_table

RUNS, PERIODS = 12, 16
"""Of a trial. It only steers, so a poor one will do."""
SIZE = 150
"""The most parts, roughly."""

HEATER = {
    "states": ["x"],
    "period": 0.1,
    "disturbances": {"d": [-0.01, 0.01]},
    "sensor_error": {"x": 0.01},
    "dynamics": {"x": "u - x + d"},
    "modes": {"on": {"u": 1}, "off": {"u": 0}},
    "zones": {"cold": [[0.2, 0.25]], "band": [[0.38, 0.62]], "S": [[0.1, 0.9]]},
    "objective": {"start": "cold", "stay": "band", "safe": "S"},
}
THRESHOLD = "x,pattern", "-inf..0.5,on", "0.5..inf,off"


def heater(zones=(), objective=(), **changes):
    """The zones and the keys of the objective are added to its own; None removes a key."""
    goal = {k: v for k, v in (HEATER["objective"] | dict(objective)).items() if v is not None}
    tables = {"zones": HEATER["zones"] | dict(zones), "objective": goal}
    return build_problem(HEATER | tables | changes)


def law_of(problem, lines):
    """The table as it stands: its shadows are kept, and nothing is tested."""
    return law_of_rules(read_table("\n".join(lines), problem))


def closure_of(problem, lines=THRESHOLD, start=None):
    setting, law = Setting(problem, Plant(problem)), law_of(problem, lines)
    trial = try_law(setting, law, draw_starts(setting, RUNS), PERIODS, PERIODS)
    partition = Partition(setting, law, start and setting.lattice.units.outer(start))
    return Closure(setting, law, trial, partition)


def prove(closure, mend=None):
    shared = SharedProblem(closure.setting.problem, "rk4")
    return closure.prove(shared, Workers(), mend or partial(closure.refine, SIZE), lambda _: None)


def judge(closure, stages, problem=None):
    """The checker's report."""
    problem, law = problem or closure.setting.problem, closure.law
    certificate = Certificate(problem, stages, {}, law.initial, frames=law.frames)
    return checker.check(write_certificate(certificate))
