"""One period of a nonlinear mode, in validated Runge-Kutta steps."""

from collections.abc import Iterable
from dataclasses import replace

from flint import arb, arb_mat, fmpq

from certify import deadline
from certify.flow import forms
from certify.flow.directions import Directed, directed, with_directions
from certify.flow.faces import follow_faces
from certify.flow.intervals import (
    UNIT,
    ZERO,
    Bounds,
    UnboundedError,
    ball,
    intersect,
    join,
    lower,
    outward,
    upper,
    widen,
)
from certify.flow.pacing import Pace
from certify.flow.picard import StepTooLongError
from certify.flow.plan import Plan, Scheme, plan_step
from certify.flow.program import Program, UndefinedError
from certify.flow.reduction import Rows
from certify.flow.state import FlowState
from certify.flow.symbols import whole_range
from certify.flow.tableau import Tableau
from certify.flow.truncation import Weights
from certify.flow.tube import Chord, TubePiece, Walls, between, hold_at_walls
from certify.flow.zonotope import Zonotope, exact_rows

_STEEP_WORK = 2  # what a try at a steep term adds to the work, in plain steps
_JUMP_SLACK = fmpq(1, 8)  # of what the signals add in a period; the checker needs about 1/25


class RungeKutta:
    def __init__(
        self, program: Program, period: fmpq, method: Tableau, walls: Walls, for_proof: bool
    ) -> None:
        self.program, self.period, self.walls = program, period, walls
        self.scheme, self.for_proof = Scheme(method), for_proof

    def advance(self, state: FlowState, effort: int, least_level: int) -> FlowState:
        """Raises `StalledError`. The steps are exact fractions of the period, and sum to it."""
        current, box = state.zonotope, state.bounds
        if effort and not current.products:
            current = current.with_products()
        pace = Pace(self.program, self.scheme.order, effort, state.level, least_level)
        pieces: list[TubePiece] = []
        while not pace.finished:
            deadline.check()
            try:
                step = arb(self.period / (1 << pace.level))
                plan = plan_step(self.program, self.scheme, box, step, pace.may_pin)
                if not pace.accepts(plan):
                    continue
                nominal = self._nominal_step(plan, current)
                results, end, tube = self._step(plan, nominal, current, effort, pace)
            except (StepTooLongError, UndefinedError, UnboundedError) as failure:
                pace.fail(failure)
            else:
                pieces.append(
                    TubePiece(pace.level, pace.position, tube, _chord(plan, current, results))
                )
                found = _directions(plan) if state.keeps_directions else None
                rows, errors = _settle(with_directions(nominal, found) if found else results, end)
                current, box = current.successor(rows, errors, effort), end
                pace.proceed(plan, errors)
        periods, work = state.periods + 1, len(pieces) + _STEEP_WORK * pace.steep_tries
        return replace(
            state,
            zonotope=current,
            bounds=box,
            periods=periods,
            pieces=tuple(pieces),
            level=pace.level,
            work=work,
        )

    def _nominal_step(self, plan: Plan, current: Zonotope) -> list[arb_mat]:
        """The forms after the step with each signal at its centre: the scheme, and its error."""
        nominal = self._run_scheme(plan, current)
        for form, error, moving in zip(nominal, plan.truncation, self.program.moving, strict=True):
            if moving:
                form[0, 0] += error
        return nominal

    def _step(
        self, plan: Plan, nominal: list[arb_mat], current: Zonotope, effort: int, pace: Pace
    ) -> tuple[list[arb_mat], Bounds, Bounds]:
        """The forms after the step, their bounds, and the step's tube.

        A solution is the nominal one plus the deviation.
        """
        start, results = plan.start, list(map(arb_mat, nominal))
        products, column = current.products, whole_range(current.matrix.ncols())
        end, by_forms, tube, lost = list(start), list(start), list(start), False
        for i, form in enumerate(results):
            if not self.program.moving[i]:
                continue
            reach = ramp = products.range(form) if products else (form * column)[0, 0]
            if plan.deviation:
                form[0, 0] += UNIT * plan.deviation.end[i]
                reach = reach + UNIT * plan.deviation.end[i]
                ramp = ramp + UNIT * plan.deviation.ramp[i]
            floor, ceiling = between(start[i], (lower(ramp), upper(ramp)), plan.bends[i])
            # The range of the derivative bounds both again, exactly where it keeps its sign.
            (low, high), (slow, fast) = start[i], plan.true.ranges.derivatives[i]
            down, up = outward(plan.step * slow + low, plan.step * fast + high)
            tube[i] = (
                low if slow >= 0 else max(floor, min(low, down)),
                high if fast <= 0 else min(ceiling, max(high, up)),
            )
            by_forms[i] = lower(reach), upper(reach)
            end[i] = max(by_forms[i][0], down), min(by_forms[i][1], up)
            # The remainder rivals the derivative's whole range: no line fits, as on a steep tanh.
            lost = lost or 4 * form[0, 0].rad() > plan.step * (fast - slow) > 0
        if not plan.true.holds_stages:  # the box came from the faces, and may be tighter
            tube = intersect(tube, [outward(*side) for side in plan.true.box])
        # Near a pole the faces would only let a lost set creep on, where it needs halving.
        is_loose = plan.deviation or (lost and not pace.near_edge)
        if plan.steep or plan.jumps or (effort >= 2 and is_loose):
            faces = follow_faces(self.program, start, tube, plan.step)
            end, tube = intersect(end, faces), intersect(tube, join(start, faces))
        if plan.jumps and plan.deviation and self.for_proof:
            # The faces hold a state that sticks to a point. The checker's error there is of first
            # order in its step, so a bound without slack would cost it more than its budget.
            slack = [upper(ramp) * _JUMP_SLACK * 2**pace.level for ramp in plan.deviation.ramp]
            tube = widen(tube, slack)
            end = intersect(widen(end, slack), by_forms) if pace.is_last else end
        tube = hold_at_walls(self.program, start, tube, self.walls)
        return results, intersect(end, tube), tube

    def _run_scheme(self, plan: Plan, current: Zonotope) -> list[arb_mat]:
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

        for weights in self.scheme.a:
            point = advance(weights, program.feedback)
            stages.append(forms.field(program, arguments, plan.tables, point, current.products))
        return advance(self.scheme.b, (i for i, moving in enumerate(program.moving) if moving))


def _directions(plan: Plan) -> Directed | None:
    if plan.deviation is None or plan.relaxed:
        return None
    return directed(plan.program, plan.region.ranges, plan.tables, plan.step, plan.deviation)


def _chord(plan: Plan, start: Zonotope, results: list[arb_mat]) -> Chord:
    """`results` hold the solution with each signal at its centre, and `ramp` bounds the rest.

    They already have room for the deviation at the step's end, so only the difference is added.
    """
    early = late = [ZERO] * len(results)
    if plan.deviation:
        pairs = zip(plan.deviation.ramp, plan.deviation.end, strict=True)
        late = [(ramp - end).max(ZERO) for ramp, end in pairs]
    return Chord(start.matrix, results, early, late, plan.bends)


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
