"""Numbers such as pi/2 in a law. A certificate's are rational, so these are rounded, once."""

from fractions import Fraction

from flint import arb, ctx, fmpq

from certify.errors import ProblemError
from certify.model.irrational import DIGITS
from certify.sets.numbers import MAX_EXPONENT, decimal_grain, round_up

_PRECISION = 256
"""Bits, which is about 77 digits. So pi/2 and 0.5*pi, or 2*x < pi, end as one threshold."""
_SURE_DIGITS = 40
"""Beyond these, a value is taken for noise: sqrt(0.04) is 0.2, and cos(pi/2) is 0."""


def approximate(function: str, *arguments: Fraction) -> Fraction:
    """The value of `pi`, of `pow` or of a function of one argument."""
    with ctx.workprec(_PRECISION):
        balls = [arb(fmpq(number.numerator, number.denominator)) for number in arguments]
        # Arb names the other functions as we do.
        ball = getattr(arb, "__pow__" if function == "pow" else function)(*balls)
        if function in ("sin", "cos", "tan") and abs(ball) < arb(10) ** -_SURE_DIGITS:
            return Fraction(0)
        largest = arb(10) ** MAX_EXPONENT
        is_in_range = 1 / largest < abs(ball) < largest
        is_sure = ball.rad() < abs(ball) * arb(10) ** -_SURE_DIGITS
        if not (ball.is_zero() or (is_in_range and is_sure)):
            raise ProblemError(f"a call of {function} in it is undefined, or out of range")
        middle = ball.mid().fmpq()
    return Fraction(int(middle.p), int(middle.q))


def shortened(number: Fraction) -> tuple[Fraction, bool]:
    """To `DIGITS` digits, and whether that lost more than noise.

    It rounds away from zero, so that `-pi <= a <= pi` leaves no gap in the range of an angle.
    """
    if not number:
        return number, False
    grain = decimal_grain(abs(number))
    noise = grain / 10**_SURE_DIGITS
    size = round_up(abs(number) - noise, grain / 10 ** (DIGITS - 1))
    return size if number > 0 else -size, size > abs(number) + noise
