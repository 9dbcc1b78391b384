"""The plants' laws, right and wrong, and a judge of runs that shares no code with the search."""

import tomllib
from fractions import Fraction
from pathlib import Path

import numpy as np

from synth.floats import compile_field
from synth.floats.zones import Space

LAWS = Path(__file__).parents[1] / "synth" / "rules" / "laws" / "data"


def law(plant, old=None, new=None):
    """The bytes of a plant's law, with one piece of its text replaced."""
    text = (LAWS / f"{plant}.toml").read_text()
    assert old is None or text.count(old) == 1
    return (text.replace(old, new) if old else text).encode()


def plainly_integrated(problem, counterexample, steps=40):
    """The times and states that fixed Runge-Kutta steps give for the file and the run's modes."""
    file = tomllib.loads(counterexample.data.decode())
    assert "repeat" not in file
    x = np.array([float(Fraction(str(file["start"][state]))) for state in problem.states])
    start = tuple(box for label in problem.objective.start for box in problem.zones[label])
    assert Space(problem).depth(start, x[:, None])[0] >= -1e-12
    p = [_at(file["parameters"][name], 0, side) for name, side in problem.parameters.items()]
    fields = {mode: compile_field(problem.vector_field(mode)) for mode in problem.modes}
    h, states = float(problem.period) / steps, [x]
    for tick in range(len(counterexample.run.modes) * steps):
        signals = problem.disturbances.items()
        d = [_at(file["disturbances"][name], tick / steps, side) for name, side in signals]
        f = fields[counterexample.run.modes[tick // steps]]
        k1 = np.array(f(x, p, d))
        k2 = np.array(f(x + h / 2 * k1, p, d))
        k3 = np.array(f(x + h / 2 * k2, p, d))
        x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + np.array(f(x + h * k3, p, d)))
        states.append(x)
    return h * np.arange(len(states)), np.array(states)


def _at(signal, period, bounds):
    steps = signal if isinstance(signal, list) else [[0, signal]]
    value = [Fraction(str(value)) for begin, value in steps if Fraction(str(begin)) <= period][-1]
    assert bounds[0] <= value <= bounds[1]
    return float(value)
