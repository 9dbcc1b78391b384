"""Closed-loop runs of a certificate's controller on the certificate's own model."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, SupportsFloat

import numpy as np

from certify.certificate.model import PartedCell
from certify.errors import ProblemError
from synth.control.controller import Controller, exact_point
from synth.control.coordinates import Point
from synth.control.doubles import Floats
from synth.control.loop import closed_loop
from synth.control.plant import ModelPlant, state_scales
from synth.control.promises import Promise, Samples, judge
from synth.control.signals import Chance, Disturbance, DrawnSignal, Values, sensor_errors
from synth.control.starts import in_start_zones


@dataclass(frozen=True)
class Run:
    """A run of P periods with S samples to a period. Period k spans rows k·S to (k + 1)·S."""

    times: Floats
    """P·S + 1 instants, equally spaced from 0."""
    states: Floats
    """A row for each instant, a column for each state. Periodic states are not wrapped."""
    disturbances: Floats
    """A row for each instant, a column for each disturbance."""
    modes: tuple[str, ...]
    """For each period, the mode applied."""
    stages: tuple[str, ...]
    """For each period, the controller's stage."""
    cells: tuple[int, ...]
    """For each period, the index in that stage of the cell whose pattern is applied."""
    parameters: Mapping[str, float]
    samples: int
    """S."""
    final_stage: str | None
    """The final stage at which the run stopped, if it reached one."""
    promises: tuple[Promise, ...] = ()
    """What the samples show of each promise of the problem."""


class UncoveredStartWarning(UserWarning):
    """A rule exists for the start of a run, but the guarantee does not reach there."""


def simulate(
    controller: Controller,
    start: Iterable[SupportsFloat],
    periods: int,
    *,
    disturbances: Literal["random", "extreme"] | Disturbance = "random",
    seed: int = 0,
    parameters: Values | None = None,
    samples: int = 10,
) -> Run:
    """Simulate from the state `start`, for `periods` periods or until a final stage.

    "random" draws disturbances, parameters and sensor errors uniformly within their bounds, and
    "extreme" at their bounds; either way the disturbances switch at random instants. A function
    of time gives the disturbances instead, and the rest is then random. `controller` is left as
    it was. Raises `OutsideRegionError` if no region holds the first reading, and warns of a
    start that has a rule but not the guarantee.
    """
    if isinstance(disturbances, str) and disturbances not in ("random", "extreme"):
        raise ProblemError(
            f"disturbances must be 'random', 'extreme' or a function, not {disturbances!r}"
        )
    problem = controller.certificate.problem
    # A stream for each purpose, so that fixing one kind of value leaves the others as they were.
    for_signal, for_parameters, for_sensor = (
        Chance(f"{purpose} {seed}", disturbances == "extreme")
        for purpose in ("signal", "parameters", "sensor")
    )
    plant = ModelPlant(
        controller.certificate,
        for_parameters.values(problem.parameters) if parameters is None else parameters,
        DrawnSignal(problem, for_signal) if isinstance(disturbances, str) else disturbances,
    )
    felt = [plant.disturbance_at(0.0)]

    def recorded(state: Floats, mode: str, before: float, after: float) -> Floats:
        state = plant(state, mode, before, after)
        felt.append(plant.disturbance_at(after))
        return state

    start = exact_point(start, controller.states)
    if notice := _uncovered(controller, start):
        warnings.warn(notice, UncoveredStartWarning, stacklevel=2)
    errors = sensor_errors(problem, for_sensor)
    steps = list(closed_loop(controller, recorded, start, periods, errors, samples))
    decisions = [step.decision for step in steps if step.decision]
    modes = tuple(step.mode for step in steps if step.mode)
    times = np.concatenate([steps[0].times[:1], *(step.times[1:] for step in steps)])
    states = np.concatenate([steps[0].states[:1], *(step.states[1:] for step in steps)])
    seen = Samples(problem, times, states, state_scales(controller.certificate))
    return Run(
        times=times,
        states=states,
        disturbances=np.array(felt).reshape(len(felt), len(problem.disturbances)),
        modes=modes,
        stages=tuple(decision.stage.name for decision in decisions),
        cells=tuple(decision.number for decision in decisions),
        parameters=dict(zip(problem.parameters, plant.parameters, strict=True)),
        samples=samples,
        final_stage=None if steps[-1].decision else steps[-1].stage,
        promises=judge(seen, modes, stopped=not steps[-1].decision),
    )


def _uncovered(controller: Controller, start: Point) -> str | None:
    """What the guarantee leaves out from this start, if anything."""
    certificate = controller.certificate
    goal, rules = certificate.problem.objective, certificate.problem.switching
    cells = (cell for stage in certificate.stages for cell in stage.cells)
    is_timed = goal and (goal.within is not None or goal.every is not None)
    if any(isinstance(cell, PartedCell) for cell in cells):
        lost = "nothing is guaranteed from there"
    elif is_timed or rules.holds or rules.forbid:
        lost = "no time limit or switching rule is guaranteed from there"
    else:
        return None
    if in_start_zones(certificate, start):
        return None
    return f"the start is outside the start zones, so {lost}"
