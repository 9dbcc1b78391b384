"""An accurate run of plain rules, by the controller and the integrator that `simulate` uses."""

import itertools
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from certify import deadline
from certify.certificate.model import Certificate
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.proof.parts.switching import delay_is_kept
from certify.reader.suggest import quote
from certify.sets.numbers import to_float
from synth.control.controller import Controller, Decision, OutsideRegionError
from synth.control.coordinates import Point
from synth.control.doubles import Floats
from synth.control.integrate import SimulationError
from synth.control.loop import Period, closed_loop
from synth.control.plant import ModelPlant, state_scales
from synth.control.sensor import read
from synth.falsification.conditions import Conditions
from synth.rules.forms import without_proof
from synth.rules.model import Rules


def unproved_controller(problem: Problem, rules: Rules) -> Controller:
    """The rules as they stand, with no guarantee. Raises ProblemError if they cannot be run."""
    certificate = without_proof(rules, problem)
    if problem.switching.delay:
        _require_lookahead(certificate)
    state_scales(certificate)  # which refuses a period beyond the doubles
    return Controller(certificate, sha256="")


def _require_lookahead(certificate: Certificate) -> None:
    delay = certificate.problem.switching.delay
    cells = {stage.name: stage.cells for stage in certificate.stages}
    following = (cell.next for own in cells.values() for cell in own)
    for names in dict.fromkeys([certificate.initial_stages, *following]):
        if not delay_is_kept(delay, [cell.pattern for name in names for cell in cells[name]]):
            raise ProblemError(
                f"with a delay of {delay}, the patterns of {', '.join(map(quote, names))} must all "
                f"begin with the same {delay} of their modes, which come before the reading counts"
            )


@dataclass(frozen=True)
class Trace:
    """What happened, for P periods with S samples to each."""

    controller: Controller
    conditions: Conditions
    decisions: tuple[Decision, ...]
    """The rule in force in each period."""
    times: Floats
    """P·S + 1 instants."""
    states: Floats
    """A row for each instant. Periodic states are not wrapped."""
    final_stage: str | None = None
    """The stage in which the controller stopped, if it did."""
    unruled: Point | None = None
    """The reading for which it had no rule, if that ended the run."""
    failure: SimulationError | None = None
    """Why the plant could not be followed further, if that did."""

    @property
    def problem(self) -> Problem:
        return self.controller.certificate.problem

    @cached_property
    def scales(self) -> list[float]:
        """Of each state."""
        return [*map(float, state_scales(self.controller.certificate))]

    @property
    def modes(self) -> tuple[str, ...]:
        return tuple(decision.mode for decision in self.decisions)

    @property
    def is_cut_short(self) -> bool:
        return bool(self.final_stage or self.unruled is not None or self.failure)


def follow(controller: Controller, conditions: Conditions) -> Trace:
    """For the periods of `conditions`, or until the controller or the integrator cannot go on."""
    problem = controller.certificate.problem
    plant = model_plant(controller, conditions)
    errors = (conditions.errors_at(problem, period) for period in itertools.count())
    start, periods, samples = conditions.start, conditions.periods, conditions.samples
    steps: list[Period] = []
    is_unruled, failure = False, None
    try:
        for step in closed_loop(controller, plant, start, periods, errors, samples):
            deadline.check()
            steps.append(step)
    except OutsideRegionError:
        is_unruled = True
    except SimulationError as error:
        failure = error
    times = np.concatenate([[0.0], *(step.times[1:] for step in steps)])
    states = np.concatenate([[[*map(to_float, start)]], *(step.states[1:] for step in steps)])
    decisions = tuple(step.decision for step in steps if step.decision)
    final_stage = steps[-1].stage if steps and not steps[-1].decision else None
    last: tuple[Fraction | float, ...] = tuple(states[-1].tolist()) if steps else start
    reading = read(controller, last, conditions.errors_at(problem, len(steps)))
    unruled = reading if is_unruled else None
    return Trace(controller, conditions, decisions, times, states, final_stage, unruled, failure)


def model_plant(controller: Controller, conditions: Conditions) -> ModelPlant:
    parameters = {name: to_float(value) for name, value in conditions.parameters.items()}
    signal = conditions.signal(controller.certificate.problem)
    return ModelPlant(controller.certificate, parameters, signal)
