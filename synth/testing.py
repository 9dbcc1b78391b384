"""Regression tests of a user's own simulator or controller against a certificate.

This module needs Hypothesis, which the extra `switchcert[testing]` installs.
"""

import itertools
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st
from numpy.typing import ArrayLike

from certify.errors import ProblemError
from certify.sets.boxes import Interval
from certify.sets.numbers import to_float
from synth.control.controller import Controller, Decision, exact_point
from synth.control.coordinates import Point
from synth.control.doubles import Floats
from synth.control.leeway import Leeway
from synth.control.loop import ROUNDING, Plant, closed_loop
from synth.control.plant import ModelPlant, state_scales
from synth.control.signals import Signal, between, simulated_errors, within_bounds
from synth.control.starts import in_start_zones, start_boxes
from synth.control.tubes import first_escape

__all__ = [
    "Scenario",
    "Signal",
    "assert_within_tubes",
    "disturbances",
    "parameters",
    "scenarios",
    "starts",
]

Simulator = Callable[[Floats, str, float, Mapping[str, float]], ArrayLike]
"""From a state, a mode, a duration, and each parameter and disturbance by name: the next state."""

_MAX_SWITCHES = 12


@dataclass(frozen=True)
class Scenario:
    """Everything about a run that the controller does not choose."""

    start: Sequence[float | Fraction]
    periods: int
    parameters: Mapping[str, float] = field(default_factory=dict)
    disturbances: Signal = field(default_factory=lambda: Signal([0.0], [{}]))
    sensor_errors: Sequence[Sequence[float]] = ()
    """For each reading in turn, and then again: each state's error, from -1 to 1 of its bound."""


def starts(controller: Controller) -> st.SearchStrategy[Point]:
    """States of the start zones, often on their faces and corners."""
    boxes = st.sampled_from(start_boxes(controller.certificate))
    shares = st.tuples(*[_shares()] * len(controller.states))
    return st.builds(lambda box, where: box.state(where), boxes, shares)


def parameters(controller: Controller) -> st.SearchStrategy[dict[str, float]]:
    """A value for each parameter, by name, often at its bounds."""
    return _values(controller.certificate.problem.parameters)


def disturbances(
    controller: Controller, periods: int, *, within_periods: bool = True
) -> st.SearchStrategy[Signal]:
    """Piecewise-constant signals, often at their bounds, that switch at any instant.

    With `within_periods=False` they switch only where a period begins.
    """
    problem = controller.certificate.problem
    values = _values(problem.disturbances)
    grain = 1000 if within_periods else 1
    ticks = st.sets(
        st.integers(1, periods * grain), max_size=_MAX_SWITCHES * bool(problem.disturbances)
    )

    def signals(switches: set[int]) -> st.SearchStrategy[Signal]:
        times = [to_float(problem.period * tick / grain) for tick in (0, *sorted(switches))]
        return st.builds(Signal, st.just(times), st.tuples(*[values] * len(times)))

    return ticks.flatmap(signals)


def scenarios(
    controller: Controller, periods: int, *, within_periods: bool = True
) -> st.SearchStrategy[Scenario]:
    """A start, parameters, disturbances and sensor errors, all within the certified bounds."""
    errors = simulated_errors(controller.certificate.problem)
    share = _shares().map(lambda share: 2 * share - 1)
    reading = st.tuples(*(share if error else st.just(0.0) for error in errors))
    return st.builds(
        Scenario,
        start=starts(controller),
        periods=st.just(periods),
        parameters=parameters(controller),
        disturbances=disturbances(controller, periods, within_periods=within_periods),
        sensor_errors=st.lists(reading, max_size=_MAX_SWITCHES) if any(errors) else st.just(()),
    )


def assert_within_tubes(
    controller: Controller,
    scenario: Scenario,
    *,
    simulator: Simulator | None = None,
    step: Callable[[Floats], str | None] | None = None,
    samples: int = 8,
    tolerance: float = ROUNDING,
) -> None:
    """Run the closed loop, and raise `AssertionError` where it departs from the certificate.

    `simulator` replaces the certificate's model: its state must be in the stored tube at `samples`
    instants of each period, and in the stored `post` after each pattern, to within `tolerance`
    times the state's scale. `step` is a controller under test, freshly reset: given each reading,
    it must return the certified mode, or None in a final stage. With a delay, that is the mode
    that `Controller.step_ahead` gives. An unmeasured state reads as NaN.

    Where a cell has parts, the state must be in the `from` of one, and keep to the tube and the
    `post` of each whose `from` holds it.

    In a frame, `step` may take another rule where an error within the frame's `error` explains
    that. Once it has so given another mode, the run is no longer its own, and it is not called.
    """
    __tracebackhide__ = True
    certificate = controller.certificate
    problem = certificate.problem
    if not all(abs(share) <= 1 for shares in scenario.sensor_errors for share in shares):
        raise ProblemError("each of `sensor_errors` must be a share of its bound, from -1 to 1")
    bounds = simulated_errors(problem)
    errors = (
        [error * Fraction(share) for error, share in zip(bounds, row, strict=True)]
        for row in itertools.cycle(scenario.sensor_errors)
    )
    # A failure must be the simulator's, not the scenario's.
    within_bounds(scenario.parameters, problem.parameters, "parameter")
    for values in scenario.disturbances.values:
        within_bounds(values, problem.disturbances, "disturbance")
    plant = (
        _as_plant(simulator, scenario, to_float(problem.period))
        if simulator
        else ModelPlant(certificate, scenario.parameters, scenario.disturbances)
    )

    compare = _Comparison(controller, step) if step else None
    slack = tolerance * state_scales(certificate)
    for period in closed_loop(
        controller, plant, scenario.start, scenario.periods, errors, samples, tolerance, compare
    ):
        if period.number == 0 and period.decision and not period.parts:
            _require_start(controller, scenario)
        if escape := first_escape(controller, period, slack):
            raise AssertionError(escape)


class _Comparison:
    """Gives each reading to a controller under test, and judges its answer."""

    def __init__(self, controller: Controller, step: Callable[[Floats], str | None]) -> None:
        self._controller, self._step = controller, step
        self._leeway = Leeway(controller) if controller.certificate.frames else None
        self._has_parted = False

    def __call__(self, number: int, reading: Point, decision: Decision | None) -> None:
        __tracebackhide__ = True
        if self._has_parted:
            return
        wanted, shown = self._controller.mode_ahead(decision), [to_float(x) for x in reading]
        given = self._step(np.array(shown))
        if self._leeway and self._leeway.allows(reading, given):
            self._has_parted = given != wanted
        elif given != wanted:
            rule = "a final stage"
            if decision:
                rule = f"cell {decision.number} of stage {decision.stage.name!r}"
            delay = self._controller.delay
            due = f" for period {number + delay}" if delay else ""
            raise AssertionError(
                f"in period {number}, for the reading {shown}, the controller gave {given!r}, "
                f"but {rule} gives {wanted!r}{due}"
            )


def _require_start(controller: Controller, scenario: Scenario) -> None:
    if not in_start_zones(controller.certificate, exact_point(scenario.start, controller.states)):
        raise ProblemError("the start is outside the start zones, and no part of its cell holds it")


def _as_plant(simulator: Simulator, scenario: Scenario, period: float) -> Plant:
    """Calls `simulator` on spans over which the disturbances are constant."""

    def plant(state: Floats, mode: str, start: float, end: float) -> Floats:
        while start < end:
            stop = min(end, scenario.disturbances.next_switch(start))
            # A whole period is passed as itself, not as a difference of rounded times.
            whole = abs(stop - start - period) <= 4 * sys.float_info.epsilon * stop
            values = {**scenario.parameters, **scenario.disturbances(start)}
            after = simulator(state, mode, period if whole else stop - start, values)
            state, start = np.array(after, dtype=float).ravel(), stop
        return state

    return plant


def _shares() -> st.SearchStrategy[float]:
    """From 0 to 1. `st.floats` would crowd near 0 and neglect the rest of the range."""
    return (
        st.sampled_from([0.0, 1.0]) | st.integers(0, 128).map(lambda k: k / 128) | st.floats(0, 1)
    )


def _values(bounds: Mapping[str, Interval]) -> st.SearchStrategy[dict[str, float]]:
    def value(side: Interval) -> st.SearchStrategy[float]:
        return _shares().map(lambda share: between(side, share))

    return st.fixed_dictionaries({name: value(side) for name, side in bounds.items()})
