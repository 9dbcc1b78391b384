"""Validated simulation of a switched system, one period at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import ctx, fmpq

from certify.errors import NoEnclosureError, ProblemError
from certify.flow.blame import blame
from certify.flow.growth import may_blow_up
from certify.flow.intervals import Bounds, UnboundedError, rational, to_bounds
from certify.flow.linear import Linear
from certify.flow.lowering import lower_mode
from certify.flow.pacing import StalledError
from certify.flow.picard import StepTooLongError
from certify.flow.program import UndefinedError
from certify.flow.runge_kutta import RungeKutta
from certify.flow.state import FlowState
from certify.flow.tableau import DEFAULT_METHOD, METHODS
from certify.flow.zonotope import Zonotope
from certify.model.problem import Problem
from certify.sets.boxes import Box

__all__ = ["FlowState", "Integrator"]

_LARGEST = 2**800
_RATIO_COST = 4  # the sharp range of a ratio costs as much as this many nodes


class StoppedError(NoEnclosureError):
    """It also tells how many `periods` were enclosed, and the `steps` spent on the last."""

    def __init__(self, message: str, periods: float = 0, steps: int = 0) -> None:
        super().__init__(message)
        self.periods, self.steps = periods, steps


class Integrator:
    """Each result depends on the arguments alone, never on what was computed before.

    With `for_proof`, bounds at a `sign` are no tighter than the checker can confirm.
    """

    def __init__(
        self,
        problem: Problem,
        method: str = DEFAULT_METHOD,
        precision: int = 64,
        *,
        for_proof: bool = True,
    ) -> None:
        if method not in METHODS:
            raise ProblemError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
        self.problem, self.method, self.precision = problem, method, precision
        self._for_proof = for_proof
        self._steppers: dict[str, Linear | RungeKutta] = {}
        # A tube that touches a face of the safe zone needs that face as its exact bound.
        safe = problem.safe_zone or ()
        self._walls = [
            (_levels({box[i][0] for box in safe})[::-1], _levels({box[i][1] for box in safe}))
            for i in range(len(problem.states))
        ]

    def start(self, box: Box) -> FlowState:
        """Exactly this box, with no sensor error added, for all values of the parameters."""
        return self.start_within(self.variables(box))

    def variables(self, box: Box) -> Bounds:
        """A box of states, followed by the ranges of the parameters."""
        if len(box) != len(self.problem.states) or any(low > high for low, high in box):
            raise ValueError("a box needs an interval, low end first, for each state")
        return to_bounds((*box, *self.problem.parameters.values()))

    def start_within(self, variables: Bounds) -> FlowState:
        if any(low < -_LARGEST or high > _LARGEST for low, high in variables):
            raise NoEnclosureError("no enclosure at t = 0: the box is too large to compute with")
        with self._context():
            return FlowState(len(self.problem.states), Zonotope.from_box(variables), variables)

    def advance(self, state: FlowState, mode: str, effort: int = 0, level: int = 0) -> FlowState:
        """One period later. More `effort` is tighter; the tube has at least 2^`level` slices."""
        share, steps, cause = 0.0, 0, None
        with self._context():
            try:
                return self._stepper(mode).advance(state, effort, level)
            except StalledError as stalled:
                share, steps, cause = stalled.share, stalled.steps, stalled.cause
            except (UndefinedError, UnboundedError) as error:
                cause = error
        time = (state.periods + Fraction(share)) * self.problem.period
        unit = f" {self.problem.time_unit}" if self.problem.time_unit else ""
        place = f"past t = {float(min(time, Fraction(_LARGEST))):.6g}{unit}, in mode {mode!r}"
        message = f"no enclosure {place}: {self._explain(mode, state.bounds, cause)}"
        raise StoppedError(message, state.periods + share, steps)

    def moves(self, mode: str, axis: int) -> bool:
        """False if that variable's derivative is exactly 0."""
        with self._context():
            return self._stepper(mode).program.moving[axis]

    def step_cost(self, mode: str) -> int:
        """Roughly, in units of a third of a millisecond. A count keeps budgets reproducible."""
        stepper = self._steppers.get(mode)  # missing only if the mode is undefined everywhere
        if stepper is None:
            return 1
        program = stepper.program
        return len(program.derivatives) + len(program.nodes) + _RATIO_COST * len(program.ratios)

    def blame(self, state: FlowState, mode: str) -> list[float]:
        """A guess, for each axis of the initial box, at how much it feeds the nonlinear terms."""
        with self._context():
            try:
                return blame(self._stepper(mode).program, state)
            except (UndefinedError, UnboundedError):
                return [0.0] * len(state.bounds)

    def _stepper(self, mode: str) -> Linear | RungeKutta:
        if mode not in self._steppers:
            program, period = lower_mode(self.problem, mode), rational(self.problem.period)
            self._steppers[mode] = (
                RungeKutta(program, period, METHODS[self.method], self._walls, self._for_proof)
                if program.nodes
                else Linear(program, period, self._walls)
            )
        return self._steppers[mode]

    def _explain(self, mode: str, box: Bounds, cause: ArithmeticError | None) -> str:
        field = self.problem.vector_field(mode)
        if isinstance(cause, UndefinedError):
            return f"{field.describe(cause.term)} {cause}"
        stepper = self._steppers.get(mode)
        with self._context():
            wild = may_blow_up(stepper.program, box) if stepper else [False] * len(box)
        if isinstance(cause, StepTooLongError):
            state, term = self.problem.states[cause.axis], field.derivatives[cause.axis]
            doubt = "may blow up, or " if wild[cause.axis] else ""
            return f"{state}' = {field.describe(term)} {doubt}is too fast to follow"
        terms = ", ".join(field.describe(term) for term in field.derivatives[:4])
        doubt = "may blow up, or " if any(wild) else ""
        return f"the derivatives ({terms}) {doubt}are too fast to follow"

    @contextmanager
    def _context(self) -> Iterator[None]:
        saved = ctx.prec, ctx.cap
        ctx.prec, ctx.cap = self.precision, 16
        try:
            yield
        finally:
            ctx.prec, ctx.cap = saved


def _levels(ends: set[Fraction | float]) -> list[fmpq]:
    return sorted(rational(end) for end in ends if isinstance(end, Fraction))
