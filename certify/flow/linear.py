"""One period of a mode that is affine in the variables: x' = A x + b + E d."""

from bisect import bisect_left
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from certify.flow.intervals import (
    ONE,
    ZERO,
    Bounds,
    UnboundedError,
    intersect,
    lower,
    upper,
)
from certify.flow.program import Program
from certify.flow.reduction import Rows, reduce_columns
from certify.flow.state import FlowState
from certify.flow.symbols import whole_range
from certify.flow.tube import Piece, Walls, between, hold_at_walls
from certify.flow.zonotope import Zonotope, column_budget, exact_rows

_DEEPEST = 200
_MOST_PIECES = 2048
_SWEEP = 16  # periods between two sweeps of the rounding errors into columns


class Exponentials:
    """exp(M t) for the steps t = period / 2^level. M is [A b; 0 0], as the set has a row of 1."""

    def __init__(self, program: Program, period: fmpq) -> None:
        n = len(program.derivatives)
        self.period, self.moving = period, (*program.moving, False)
        self.drift = arb_mat(n + 1, n + 1)  # [A 0; 0 0], which moves velocities
        for i, derivative in enumerate(program.derivatives):
            for j, weight in derivative.terms:
                self.drift[i, j] = arb(weight)
        self.field = arb_mat(self.drift)
        for i, derivative in enumerate(program.derivatives):
            self.field[i, n] = arb(derivative.constant)
        norm = max(upper(sum(map(abs, row), ZERO)) for row in self.drift.tolist()) * period
        self.short = int((4 * norm).floor()).bit_length()  # from this level on, |A| t <= 1/4
        if self.short > _DEEPEST:
            raise UnboundedError
        self._at: dict[int, arb_mat] = {}
        self._within: dict[int, arb_mat] = {}

    def step(self, level: int) -> arb:
        return arb(self.period / (1 << level))

    def at(self, level: int) -> arb_mat:
        if level not in self._at:
            self._at[level] = self._exp(self.field * self.step(level))
        return self._at[level]

    def within(self, level: int) -> arb_mat:
        """Holds exp(A s) for each s in [0, t]: that of the first half, or that moved on by t/2."""
        if level not in self._within:
            if level >= self.short:
                hull = self._exp(self.drift * ZERO.union(self.step(level)))
            else:
                half = self.within(level + 1)
                pairs = zip(half.entries(), (self.at(level + 1) * half).entries(), strict=True)
                hull = arb_mat(half.nrows(), half.ncols(), [a.union(b) for a, b in pairs])
            self._within[level] = hull
        return self._within[level]

    def _exp(self, matrix: arb_mat) -> arb_mat:
        """With the row of a variable that does not move kept exact."""
        flow = matrix.exp()
        for i in (i for i, moving in enumerate(self.moving) if not moving):
            for j in range(len(self.moving)):
                flow[i, j] = ONE if i == j else ZERO
        return flow


class _Part(NamedTuple):
    """What the signals add through v(s) = exp(A s) E, for s in one part of the period."""

    level: int
    position: int
    first: arb_mat
    """v at the part's start."""
    columns: arb_mat
    rest: list[arb]
    hull: list[arb]
    rate: list[arb]


class Response:
    """The set that the signals add over a period: all integrals of v(s) d(s) with |d| <= 1.

    On a part of length t with middle m, v(s) = v(m) + (s - m) v', so the part adds the columns
    t v(m) and a box of radius t^2 |v'|/4. Parts are halved until the boxes are a small share.
    """

    def __init__(self, flow: Exponentials, inputs: arb_mat, effort: int) -> None:
        self.flow, n = flow, inputs.nrows() - 1
        parts = [self._part(0, 0, inputs)]
        while len(parts) < _MOST_PIECES // 2:
            finer = self._refine(parts, 0.02 / 2**effort)
            if len(finer) == len(parts):
                break
            parts = finer
        self.ends = [fmpq(part.position + 1, 1 << part.level) for part in parts]
        self.totals: list[list[fmpq]] = []  # the radius of the set up to the end of each part
        total = [ZERO] * n
        rows: Rows = [[] for _ in range(n)]
        errors = [ZERO] * n
        for part in parts:
            total = [a + b for a, b in zip(total, part.hull, strict=True)]
            self.totals.append([upper(radius) for radius in total])
            for i, row in enumerate(part.columns.tolist()[:n]):
                rows[i] += [entry.mid() for entry in row]
                errors[i] += sum((entry.rad() for entry in row), part.rest[i])
        self.rates = [max(upper(part.rate[i]) for part in parts) * flow.period for i in range(n)]
        self.rows, self.errors = reduce_columns(rows, errors, 0, column_budget(n, effort) // 2)

    def radii(self, level: int, position: int) -> list[tuple[fmpq, fmpq]]:
        """For each variable, the ends of a line that bounds the set's radius during a piece.

        The radius only grows, and no faster than the largest |v|.
        """
        begin, end = fmpq(position, 1 << level), fmpq(position + 1, 1 << level)
        return [
            (rate * begin, rate * end) if rate * (begin + end) <= 2 * total else (total, total)
            for rate, total in zip(
                self.rates, self.totals[bisect_left(self.ends, end)], strict=True
            )
        ]

    def _part(self, level: int, position: int, first: arb_mat) -> _Part:
        step, within = self.flow.step(level), self.flow.within(level)
        columns = self.flow.at(level + 1) * first * step
        rest = [x * step * step / 4 for x in _row_sums(within * (self.flow.drift * first))]
        hull = [a + b for a, b in zip(_row_sums(columns), rest, strict=True)]
        return _Part(level, position, first, columns, rest, hull, _row_sums(within * first))

    def _refine(self, parts: list[_Part], tolerance: float) -> list[_Part]:
        hulls = [sum(map(float, column)) for column in zip(*(p.hull for p in parts), strict=True)]
        rests = [sum(map(float, column)) for column in zip(*(p.rest for p in parts), strict=True)]
        coarse = [i for i, rest in enumerate(rests) if not rest <= tolerance * hulls[i]]
        finer = []
        for part in parts:
            large = any(not float(part.rest[i]) < rests[i] / len(parts) / 2 for i in coarse)
            if large and part.level < self.flow.short + 8:
                level, position = part.level + 1, 2 * part.position
                finer.append(self._part(level, position, part.first))
                finer.append(self._part(level, position + 1, self.flow.at(level) * part.first))
            else:
                finer.append(part)
        return finer


def _row_sums(matrix: arb_mat) -> list[arb]:
    return [sum((entry.abs_upper() for entry in row), ZERO) for row in matrix.tolist()[:-1]]


class Linear:
    def __init__(self, program: Program, period: fmpq, walls: Walls) -> None:
        self.program, self.walls = program, walls
        self.flow = Exponentials(program, period)
        self.acceleration = self.flow.field * self.flow.field
        self._bends: dict[int, arb_mat] = {}
        self._responses: dict[int, Response] = {}

    def advance(self, state: FlowState, effort: int, least_level: int) -> FlowState:
        matrix = self.flow.at(0) * state.zonotope.matrix
        end = self._bounds(matrix, state.bounds)
        response = self._response(effort) if self.program.is_disturbed else None
        pieces = self._tube(state, end, response, effort, least_level)
        if response or state.periods % _SWEEP == _SWEEP - 1:
            rows, errors = exact_rows(matrix)
            del rows[-1], errors[-1]
            if response:
                rows = [row + more for row, more in zip(rows, response.rows, strict=True)]
                errors = [(a + b).upper() for a, b in zip(errors, response.errors, strict=True)]
                end = [(a - r, b + r) for (a, b), r in zip(end, response.totals[-1], strict=True)]
            moved = state.zonotope.successor(rows, errors, effort)
        else:
            moved = Zonotope(matrix, state.zonotope.products)
        end = intersect(end, pieces[-1].box)
        return FlowState(state.states, moved, end, state.periods + 1, (*pieces,), state.level)

    def _tube(
        self, state: FlowState, last: Bounds, response: Response | None, effort: int, least: int
    ) -> list[Piece]:
        """Bounds the undisturbed flow by `between`, and adds the response.

        Its x'' obeys the same linear equation, so over a piece it is exp(A s) times its first value.
        A piece is halved while that bound sticks far out of its ends: a stiff mode needs a few
        short pieces while its transient lasts.
        """
        pieces: list[Piece] = []
        pending = [(0, 0, state.zonotope.matrix, state.bounds, last)]
        known = state.bounds  # holds the disturbed state where the next piece begins
        while pending:
            level, position, matrix, start, end = pending.pop()
            if level >= least:
                column = self.acceleration * matrix * whole_range(matrix.ncols())
                bends = (self._bend(level) * column).entries()
                box = [between(a, b, bend) for a, b, bend in zip(start, end, bends, strict=False)]
                final = (
                    level >= self.flow.short + 4 + effort or len(pieces) >= _MOST_PIECES << effort
                )
                if final or _is_snug(box, start, end, state.bounds, effort):
                    if response:
                        radii = response.radii(level, position)
                        box = [
                            between((a - r, b + r), (c - s, d + s), bends[i])
                            for i, ((a, b), (c, d), (r, s)) in enumerate(
                                zip(start, end, radii, strict=True)
                            )
                        ]
                    known = hold_at_walls(self.program, known, box, self.walls)
                    pieces.append(Piece(level, position, known))
                    continue
            moved = self.flow.at(level + 1) * matrix
            middle = self._bounds(moved, start)
            pending.append((level + 1, 2 * position + 1, moved, middle, end))
            pending.append((level + 1, 2 * position, matrix, start, middle))
        return pieces

    def _bounds(self, matrix: arb_mat, before: Bounds) -> Bounds:
        return [
            (lower(x), upper(x)) if moving else side
            for x, side, moving in zip(
                (matrix * whole_range(matrix.ncols())).entries(),
                before,
                self.program.moving,
                strict=False,
            )
        ]

    def _bend(self, level: int) -> arb_mat:
        if level not in self._bends:
            step = self.flow.step(level)
            self._bends[level] = self.flow.within(level) * (step * step / 2)
        return self._bends[level]

    def _response(self, effort: int) -> Response:
        if effort not in self._responses:
            derivatives = self.program.derivatives
            signals = sorted({signal for f in derivatives for signal, _ in f.signals})
            inputs = arb_mat(len(derivatives) + 1, len(signals))
            for i, derivative in enumerate(derivatives):
                for signal, weight in derivative.signals:
                    inputs[i, signals.index(signal)] = arb(weight)
            self._responses[effort] = Response(self.flow, inputs, effort)
        return self._responses[effort]


def _is_snug(box: Bounds, start: Bounds, end: Bounds, origin: Bounds, effort: int) -> bool:
    """Whether `box` is little wider than the hull of its ends and the period's start."""
    for (low, high), (a, b), (c, d), (e, f) in zip(box, start, end, origin, strict=True):
        floor, ceiling = min(a, c), max(b, d)
        if low < floor or ceiling < high:
            excess = (floor - low) + (high - ceiling)
            if excess * (32 << effort) > max(ceiling, f) - min(floor, e):
                return False
    return True
