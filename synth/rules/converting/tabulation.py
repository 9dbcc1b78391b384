"""Any function of the reading, as a table that approximates it."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from certify.certificate.model import Pattern
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.entry import Entry
from certify.reader.scope import Scope
from certify.reader.suggest import quote
from certify.reader.values import Values
from certify.sets.boxes import Interval, ZoneBox, everywhere, with_side
from certify.sets.joining import coalesce
from certify.sets.numbers import to_float
from synth.rules.converting.actions import Actions, Patterns
from synth.rules.converting.grid import Cell, Grid
from synth.rules.converting.rule_table import RuleTable
from synth.rules.converting.writing import make_table
from synth.rules.readings import safe_readings

DEPTH = 6
"""A line through two states then takes about a hundred rules, which are still quick to prove."""
MAX_CALLS = 100_000
_MAX_DEPTH = 40
"""Beyond it, a double no longer tells the points of the grid apart."""
_TEST_READINGS = 1000
"""Enough to give the share on which the table agrees to about a percent."""


def tabulate(
    problem: Problem,
    function: Callable[[Any], Any],
    *,
    box: Mapping[str, Sequence[float | str | Fraction]] | None = None,
    depth: int = DEPTH,
    max_calls: int = MAX_CALLS,
    batched: bool = False,
    patterns: Patterns | None = None,
    first_modes: str | Sequence[str] | None = None,
) -> RuleTable:
    """A table that approximates a function. A proof of it says nothing of the function itself.

    `function` takes an array with a reading of each state, or if `batched` a row for each of many
    readings. It answers with a mode, a pattern or the value of the inputs, or with None where the
    table is to have no rule. For any other answer, `patterns` is a mapping or a function that gives
    one, or "nearest". `box` gives states their ranges, by default the safe zone's. Where the answer
    changes, each range is halved up to `depth` times, within `max_calls` readings. With a delay,
    `first_modes` apply until the first decision takes effect. Raises ProblemError.
    """
    _validate(function, depth, max_calls)
    ranges = _ranges(problem, box or {})
    sampler = _Sampler(problem, function, batched, Actions(problem, patterns), ranges)
    grid: Grid[Pattern | None] = Grid(
        len(ranges), depth, lambda points: sampler.ask(np.array(points) / grid.size)
    )
    tests = min(_TEST_READINGS, max_calls // 2)
    if not grid.refine(max_calls - tests):
        warnings.warn(f"`max_calls` ended the table short of a depth of {depth}", stacklevel=2)
    rows = list(_rows(grid, ranges, len(problem.states)))
    if not rows:
        raise ProblemError("it answered None at the middle of every cell", key="function")
    shares = np.random.default_rng(0).random((tests, len(ranges)))
    pairs = zip(shares, sampler.ask(shares), strict=True)
    agreed = sum(grid.answer_at(share * grid.size) == answer for share, answer in pairs)
    origin = (
        f"a table of a function, with which it agreed on {agreed} of {tests} random readings. "
        "What is proved and exported is the table, not the function"
    )
    return make_table(problem, rows, origin, first_modes)


class _Sampler:
    def __init__(
        self,
        problem: Problem,
        function: Callable[[Any], Any],
        batched: bool,
        actions: Actions,
        ranges: Mapping[int, Interval],
    ) -> None:
        self._states, self._function, self._batched = problem.states, function, batched
        self._actions, self._axes = actions, list(ranges)
        ends = np.array([[to_float(end) for end in side] for side in ranges.values()])
        self._lows, self._highs = ends.T

    def ask(self, shares: Any) -> list[Pattern | None]:
        """At so much of each range. A state that is not measured reads as 0."""
        readings = np.zeros((len(shares), len(self._states)))
        readings[:, self._axes] = self._lows * (1 - shares) + self._highs * shares
        if self._batched:
            answers = self._function(readings.copy())
            if not hasattr(answers, "__len__") or len(answers) != len(readings):
                raise ProblemError("with `batched`, it must answer once a row", key="function")
        else:
            answers = map(self._call, readings)
        return [self._pattern(*pair) for pair in zip(readings, answers, strict=True)]

    def _call(self, reading: Any) -> object:
        try:
            return self._function(reading.copy())
        except Exception as error:
            error.add_note(f"while tabulating, on the reading {self._show(reading)}")
            raise

    def _pattern(self, reading: Any, answer: object) -> Pattern | None:
        try:
            return None if answer is None else self._actions.pattern(answer)
        except ProblemError as error:
            cause = f"on the reading {self._show(reading)}, {error.cause}"
            raise ProblemError(cause, key=error.key or "function") from None

    def _show(self, reading: Any) -> str:
        pairs = zip(self._states, reading, strict=True)
        return f"({', '.join(f'{state} = {value:.6g}' for state, value in pairs)})"


def _rows(
    grid: Grid[Pattern | None], ranges: Mapping[int, Interval], states: int
) -> Iterator[tuple[ZoneBox, Pattern]]:
    """Neighbours with one pattern are joined."""
    cells: dict[Pattern, list[Any]] = {}
    for cell, pattern in grid.leaves():
        if pattern:
            cells.setdefault(pattern, []).append(cell)

    def box_of(cell: Cell) -> ZoneBox:
        box = everywhere(states)
        for (axis, (low, high)), (begin, end) in zip(ranges.items(), cell, strict=True):
            step = (high - low) / grid.size
            box = with_side(box, axis, (low + begin * step, low + end * step))
        return box

    for pattern, own in cells.items():
        joined: Any = coalesce(own)
        yield from ((box_of(cell), pattern) for cell in sorted(joined))


def _ranges(problem: Problem, box: object) -> dict[int, Interval]:
    """For each measured state, by its place."""
    values = Values(Scope(), {})
    given = Entry(box, ("box",)).table(problem.states, "state")
    ranges = {}
    for axis, (state, side) in enumerate(zip(problem.states, safe_readings(problem), strict=True)):
        if not problem.measured[axis]:
            if state in given:
                raise given[state].error("this state is not measured, so leave it out")
            continue
        low, high = values.uncertainty(given[state]) if state in given else side
        if isinstance(low, float) or isinstance(high, float):
            raise ProblemError(
                f"the safe zone does not bound {quote(state)}, so give its range, as in "
                f"box={{{state!r}: [-1, 1]}}",
                key="box",
            )
        if low == high:
            raise ProblemError(f"the range of {quote(state)} is a single point", key="box")
        ranges[axis] = low, high
    if not ranges:
        raise ProblemError("no state is measured, so there is nothing to tabulate")
    return ranges


def _validate(function: object, depth: int, max_calls: int) -> None:
    if not callable(function):
        advice = "; give its `predict`, with batched=True" * hasattr(function, "predict")
        found = f"a value of type {type(function).__name__}"
        raise ProblemError(f"expected a function, but found {found}{advice}", key="function")
    if not isinstance(depth, int) or not 0 <= depth <= _MAX_DEPTH:
        raise ProblemError(f"expected a whole number from 0 to {_MAX_DEPTH}", key="depth")
    if not isinstance(max_calls, int) or max_calls < 2:
        raise ProblemError("expected a whole number of at least 2", key="max_calls")
