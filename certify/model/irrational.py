"""Bounds on a constant that rational arithmetic does not give, such as 2*pi/3."""

from fractions import Fraction

from flint import arb, ctx, fmpq

from certify.errors import ProblemError
from certify.model.field import Term, VectorField
from certify.sets.numbers import MAX_EXPONENT, decimal_grain, round_down, round_up

DIGITS = 15
_PRECISIONS = (256, 4096)
_NEGLIGIBLE = Fraction(1, 10**60)


def enclose_constant(field: VectorField) -> tuple[Fraction, Fraction]:
    """Short decimals below and above the one derivative of `field`, which reads no variable."""
    for precision in _PRECISIONS:
        with ctx.workprec(precision):
            balls: list[arb] = []
            for term in field.terms:
                ball = _evaluate(term, [balls[arg] for arg in term.args])
                # Tested at every term, since a NaN can vanish later, and exp(exp(x)) takes long.
                if not (ball.is_finite() and abs(ball) < arb(10) ** (4 * MAX_EXPONENT)):
                    break
                balls.append(ball)
            else:
                if bounds := _short_bounds(balls[field.derivatives[0]]):
                    return bounds
    term_text = field.describe(min(len(balls), len(field.terms) - 1))
    raise ProblemError(f"{term_text} is undefined, too large, or too near where it is undefined")


def _evaluate(term: Term, args: list[arb]) -> arb:
    match term.op:
        case "const":
            return arb(fmpq(term.value.numerator, term.value.denominator))
        case "pi":
            return arb.pi()
        case "add":
            return args[0] + args[1]
        case "sub":
            return args[0] - args[1]
        case "mul":
            return args[0] * args[1]
        case "div":
            return args[0] / args[1]
        case "neg":
            return -args[0]
        case "abs":
            return abs(args[0])
        case "sign":
            return arb("nan")  # a constant has no sign
        case "ipow":
            return args[0] ** term.number
        case "pow" if args[0].is_zero() and args[1] > 0:
            return args[0]
        case "pow":
            return args[0] ** args[1] if args[0] > 0 else arb("nan")
    result: arb = getattr(args[0], term.op)(*args[1:])  # Arb names the functions as we do
    return result


def _short_bounds(ball: arb) -> tuple[Fraction, Fraction] | None:
    """The ball's exact ends rounded outward, or None if it is too wide to give DIGITS digits."""
    if ball.is_zero():
        return Fraction(0), Fraction(0)
    if abs(ball) < arb(10) ** -MAX_EXPONENT:  # its exact ends could have any number of digits
        return (Fraction(0) if ball >= 0 else -_NEGLIGIBLE), (
            Fraction(0) if ball <= 0 else _NEGLIGIBLE
        )
    if ball.is_exact():
        middle, radius = _exact(ball), Fraction(0)
    elif ball.rad() < abs(ball.mid()) * arb(10) ** -(2 * DIGITS):
        middle = _exact(ball.mid())
        radius = abs(middle) / 10 ** (2 * DIGITS)  # at least the ball's, by the test above
    else:
        return None
    grain = decimal_grain(abs(middle)) / 10 ** (DIGITS - 1)
    return round_down(middle - radius, grain), round_up(middle + radius, grain)


def _exact(point: arb) -> Fraction:
    value = point.fmpq()
    return Fraction(int(value.p), int(value.q))
