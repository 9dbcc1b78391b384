"""The matrix exponentials of an affine mode, worked out once for each step."""

from flint import arb, arb_mat, ctx, fmpq

from certify import deadline
from certify.flow.intervals import ONE, ZERO, UnboundedError, upper
from certify.flow.program import Program

_DEEPEST = 200


class Exponentials:
    """exp(M t) for the steps t = period / 2^level. M is [A b; 0 0], as the set has a row of 1."""

    def __init__(self, program: Program, period: fmpq) -> None:
        n = len(program.derivatives)
        self.period, self.moving = period, (*program.moving, False)
        self.derivatives = program.derivatives
        self.field = self._field()
        self.drift = arb_mat(self.field)  # [A 0; 0 0], which moves velocities
        for i in range(n):
            self.drift[i, n] = ZERO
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
            # Each squaring within exp costs up to two bits.
            with ctx.workprec(ctx.prec + 2 * max(self.short - level, 0)):
                self._at[level] = self._exp(self._field() * self.step(level))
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

    def _field(self) -> arb_mat:
        n = len(self.derivatives)
        field = arb_mat(n + 1, n + 1)
        for i, derivative in enumerate(self.derivatives):
            for j, weight in (*derivative.terms, (n, derivative.constant)):
                field[i, j] = arb(weight)
        return field

    def _exp(self, matrix: arb_mat) -> arb_mat:
        """With the row of a variable that does not move kept exact."""
        deadline.check()
        flow = matrix.exp()
        for i in (i for i, moving in enumerate(self.moving) if not moving):
            for j in range(len(self.moving)):
                flow[i, j] = ONE if i == j else ZERO
        return flow
