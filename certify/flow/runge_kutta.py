"""One period of a nonlinear mode, in validated Runge-Kutta steps of adaptive length."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from certify.flow import forms
from certify.flow.deviation import Deviation, deviation
from certify.flow.intervals import (
    UNIT,
    ZERO,
    Bounds,
    UnboundedError,
    ball,
    intersect,
    lower,
    outward,
    rational,
    upper,
)
from certify.flow.kinks import smooth
from certify.flow.picard import APriori, StepTooLongError, a_priori
from certify.flow.program import Program, UndefinedError
from certify.flow.reduction import Rows
from certify.flow.state import FlowState
from certify.flow.symbols import whole_range
from certify.flow.tableau import Tableau
from certify.flow.truncation import Expansion, Weights, truncation_error
from certify.flow.tube import Piece, Walls, between, hold_at_walls
from certify.flow.zonotope import Zonotope, exact_rows

_STEPS = 800  # tries in one period, at effort 0
_PATIENCE = 6  # steps after a failure, before a longer one is tried again
_MOST_REFINEMENTS = 6  # in a row, for accuracy alone: where all is at rest, no step looks accurate


class StalledError(ArithmeticError):
    """So many `steps` got to `share` of the period. `cause` stopped the last one that failed."""

    def __init__(self, share: float, steps: int, cause: ArithmeticError | None) -> None:
        self.share, self.steps, self.cause = share, steps, cause


class _Plan(NamedTuple):
    """The bounds of one step that need only the box it starts from."""

    step: arb
    true: APriori
    program: Program
    """The smooth stand-in, in balls."""
    region: APriori
    """The stand-in's a priori box."""
    tables: list[list[arb]]
    bends: list[arb]
    truncation: list[arb]
    deviation: Deviation | None
    crosses_kink: bool


class RungeKutta:
    def __init__(self, program: Program, period: fmpq, method: Tableau, walls: Walls) -> None:
        self.program, self.period, self.walls = program, period, walls
        self.order, self.overshoot = method.order, arb(rational(method.overshoot))
        *self.a, self.b = (
            [(j, arb(rational(weight))) for j, weight in enumerate(row) if weight]
            for row in (*method.a, method.b)
        )

    def advance(self, state: FlowState, effort: int, least_level: int) -> FlowState:
        """Each step is the period over a power of two, and starts at a multiple of itself."""
        deepest = max(18 + 6 * effort, least_level)
        current, box = state.zonotope, state.bounds
        if effort and not current.products:
            current = current.with_products()
        level, position, refinements = min(max(state.level, least_level), deepest), 0, 0
        pieces: list[Piece] = []
        cause: ArithmeticError | None = None
        calm = 0
        for _ in range((_STEPS << 2 * effort) + (2 << least_level)):
            try:
                plan = self._plan(box, arb(self.period / (1 << level)))
                error = self._relative_error(plan, box, effort)
                if error > 1 and refinements < _MOST_REFINEMENTS and level < deepest:
                    level, position, refinements = level + 1, 2 * position, refinements + 1
                    continue
                current, box, tube = self._step(plan, current, box, effort)
            except (StepTooLongError, UndefinedError, UnboundedError) as failure:
                cause, calm = failure, len(pieces) + _PATIENCE
                if level >= deepest:
                    break
                level, position = level + 1, 2 * position
                continue
            pieces.append(Piece(level, position, tube))
            position, refinements = position + 1, 0
            easy = error * 2**self.order < 1 and (len(pieces) >= calm or position == 1 << level)
            if easy and position % 2 == 0 and level > least_level:
                level, position = level - 1, position // 2
            if position == 1 << level:
                return FlowState(state.states, current, box, state.periods + 1, (*pieces,), level)
        if len(pieces) > calm + _PATIENCE:  # that failure is long past: the tries ran out
            cause = None
        raise StalledError(position / (1 << level), len(pieces), cause)

    def _plan(self, start: Bounds, step: arb) -> _Plan:
        true = region = a_priori(self.program, start, step, self.overshoot)
        program, relaxed = smooth(self.program, true.ranges)
        crosses_kink = False
        if relaxed:
            region = a_priori(program, start, step, self.overshoot)
            crosses_kink = self._is_swept(relaxed, start, true)
        elif program is not self.program:
            region = APriori(true.box, program.in_balls.ranges(true.box))
        program = program.in_balls
        expansion = Expansion(program, region, self.order)
        solution = expansion.solution()
        scheme = expansion.scheme([ball(*side) for side in start], step, self.a, self.b)
        truncation = truncation_error(solution, scheme, step, self.order)
        drift = deviation(program, region, expansion.tables, step) if program.is_disturbed else None
        if not all(x.is_finite() for x in (*truncation, *(drift.ramp if drift else ()))):
            raise UnboundedError
        bends = [x[2] * step * step for x in solution]
        return _Plan(
            step, true, program, region, expansion.tables, bends, truncation, drift, crosses_kink
        )

    def _is_swept(self, relaxed: list[int], start: Bounds, true: APriori) -> bool:
        """Whether a stand-in owes its error more to the step's length than to the set's width."""
        still = self.program.ranges(start, extended=True).arguments
        return any(
            ball(*true.ranges.arguments[node][-1]).rad() > 1.5 * ball(*still[node][-1]).rad()
            for node in relaxed
        )

    def _relative_error(self, plan: _Plan, start: Bounds, effort: int) -> float:
        """The error that a shorter step would avoid, over what is tolerated. It only steers."""
        step, worst = float(plan.step), 0.0
        of_width = 0.02 / 5**effort
        of_motion = (0.1 / 2**effort) ** (self.order + 1) * (1 if self.order > 2 else 2**effort)
        for i, (low, high) in enumerate(plan.true.ranges.derivatives):
            slow, fast = float(low) * step, float(high) * step
            width = float(start[i][1] - start[i][0])
            error = float(plan.truncation[i].rad())
            allowed = of_width * min(width, fast - slow) / 2 + of_motion * max(-slow, fast)
            if plan.deviation:
                from_kinks = float(plan.deviation.from_kinks[i]) if plan.crosses_kink else 0.0
                error += from_kinks
                allowed += of_width * max(float(plan.deviation.end[i]) - from_kinks, 0.0)
            if error > worst * allowed:
                worst = error / allowed if allowed else math.inf
        return worst

    def _step(
        self, plan: _Plan, current: Zonotope, start: Bounds, effort: int
    ) -> tuple[Zonotope, Bounds, Bounds]:
        """The set after the step, its bounds, and the step's tube."""
        results = self._scheme(plan, current)
        products, column = current.products, whole_range(current.matrix.ncols())
        end, tube = list(start), list(start)
        for i, form in enumerate(results):
            if not self.program.moving[i]:
                continue
            form[0, 0] += plan.truncation[i]
            reach = ramp = products.range(form) if products else (form * column)[0, 0]
            if plan.deviation:
                form[0, 0] += UNIT * plan.deviation.end[i]
                reach = reach + UNIT * plan.deviation.end[i]
                ramp = ramp + UNIT * plan.deviation.ramp[i]
            tube[i] = between(start[i], (lower(ramp), upper(ramp)), plan.bends[i])
            end[i] = lower(reach), upper(reach)
            # The range of the derivative bounds both again, exactly where it keeps its sign.
            (low, high), (slow, fast) = start[i], plan.true.ranges.derivatives[i]
            down, up = outward(plan.step * slow + low, plan.step * fast + high)
            floor, ceiling = low if slow >= 0 else down, high if fast <= 0 else up
            tube[i] = max(tube[i][0], floor), min(tube[i][1], ceiling)
            end[i] = max(end[i][0], down), min(end[i][1], up)
        tube = hold_at_walls(self.program, start, tube, self.walls)
        end = intersect(end, tube)
        return current.successor(*_settle(results, end), effort), end, tube

    def _scheme(self, plan: _Plan, current: Zonotope) -> list[arb_mat]:
        program, arguments = plan.program, plan.region.ranges.arguments
        start = current.forms()
        stages: list[list[arb_mat]] = []

        def advance(weights: Weights, variables: Iterable[int]) -> list[arb_mat]:
            point = list(start)
            factors = [(stages[stage], weight * plan.step) for stage, weight in weights]
            for i in variables:
                for slopes, factor in factors:
                    point[i] = point[i] + slopes[i] * factor
            return point

        for weights in self.a:
            point = advance(weights, program.feedback)
            stages.append(forms.field(program, arguments, plan.tables, point, current.products))
        return advance(self.b, (i for i, moving in enumerate(program.moving) if moving))


def _settle(results: list[arb_mat], end: Bounds) -> tuple[Rows, list[arb]]:
    """Exact rows and their errors. A form far wider than its known bounds starts anew from them."""
    rows, errors = [], []
    for form, side in zip(results, end, strict=True):
        (row,), (error,) = exact_rows(form)
        whole = ball(*side)
        if (form * whole_range(len(row)))[0, 0].rad() > 4 * whole.rad() > 0:
            row, error = [whole.mid()] + [ZERO] * (len(row) - 1), whole.rad()
        rows.append(row)
        errors.append(error)
    return rows, errors
