"""Post and Tube of one box under one pattern."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from certify.certificate.model import Tube
from certify.errors import NoEnclosureError, ProblemError
from certify.flow.bisection import Bundle
from certify.flow.integrator import Integrator
from certify.flow.intervals import Bounds, to_box
from certify.flow.padding import round_outward
from certify.flow.tableau import DEFAULT_METHOD
from certify.flow.tighten import tighten
from certify.model.problem import Problem
from certify.sets.boxes import Box
from certify.sets.numbers import parse_number

Number = int | float | str | Fraction | Decimal

DEFAULT_EFFORT, MAX_EFFORT = 3, 6
MAX_PERIODS = 100_000
_FINEST_SLICES = 6  # a period has at most 2^6 slices


@dataclass(frozen=True)
class Enclosure:
    """Boxes in the order of the states, with exact bounds."""

    tube: Tube
    """For each period, the boxes that hold the state during its equal slices."""
    post: Box
    """Holds the state when the pattern ends."""


def enclose(
    problem: Problem,
    pattern: Sequence[str],
    box: Iterable[Iterable[Number]],
    *,
    method: str = DEFAULT_METHOD,
    effort: int | None = None,
) -> Enclosure:
    """Enclose every solution from `box` under the modes of `pattern`, one period each.

    `box` has a `(low, high)` pair for each state. Bounds are exact: the float 0.1 means one tenth.
    The result holds for all parameters and disturbances; no sensor error is added. `effort` runs
    from 0, one quick pass, to 6, and each step allows about four times the work. Without it,
    the work is at most that of effort 3, and ends once refining has stopped paying.

    Raises `ProblemError` for bad input, and `NoEnclosureError`, with the term and the time, where a
    solution may blow up or leave a function's domain.
    """
    modes = _pattern(problem, pattern)
    thrifty = effort is None
    effort = DEFAULT_EFFORT if effort is None else effort
    if not isinstance(effort, int) or not 0 <= effort <= MAX_EFFORT:
        raise ProblemError(f"must be a whole number from 0 to {MAX_EFFORT}", key="effort")
    integrator = Integrator(problem, method, for_proof=False)
    variables = integrator.variables(_box(problem, box))
    try:
        bundle = _follow(integrator, variables, modes, effort, thrifty)
    except NoEnclosureError as error:
        if not effort:
            raise
        try:  # long, rough steps can pass over a stiff spot where accurate ones stall
            bundle = _follow(integrator, variables, modes, 0, thrifty)
        except NoEnclosureError:
            raise error from None
    tube = []
    for period in range(len(modes)):
        pieces = (piece for part in bundle.parts for piece in part.states[period + 1].pieces)
        bundle.levels[period] = min(_FINEST_SLICES, *(piece.level for piece in pieces))
        tube.append(tuple(to_box(round_outward(box)) for box in bundle.tube(period)))
    return Enclosure(tuple(tube), to_box(round_outward(bundle.bounds(len(modes)))))


def _follow(
    integrator: Integrator, variables: Bounds, modes: tuple[str, ...], effort: int, thrifty: bool
) -> Bundle:
    bundle = Bundle(
        integrator,
        variables,
        modes,
        effort=(0, 1, 2, 2, 3, 3, 4)[effort],
        most_effort=effort,
        most_work=1200 * (2**effort - 1),
    )
    bundle.follow(len(modes))
    if effort:
        tighten(bundle, 0.24 / 2**effort, budget=1500 * 4**effort, thrifty=thrifty)
    return bundle


def _pattern(problem: Problem, pattern: Sequence[str]) -> tuple[str, ...]:
    modes = (pattern,) if isinstance(pattern, str) else tuple(pattern)
    if not 0 < len(modes) <= MAX_PERIODS:
        raise ProblemError(f"must have 1 to {MAX_PERIODS:,} periods", key="pattern")
    for mode in modes:
        if mode not in problem.modes:
            from certify.reader.suggest import did_you_mean

            hint = did_you_mean(str(mode), problem.modes)
            raise ProblemError(f"unknown mode {mode!r}{hint}", key="pattern")
    return modes


def _box(problem: Problem, box: Iterable[Iterable[Number]]) -> Box:
    shape = f"needs one [low, high] for each state: {', '.join(problem.states)}"
    try:
        sides = [() if isinstance(side, str) else tuple(side) for side in box]
    except TypeError:
        raise ProblemError(shape, key="box") from None
    if len(sides) != len(problem.states) or any(len(side) != 2 for side in sides):
        raise ProblemError(shape, key="box")
    exact = tuple((_exact(side[0]), _exact(side[1])) for side in sides)
    for state, (low, high) in zip(problem.states, exact, strict=True):
        if low > high:
            raise ProblemError(f"the interval of {state} is reversed: low comes first", key="box")
    return exact


def _exact(value: object) -> Fraction:
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and not math.isfinite(value):
        raise ProblemError("each bound must be finite", key="box")
    try:
        return parse_number(str(value).strip())
    except ProblemError as error:
        raise ProblemError(error.cause, key="box") from None
