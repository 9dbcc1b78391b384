"""Readings and true states in the coordinates of a frame. None stands for the plain states."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from certify.certificate.frame import Frame
from certify.certificate.rounding import is_blind
from certify.sets.matrices import Matrix, dot
from certify.sets.numbers import to_float
from synth.control.doubles import Floats

Point = tuple[Fraction | float, ...]
"""A state. Each float stands for its exact value."""

UNMEASURED = Fraction(0)
"""The reading of every state that is not measured, and of every coordinate that uses one.

Its sensor error is infinite, so any number is a legal reading, and the proof covers this one. To
skip the axis instead might pair a stage with a cell that no single reading picks, and that has no
proof.
"""


def measured_axes(frame: Frame | None, measured: Sequence[bool]) -> tuple[bool, ...]:
    """For each coordinate, whether it uses only states that are measured."""
    return tuple(not is_blind(row, measured) for row in frame.matrix) if frame else tuple(measured)


def reading_in(frame: Frame | None, reading: Point, measured: Sequence[bool]) -> Point:
    """T·reading, exactly, which is within any frame's `error`. What is measured is finite."""
    if frame is None:
        return reading
    pairs = zip(reading, measured, strict=True)
    exact = [Fraction(x) if is_measured else UNMEASURED for x, is_measured in pairs]
    return tuple(UNMEASURED if is_blind(row, measured) else dot(row, exact) for row in frame.matrix)


def state_in(frame: Frame | None, state: Floats) -> Floats:
    """T·state, in floats."""
    if frame is None:
        return state
    with np.errstate(all="ignore"):  # a state that is not finite is in no box, which callers say
        return matrix_array(frame.matrix) @ state


def slack_in(frame: Frame | None, slack: Floats) -> Floats:
    """How far each coordinate may move if each state moves by its `slack`."""
    return slack if frame is None else abs(matrix_array(frame.matrix)) @ slack


def matrix_array(matrix: Matrix) -> Floats:
    """The nearest doubles."""
    return np.array([[to_float(entry) for entry in row] for row in matrix])
