"""A smooth program on affine forms.

A form is a row (c, g1, ..., gm) of balls. It holds a quantity if, for the noise symbols e in
[-1, 1]^m of the solution at hand, the quantity lies in c + sum g[k] e[k]. What an operation adds
beyond its linear part goes into the radius of c.
"""

from functools import cache

from flint import arb, arb_mat

from certify.flow.functions import Function
from certify.flow.intervals import ONE, UNIT, ZERO, Range, ball
from certify.flow.program import Combination, Program

_HALF, _QUARTER, _THREE_QUARTERS = arb(0.5), arb(0.25), arb(0.75)


@cache
def symbols(width: int) -> arb_mat:
    """The column that turns a form into its range."""
    return arb_mat(width, 1, [ONE] + [UNIT] * (width - 1))


def field(program: Program, arguments: list[list[Range]], forms: list[arb_mat]) -> list[arb_mat]:
    """The derivatives, with each signal at its centre, at a point whose nodes keep to `arguments`."""
    slots = list(forms)
    column = symbols(forms[0].ncols())
    for node, limits in zip(program.nodes, arguments, strict=True):
        value = _combine(node.args[0], slots)
        if node.function:
            value = _apply(node.function, value, *_range(value, column, limits[0]))
        elif node.op == "mul":
            value = _multiply(value, _combine(node.args[1], slots), column, limits)
        slots.append(value)
    return [_combine(f, slots) for f in program.derivatives]


def _combine(part: Combination, slots: list[arb_mat]) -> arb_mat:
    if not part.terms:
        total = arb_mat(1, slots[0].ncols())
    else:
        total = slots[part.terms[0][0]] * part.terms[0][1]
        for slot, weight in part.terms[1:]:
            total += slots[slot] * weight
    total[0, 0] += part.constant
    return total


def _range(form: arb_mat, column: arb_mat, limits: Range) -> tuple[arb, arb]:
    whole = (form * column)[0, 0]
    low, high = whole.lower(), whole.upper()
    floor, ceiling = limits
    return low if low >= floor else arb(floor), high if high <= ceiling else arb(ceiling)


def _apply(function: Function, form: arb_mat, low: arb, high: arb) -> arb_mat:
    slope, rest = linearise(function, low, high)
    result = form * slope
    result[0, 0] += rest
    return result


def linearise(function: Function, low: arb, high: arb) -> tuple[arb, arb]:
    """An exact slope s, and a ball that holds f(u) - s u for every u in [low, high].

    With c the centre, r the radius and d = u - c, Taylor's theorem gives
    f(u) = a0 + a1 d + a2 d^2 + a3 d^3 + a4 d^4, the last coefficient taken over the interval.
    There d^3 is within r^3/4 of 3 r^2 d/4 (Chebyshev). Where that is poor and f is convex or
    concave, f less its tangent at c lies between 0 and its values at the ends. Where the plain
    range of f is narrower than either, the slope is 0.
    """
    centre = ((low + high) * _HALF).mid()
    radius = (high - centre).abs_upper().max((centre - low).abs_upper()).upper()
    whole = function.over(low, high, 5)
    if not low <= centre <= high:  # as thin as a rounding error
        return ZERO, whole[0]
    a0, a1, a2, a3 = function.at(centre, 4)
    square = radius * radius
    slope = (a1 + a3 * square * _THREE_QUARTERS).mid()
    odd = (a1 + a3 * square * _THREE_QUARTERS - slope) * UNIT + a3 * square * _QUARTER * UNIT
    # a2 d^2 + a4 d^4 = d^2 (a2 + a4 d^2)
    even = ZERO.union(square * a2.union(a2 + whole[4] * square))
    rest = a0 + even + odd * radius
    if not rest.rad() <= abs(a2 * square) * _HALF * 1.125 and (whole[2] > ZERO or whole[2] < ZERO):
        ends = [function.at(end, 2)[0] - a1 * (end - centre) for end in (low, high)]
        tangent = a0.union(ends[0]).union(ends[1]) + (a1 - a1.mid()) * radius * UNIT
        if not rest.rad() <= tangent.rad():
            slope, rest = a1.mid(), tangent
    if not rest.rad() < whole[0].rad():
        return ZERO, whole[0]
    return slope, rest - slope * centre


def _multiply(x: arb_mat, y: arb_mat, column: arb_mat, limits: list[Range]) -> arb_mat:
    """x y = b x + a y - a b + u v, where u = x - a and v = y - b.

    For any k > 0, 4 k u v = (u + k v)^2 - (u - k v)^2, which sees how the two forms correlate.
    """
    one, other = ball(*_range(x, column, limits[0])), ball(*_range(y, column, limits[1]))
    a, b = one.mid(), other.mid()
    rest = (one - a) * (other - b)
    if rest.rad() > ZERO:
        k = (one.rad() / other.rad()).mid()
        scaled = y * k
        plus = (((x + scaled) * column)[0, 0] - (a + k * b)).abs_upper()
        minus = (((x - scaled) * column)[0, 0] - (a - k * b)).abs_upper()
        rest = rest.intersection((plus * plus).union(-minus * minus) * _QUARTER / k)
    result = x * b + y * a
    result[0, 0] += rest - a * b
    return result
