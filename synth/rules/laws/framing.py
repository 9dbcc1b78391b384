"""The frame in which a law's conditions are boxes."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import compress

from certify.certificate.frame import Frame
from certify.certificate.rounding import rounding_room
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.scope import depends_on
from certify.reader.suggest import listing, quote
from certify.reader.values import writable
from certify.sets.matrices import Matrix, Row, identity, weighted_sum
from certify.sets.numbers import Bound, decimal_grain
from synth.io.formulas import write_formula
from synth.rules.laws.conditions import Case, leans
from synth.rules.laws.expressions import TABULATE
from synth.rules.thresholds import WHOLE_LINE, End, StrictBox

_HEADROOM = 10**4
"""A default rule has no bounds, so the readings that can occur are known only after the proof.
The frame's error has room for readings this many times the size of the zones and the thresholds.
It is then still some 1e-10 of that size, which no proof notices."""
_BIAS_TO_DRIVEN = 2
"""A state that the modes drive chatters, and the slow states are what a proof must follow. So
another is replaced only if uncertainty moves the direction so many times as much through it."""
_SHARE_OF_AUTHORITY = Fraction(1, 10)
"""And by more than this share of what the modes can move it. Less is easily made up for."""


class Framing:
    """Coordinates among which is each direction that the cases bound."""

    def __init__(self, problem: Problem, cases: Sequence[Case], rows: Mapping[Row, Row]) -> None:
        """`rows` has the multiple of each direction that is to be its coordinate."""
        self._problem = problem
        self._rows = {direction: rows[direction] for case in cases for direction in case}
        self._check_angles()
        self._weights = self._weigh_states()
        self._axes = self._pivots()
        matrix = list(identity(len(problem.states)))
        for direction, axis in self._axes.items():
            matrix[axis] = self._rows[direction]
        self.frame: Frame | None = None
        if tuple(matrix) != identity(len(matrix)):
            self.frame = Frame(tuple(matrix), self._errors(tuple(matrix), map(self.box, cases)))

    @property
    def is_cramped(self) -> bool:
        """Whether one direction has the place that would suit another best."""
        return any(axis != self._best_axis(own) for own, axis in self._axes.items())

    def box(self, case: Case) -> StrictBox:
        sides = [WHOLE_LINE] * len(self._problem.states)
        for direction, side in case.items():
            size = next(filter(None, self._rows[direction]))
            low, high = (End(_times(size, end.value), end.nudge) for end in side)
            sides[self._axes[direction]] = low, high
        return tuple(sides)

    def _check_angles(self) -> None:
        states = self._problem.states
        for row in self._rows.values():
            used = [state for state, factor in zip(states, row, strict=True) if factor]
            if len(used) > 1 and (angles := [s for s in used if s in self._problem.periodic]):
                raise ProblemError(
                    f"{quote(write_formula(row, states))} mixes the periodic state "
                    f"{quote(angles[0])} with another, which a certificate cannot do. If it never "
                    f"goes round, take it out of [periodic]; or else {TABULATE}"
                )

    def _weigh_states(self) -> list[tuple[Fraction, bool, Fraction]]:
        """For each state: how far uncertainty moves it, whether modes drive it, and its extent."""
        extents, driven = _extents(self._problem), _driven(self._problem)
        moves = [Fraction(0)] * len(extents)
        if any(map(leans, self._rows)):
            from synth.rules.laws.spreads import spreads  # only then is Arb loaded

            moves, authority = spreads(self._problem, extents)
            for axis in compress(range(len(moves)), driven):
                biased = _BIAS_TO_DRIVEN * moves[axis]
                moves[axis] = max(biased, _SHARE_OF_AUTHORITY * authority[axis])
        widths = (high - low or Fraction(1) for low, high in extents)
        return list(zip(moves, driven, widths, strict=True))

    def _best_axis(self, row: Row) -> int:
        """The state through which uncertainty moves the row most.

        Were that state a coordinate too, a disturbance would move both alike. A box forgets that,
        and so takes it for a disturbance of the replaced state, anew in each period.
        """

        def merit(axis: int) -> tuple[Fraction, bool, Fraction]:
            move, is_driven, width = self._weights[axis]
            return abs(row[axis]) * move, is_driven, abs(row[axis]) * width

        return max((axis for axis, factor in enumerate(row) if factor), key=merit)

    def _pivots(self) -> dict[Row, int]:
        """For each direction, the state whose place it takes. The other states stay coordinates.

        This is Gaussian elimination, so the frame is invertible.
        """
        reduced: list[tuple[int, Row]] = []
        axes = {}
        for direction in sorted(self._rows, key=leans):
            row = direction
            for axis, earlier in reduced:
                ratio = row[axis] / earlier[axis]
                row = tuple(a - ratio * b for a, b in zip(row, earlier, strict=True))
            if not any(row):
                raise self._too_many()
            axes[direction] = self._best_axis(row)
            reduced.append((axes[direction], row))
        return axes

    def _too_many(self) -> ProblemError:
        states = self._problem.states
        formulas = listing(write_formula(row, states) for row in self._rows.values())
        return ProblemError(
            f"the conditions compare {len(self._rows)} expressions that are not independent: "
            f"{formulas}. A decision may use only independent ones, and so at most "
            f"{sum(self._problem.measured)}. To keep them all, {TABULATE}"
        )

    def _errors(self, matrix: Matrix, boxes: Iterable[StrictBox]) -> tuple[Fraction, ...]:
        """Powers of ten above what computing the coordinates in doubles can lose."""
        states = [max(-low, high) or Fraction(1) for low, high in _extents(self._problem)]
        sizes = [weighted_sum(row, states) for row in matrix]
        for box in boxes:
            for axis, side in enumerate(box):
                ends = (abs(end.value) for end in side if isinstance(end.value, Fraction))
                sizes[axis] = max([sizes[axis], *ends])
        readings = tuple((-_HEADROOM * size, _HEADROOM * size) for size in sizes)
        room = rounding_room(matrix, [readings], self._problem.measured)
        if any(isinstance(error, float) for error in room):
            formulas = listing(write_formula(row, self._problem.states) for row in matrix)
            raise ProblemError(
                f"no bound is known on the rounding of {formulas} in doubles: they are nearly "
                "parallel, or their numbers are too large or too small"
            )
        return tuple(10 * decimal_grain(error) if error else Fraction(0) for error in room)


def _times(size: Fraction, end: Bound) -> Bound:
    return end if isinstance(end, float) else writable(size * end)


def _driven(problem: Problem) -> list[bool]:
    """For each state, whether a mode gives its derivative, or an input that this uses."""
    given = {name for mode in problem.modes.values() for name in mode}
    return [
        state in given
        or not given.isdisjoint(
            depends_on([problem.dynamics[state]], problem.definitions) - {*problem.states}
        )
        for state in problem.states
    ]


def _extents(problem: Problem) -> list[tuple[Fraction, Fraction]]:
    """For each state, the least and the greatest finite bound that a zone puts on it."""
    boxes = [box for zone in problem.zones.values() for box in zone]
    extents = []
    for axis in range(len(problem.states)):
        ends = [end for box in boxes for end in box[axis] if isinstance(end, Fraction)]
        extents.append((min(ends, default=Fraction(0)), max(ends, default=Fraction(0))))
    return extents
