"""One period of a mode that is affine in the variables: x' = A x + b + E d."""

from dataclasses import replace

from flint import arb, arb_mat, fmpq

from certify import deadline
from certify.flow.exponentials import Exponentials
from certify.flow.intervals import Bounds, intersect, lower, upper, widen
from certify.flow.program import Program
from certify.flow.response import Response
from certify.flow.state import FlowState
from certify.flow.symbols import whole_range
from certify.flow.tube import Chord, TubePiece, Walls, between, hold_at_walls
from certify.flow.zonotope import Zonotope, exact_rows

_MOST_PIECES = 2048
_SWEEP = 16  # periods between two sweeps of the rounding errors into columns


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
        pieces = self._tube(state, matrix, end, response, effort, least_level)
        if response or state.periods % _SWEEP == _SWEEP - 1:
            rows, errors = exact_rows(matrix)
            del rows[-1], errors[-1]
            if response:
                rows = [row + more for row, more in zip(rows, response.rows, strict=True)]
                errors = [(a + b).upper() for a, b in zip(errors, response.errors, strict=True)]
                end = widen(end, response.totals[-1])
            moved = state.zonotope.successor(rows, errors, effort)
        else:
            moved = Zonotope(matrix, state.zonotope.products)
        end = intersect(end, pieces[-1].box)
        periods, work = state.periods + 1, len(pieces)
        return replace(
            state, zonotope=moved, bounds=end, periods=periods, pieces=(*pieces,), work=work
        )

    def _tube(
        self,
        state: FlowState,
        arrived: arb_mat,
        last: Bounds,
        response: Response | None,
        effort: int,
        least: int,
    ) -> list[TubePiece]:
        """Bounds the undisturbed flow by `between`, and adds the response.

        Its x'' obeys x''' = A x'', so over a piece it is exp(A s) times its first value. A piece
        is halved while that bound sticks far out of its ends: a stiff mode needs a few short
        pieces while its transient lasts.
        """
        pieces: list[TubePiece] = []
        pending = [(0, 0, state.zonotope.matrix, arrived, state.bounds, last)]
        known = state.bounds  # holds the disturbed state where the next piece begins
        while pending:
            deadline.check()
            level, position, matrix, arrived, start, end = pending.pop()
            column = self.acceleration * matrix * whole_range(matrix.ncols())
            bends = (self._bend(level) * column).entries()[:-1]
            box = list(map(between, start, end, bends))
            final = level >= self.flow.short + 4 + effort or len(pieces) >= _MOST_PIECES << effort
            if level >= least and (final or _is_snug(box, start, end, state.bounds, effort)):
                early = late = [fmpq(0)] * len(box)
                if response:
                    early, late = response.radii(level, position)
                    box = list(map(between, widen(start, early), widen(end, late), bends))
                known = hold_at_walls(self.program, known, box, self.walls)
                pieces.append(
                    TubePiece(level, position, known, Chord(matrix, arrived, early, late, bends))
                )
            else:
                moved = self.flow.at(level + 1) * matrix
                middle = self._bounds(moved, start)
                pending.append((level + 1, 2 * position + 1, moved, arrived, middle, end))
                pending.append((level + 1, 2 * position, matrix, moved, start, middle))
        return pieces

    def _bounds(self, matrix: arb_mat, before: Bounds) -> Bounds:
        ranges = (matrix * whole_range(matrix.ncols())).entries()[:-1]
        return [
            (lower(x), upper(x)) if moving else side
            for x, side, moving in zip(ranges, before, self.program.moving, strict=True)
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
