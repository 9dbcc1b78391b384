"""The part of `switchcert simulate` that runs rules with no certificate, or replays a file."""

from pathlib import Path

from certify.errors import ProblemError
from synth.control.controller import Controller
from synth.control.integrate import SimulationError
from synth.control.starts import in_start_zones
from synth.examples import open_problem
from synth.falsification.conditions import Conditions
from synth.falsification.evidence import BORDERLINE, counterexample_of
from synth.falsification.replay import Replay, replay
from synth.falsification.search import is_sure
from synth.falsification.trace import unproved_controller
from synth.io.terminal import warn
from synth.rules.source import load_rules


def open_unproved(problem: str, rules: Path) -> Controller:
    plant = open_problem(problem)
    table = load_rules(rules, plant)
    warn(*(f"notice: {notice}" for notice in (*plant.notices, *table.notices)))
    try:
        return unproved_controller(plant, table)
    except (ProblemError, SimulationError) as error:
        raise ProblemError(str(error), file=str(rules)) from None


def run_under(controller: Controller, conditions: Conditions) -> Replay:
    """Raises SimulationError, unless a promise was broken before the plant was lost."""
    problem = controller.certificate.problem
    if problem.objective and not in_start_zones(controller.certificate, conditions.start):
        warn("warning: the start is outside the start zones, so no promise is due from there")
    found = replay(controller, conditions)
    if failure := found.trace.failure:
        if not found.is_broken:
            raise failure
        warn(f"warning: {failure}")
    return found


def picture(found: Replay, kind: str) -> bytes:
    from synth.report.canvas import drawing, image_bytes
    from synth.report.counterexample import counterexample_figure
    from synth.report.runs import run_figure

    problem = found.trace.problem
    with drawing():
        if not found.is_broken:
            return image_bytes(run_figure(problem, found.run()), kind)
        run = counterexample_of(found, None, "clear")
        return image_bytes(counterexample_figure(problem, run), kind)


def closing_lines(found: Replay, is_from_a_file: bool) -> list[str]:
    """A run of any length may end before a goal is met. Only a file's was chosen for that."""
    if found.is_broken:
        first = found.breaches[0]
        verdict = f"BROKEN: {first.promise}, at t = {found.samples.show(first.time)}"
        return [verdict] if is_sure(found) else [f"warning: {BORDERLINE}", verdict]
    if found.breach and is_from_a_file:
        return [f"No promise is broken yet, but {found.breach.account}"]
    return []
