"""The figure of a run that breaks the objective."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from certify.model.problem import Problem
from certify.sets.numbers import to_float
from synth.control.signals import simulated_errors
from synth.report.canvas import label, with_unit
from synth.report.runs import Input, Moment, run_figure
from synth.result import Counterexample

_MAX_INPUTS = 4
_CHARACTERS_IN_AN_INCH = 13


def counterexample_figure(problem: Problem, run: Counterexample) -> Figure:
    """The run with its worst moment marked, and those of its inputs that change."""
    times, inputs, constants = run.run.times, [], dict(run.run.parameters)
    signals = [
        (name, name, times, values, problem.disturbances[name])
        for name, values in zip(problem.disturbances, run.run.disturbances.T, strict=True)
    ]
    bounds = simulated_errors(problem)
    for state, errors, bound in zip(problem.states, run.sensor_errors.T, bounds, strict=True):
        if bound:
            signals.append(
                (f"error of {state}", state, times[:: run.run.samples], errors, (-bound, bound))
            )
    for title, name, instants, values, (low, high) in signals:
        if np.ptp(values) > 0:
            titled = with_unit(title, problem.units.get(name))
            inputs.append(Input(titled, instants, values, (to_float(low), to_float(high))))
        else:
            constants[title] = values[0]
    moment = Moment(
        run.time, np.array([*run.state.values()]), "the breach" if run.is_certain else "suspect"
    )
    figure = run_figure(problem, run.run, moment=moment, inputs=inputs[:_MAX_INPUTS])
    fixed = ", ".join(f"{name} = {value:.6g}" for name, value in constants.items())
    width, height = figure.get_size_inches()
    texts = [f"{run.promise}: {run.account}", *([f"throughout: {fixed}"] if fixed else [])]
    room = int(width * _CHARACTERS_IN_AN_INCH)
    lines = [line for text in texts for line in textwrap.wrap(label(text, 2 * room), room)]
    figure.set_size_inches(width, height + 0.18 * len(lines))
    figure.suptitle("\n".join(lines), fontsize=9)
    return figure
