"""Scripts that differ a little from a given one: to do worse, or to be simpler."""

import numpy as np

from synth.falsification.fleet import Mask
from synth.falsification.scripts import Choices, Scripts, rounded
from synth.floats.program import Array, Indices
from synth.tuning import falsification as tuning


def mutants(choices: Choices, script: Scripts, period: int, runs: int) -> Scripts:
    """The script's worst moment is in `period`. The changes are of every size, down to a hair."""
    draws, (boxes, fixed, inputs) = choices.draws, script.take([0] * runs)
    sizes = tuning.FINEST_CHANGE ** draws.random(runs)
    moves_fixed = draws.random(runs) < (0.5 if choices.has_inputs else 1)

    low, high = choices.fixed_bounds(boxes)
    nudges = (high - low) * sizes * draws.normal(size=fixed.shape) * _some(choices, fixed.shape)
    fixed = (fixed + nudges * moves_fixed).clip(low, high)

    # What came shortly before the worst moment most often matters most.
    ends = period + 2 - _lengths(choices, period + 1, runs)
    window = _window(len(inputs), ends - _lengths(choices, period + 1, runs), ends)
    is_changed = window & _some_signals(choices, runs) & ~moves_fixed
    nudges = (choices.high - choices.low) * sizes * draws.normal(size=inputs.shape[1:])
    nudged = (inputs + nudges).clip(choices.low, choices.high)
    changed = np.where(draws.random(runs) < 0.5, nudged, choices.draw_inputs(runs))
    return Scripts(boxes, fixed, np.where(is_changed, changed, inputs))


def simpler(choices: Choices, script: Scripts, runs: int) -> Scripts:
    """Some signals are constant for a stretch or throughout, and some numbers are shorter."""
    draws, (boxes, fixed, inputs) = choices.draws, script.take([0] * runs)
    periods, each = len(inputs), np.arange(runs)
    lengths = np.where(draws.random(runs) < 0.3, 2 * periods, _lengths(choices, periods, runs))
    begins = draws.integers(periods, size=runs) - lengths // 2
    firsts = np.unique(choices.signals, return_index=True)[1][choices.signals]
    neighbours = np.where(draws.random(runs) < 0.5, begins - 1, begins + lengths)
    held = inputs[neighbours.clip(0, periods - 1), :, each].T[firsts]
    calm = np.clip(0, choices.low, choices.high)
    kinds = draws.integers(5, size=held.shape)[firsts]
    values = np.select(
        [kinds == 0, kinds == 1, kinds == 2], [calm, choices.low, choices.high], held
    )
    is_changed = _window(periods, begins, begins + lengths) & _some_signals(choices, runs)
    inputs = np.where(is_changed & (draws.random(runs) < 0.8), values, inputs)

    digits = draws.integers(1, tuning.MOST_DIGITS, size=(2, runs))
    low, high = choices.fixed_bounds(boxes)
    fixed = rounded(fixed, low, high, digits[0])
    return Scripts(boxes, fixed, rounded(inputs, choices.low, choices.high, digits[1]))


def complexity(choices: Choices, scripts: Scripts, periods: Array) -> Array:
    """About how much a reader has to take in, for runs that end after these periods."""
    counts = np.arange(len(scripts.inputs))[:, None] <= periods
    total = np.log1p(periods)
    for signal in range(choices.signals[-1] + 1):
        own = scripts.inputs[:, choices.signals == signal]
        values = own.reshape(-1, own.shape[2])
        is_new = np.diff(values, axis=0, prepend=0) != 0
        low, high = (bounds[choices.signals == signal][0] for bounds in (choices.low, choices.high))
        weights = 1 + _digits(values, low, high) / tuning.DIGITS_OF_A_STEP
        total += (is_new * weights * counts.repeat(own.shape[1], axis=0)).sum(axis=0)
    digits = _digits(scripts.fixed, *choices.fixed_bounds(scripts.boxes))
    return np.asarray(total + digits.sum(axis=0) / tuning.DIGITS_OF_A_STEP)


def _digits(values: Array, low: Array, high: Array) -> Array:
    """Roughly. A bound counts as having none."""
    counts = np.zeros(values.shape)
    is_inner = (low < values) & (values < high) & (values != 0)
    inner, low, high = (np.broadcast_to(own, values.shape)[is_inner] for own in (values, low, high))
    lengths = range(1, tuning.MOST_DIGITS)
    counts[is_inner] = 1 + sum(rounded(inner, low, high, digits) != inner for digits in lengths)
    return counts


def _lengths(choices: Choices, longest: int, runs: int) -> Indices:
    """From 1 to `longest`, each order of magnitude as likely as the next."""
    return np.asarray((longest + 1) ** choices.draws.random(runs)).astype(np.intp)


def _window(periods: int, begins: Indices, ends: Indices) -> Mask:
    """As (periods, 1, runs)."""
    numbers = np.arange(periods)[:, None, None]
    return (begins <= numbers) & (numbers < ends)


def _some(choices: Choices, shape: tuple[int, ...]) -> Mask:
    """In some runs few of the rows, and in others most; never none."""
    ranks = choices.draws.random(shape)
    return np.asarray(ranks <= np.maximum(choices.draws.random(shape[1]), ranks.min(axis=0)))


def _some_signals(choices: Choices, runs: int) -> Mask:
    """As (channels, runs)."""
    return _some(choices, (choices.signals[-1] + 1, runs)).take(choices.signals, axis=0)
