"""How fast each face of a box can move: Müller's comparison bounds.

A zonotope is symmetric, so it pays on both sides for a disturbance that is strong on one. These
bounds treat each side on its own and fit no line, so they are nearly exact for a monotone system.
They need no derivative of the field, and no short step where it is stiff.
"""

from flint import arb, ctx, fmpq

from certify.flow.intervals import ZERO, Bounds, Range, Side, lower, outward
from certify.flow.picard import APriori, StepTooLongError, beyond
from certify.flow.program import Program, UndefinedError

_ROUNDS = 4  # of widening a trial box, and one more for each variable that motion passes through
_HALVINGS = 6  # of the search for where a face comes to rest
_SLOWING = 0.75  # a face that keeps this share of its speed over a step needs no such search
_PAST_ZERO = arb(2.0**-40)  # of a face's move: a level just beyond 0, where many rates turn back


def follow_faces(program: Program, start: Bounds, tube: Bounds, step: arb) -> Bounds:
    """Bounds at the end of a step, for solutions from `start` that keep to `tube`.

    Each face moves one way only, so the hull of `start` and the result holds the step too.
    """
    box = [(arb(low), arb(high)) for low, high in tube]
    return [
        (
            _Face(program, box, i, 1).advance(low, step),
            -_Face(program, box, i, -1).advance(-high, step),
        )
        if program.moving[i]
        else (low, high)
        for i, (low, high) in enumerate(start)
    ]


def narrow(program: Program, start: Bounds, wide: APriori, step: arb) -> APriori:
    """The part of an a priori box that the faces of `start` can sweep. It holds solutions alone."""
    tube = [(arb(low), arb(high)) for low, high in wide.box]
    box = list(start)
    for i in (i for i, moves in enumerate(program.moving) if moves):
        (low, high), (floor, ceiling) = (
            _sweep(program, tube, i, start[i], step),
            outward(*wide.box[i]),
        )
        box[i] = max(low, floor), min(high, ceiling)
        tube[i] = arb(box[i][0]), arb(box[i][1])
    return APriori(box, program.ranges(box), holds_stages=False)


def confine(program: Program, start: Bounds, step: arb) -> APriori:
    """An a priori box of the solutions alone. Raises `StepTooLongError` or `UndefinedError`.

    While a solution is in a trial box T, it stays in the box B that the faces of `start` sweep. If
    B is in the interior of T, no solution can reach T's boundary. The field is defined on B, so, as
    in `a_priori`, a solution exists and each one lasts the step.
    """
    origin = [(arb(low), arb(high)) for low, high in start]
    rounding = arb(2.0 ** (4 - ctx.prec))
    box, moving = list(start), [i for i, moves in enumerate(program.moving) if moves]
    for _ in range(_ROUNDS + len(moving)):
        trial = list(origin)
        for i in moving:
            (low, high), (floor, ceiling) = origin[i], box[i]
            trial[i] = (
                beyond(low, low - floor, rounding, -1),
                beyond(high, ceiling - high, rounding, 1),
            )
        for i in moving:
            box[i] = _sweep(program, trial, i, start[i], step)
        escaped = [i for i in moving if not (trial[i][0] < box[i][0] and box[i][1] < trial[i][1])]
        if not escaped:
            return APriori(box, program.ranges(box), holds_stages=False)
    raise StepTooLongError(escaped[0])


def _sweep(program: Program, tube: list[Range], axis: int, start: Side, step: arb) -> Side:
    """Bounds on one variable throughout a step, for as long as a solution keeps to `tube`."""
    low, high = _Face(program, tube, axis, 1), _Face(program, tube, axis, -1)
    return low.retreat(start[0], step), -high.retreat(-start[1], step)


class _Face:
    """Lower bounds on y = sign x, where x is one variable of a solution that keeps to `tube`."""

    def __init__(self, program: Program, tube: list[Range], axis: int, sign: int) -> None:
        self.program, self.tube, self.axis, self.sign = program.in_balls, tube, axis, sign

    def retreat(self, face: fmpq, step: arb) -> fmpq:
        """Throughout the step, if y starts at or above `face`."""
        speed = self._slowest_below(arb(face))
        return face if speed >= ZERO else self._fall(face, speed, step)

    def advance(self, face: fmpq, step: arb) -> fmpq:
        """At the end of the step, if y starts at or above `face`.

        Let y' >= m on the part of the tube where y <= c, and let the line face + m t stay at or
        below c. Wherever y is under that line it rises at least as fast, so it never gets under it.
        """
        speed = self._slowest_below(arb(face))
        if not speed > ZERO:
            return face if speed >= ZERO else self._fall(face, speed, step)
        best = speed.min(self._slowest_below(speed * step + face))
        if not best > speed * _SLOWING:  # an implicit Euler step, which cannot overshoot a rest
            best = best.max(ZERO)
            low, high = self.tube[self.axis]
            room = (high if self.sign > 0 else -low) - face  # no face gets past the tube
            slow, fast = best, speed.min(room / step).max(best)
            for _ in range(_HALVINGS):
                guess = ((slow + fast) / 2).mid()
                found = self._slowest_below(guess * step + face)
                best = best.max(guess.min(found))
                slow, fast = (guess, fast) if found > guess else (slow, guess)
        return lower(best * step + face)

    def _fall(self, face: fmpq, speed: arb, step: arb) -> fmpq:
        """Throughout the step, where y' >= `speed` while y <= `face`, and `speed` is negative.

        y stays above the line face + speed t. Nor can it pass a level that `_repels`.
        """
        line = lower(speed * step + face)
        near, far = arb(face).lower(), arb(line)
        past_zero = (speed * step * _PAST_ZERO).mid()
        if far < past_zero < near and self._repels(past_zero):
            far = past_zero
        elif not self._repels(far):
            return line
        for _ in range(_HALVINGS):
            middle = ((near + far) / 2).mid()
            near, far = (near, middle) if self._repels(middle) else (middle, far)
        return min(max(line, lower(far)), face)

    def _repels(self, level: arb) -> bool:
        """Whether y' > 0 on the level, and so near it, or else y' >= 0 everywhere below it.

        The second is worth a test only with a jump, which can stop a face dead, as a diode does.
        """
        try:
            speed = self._slowest((level, level) if self.sign > 0 else (-level, -level))
            if speed.is_zero() and any(node.op == "sign" for node in self.program.nodes):
                return bool(self._slowest_below(level) >= ZERO)
            return bool(speed > ZERO)
        except UndefinedError:
            return False

    def _slowest_below(self, level: arb) -> arb:
        low, high = self.tube[self.axis]
        return self._slowest((low, level.min(high)) if self.sign > 0 else ((-level).max(low), high))

    def _slowest(self, side: Range) -> arb:
        """A lower bound on y' in the tube's section where x lies in `side`."""
        section = [*self.tube[: self.axis], side, *self.tube[self.axis + 1 :]]
        slow, fast = self.program.rate(self.axis, section, extended=True)
        return arb(slow if self.sign > 0 else -fast).lower()
