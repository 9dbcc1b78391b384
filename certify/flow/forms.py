"""A smooth program on affine forms. What is not kept in a column goes into the centre's radius."""

from flint import arb, arb_mat

from certify.flow.functions import Function
from certify.flow.intervals import UNIT, ZERO, Range, ball
from certify.flow.program import Combination, Program
from certify.flow.symbols import Products, whole_range

_HALF, _QUARTER, _THREE_QUARTERS = arb(0.5), arb(0.25), arb(0.75)
_NEAR_HALF = arb(0.5625)


def field(
    program: Program,
    arguments: list[list[Range]],
    tables: list[list[arb]],
    forms: list[arb_mat],
    products: Products | None,
) -> list[arb_mat]:
    """The derivatives, each signal at its centre, at a point whose nodes keep to `arguments`.

    `tables` holds each function's Taylor coefficients over those ranges.
    """
    slots = list(forms)
    for node, limits, table in zip(program.nodes, arguments, tables, strict=True):
        value = _combine(node.args[0], slots)
        if node.function:
            value = apply(node.function, value, limits[0], table, products)
        elif node.op == "mul":
            value = multiply(value, _combine(node.args[1], slots), limits, products)
        slots.append(value)
    return [_combine(f, slots) for f in program.derivatives]


def apply(
    function: Function, form: arb_mat, limits: Range, whole: list[arb], products: Products | None
) -> arb_mat:
    """f(u), for a quantity u that lies both in `form` and in `limits`, where f is smooth.

    With c the centre of its range, r the radius and d = u - c, Taylor's theorem gives
    f(u) = a0 + a1 d + a2 d^2 + a3 d^3 + a4 d^4, with a4 from `whole`, over `limits`. There
    d^3 is within r^3/4 of 3 r^2 d/4 (Chebyshev). Where that is poor and f is convex or concave, f
    less its tangent at c lies between 0 and its values at the ends. The plain range of f is the
    last resort. The narrowest remainder wins.
    """
    low, high = _range(form, limits)
    centre = ((low + high) * _HALF).mid()
    if not low <= centre <= high:  # as thin as a rounding error
        return _line(form, ZERO, ball(*function.image(low, high)))
    radius = (high - centre).abs_upper().max((centre - low).abs_upper()).upper()
    square = radius * radius
    a0, a1, a2, a3 = function.at(centre, 4)
    cubic = a3 * square
    slope = a1 + cubic * _THREE_QUARTERS
    odd = a0 + cubic * radius * _QUARTER * UNIT
    rest = odd + ZERO.union(square * a2.union(a2 + whole[4] * square))
    if products:
        # With d = l + n, where l is linear in the initial symbols, d^2 = l^2 + n (2 l + n).
        weights, linear, other = products.parts(form)
        other -= centre
        beyond = odd + ZERO.union(whole[4] * square * square) + a2 * other * (2 * linear + other)
        if beyond.rad() < rest.rad() and beyond.rad() < whole[0].rad() * _QUARTER:
            result = _line(form, slope, beyond, centre, radius)
            products.add(result, [a2 * weight for weight in weights], weights)
            return result
    if (whole[2] > ZERO or whole[2] < ZERO) and not rest.rad() <= abs(a2 * square) * _NEAR_HALF:
        ends = [function.at(end, 2)[0] - a1 * (end - centre) for end in (low, high)]
        tangent = a0.union(ends[0]).union(ends[1])
        if not rest.rad() <= tangent.rad():
            slope, rest = a1, tangent
    if not rest.rad() < abs(slope) * radius * _HALF:
        plain = ball(*function.image(low, high))
        if not rest.rad() < plain.rad():
            return _line(form, ZERO, plain)
    return _line(form, slope, rest, centre, radius)


def multiply(x: arb_mat, y: arb_mat, limits: list[Range], products: Products | None) -> arb_mat:
    """x y = b x + a y - a b + u v, where u = x - a and v = y - b.

    For any k > 0, 4 k u v = (u + k v)^2 - (u - k v)^2, which sees how the two forms correlate.
    Or, with u = l + n and v = l' + n' as in `apply`, u v = l l' + l n' + n (l' + n').
    """
    one, other = ball(*_range(x, limits[0])), ball(*_range(y, limits[1]))
    a, b = one.mid(), other.mid()
    rest = (one - a) * (other - b)
    result = x * b + y * a
    if products:
        (x_weights, x_linear, x_rest), (y_weights, y_linear, y_rest) = map(products.parts, (x, y))
        beyond = x_linear * (y_rest - b) + (x_rest - a) * (y_linear + y_rest - b)
        if beyond.rad() < rest.rad() * _HALF:
            products.add(result, x_weights, y_weights)
            result[0, 0] += beyond - a * b
            return result
    if one.rad() > ZERO and other.rad() > ZERO:
        k = (one.rad() / other.rad()).mid()
        scaled, column = y * k, whole_range(x.ncols())
        plus = (((x + scaled) * column)[0, 0] - (a + k * b)).abs_upper()
        minus = (((x - scaled) * column)[0, 0] - (a - k * b)).abs_upper()
        rest = rest.intersection((plus * plus).union(-minus * minus) * _QUARTER / k)
    result[0, 0] += rest - a * b
    return result


def _combine(part: Combination, slots: list[arb_mat]) -> arb_mat:
    """May be one of `slots` itself, so the caller must not change it."""
    if part.alias is not None:
        return slots[part.alias]
    if not part.terms:
        total = arb_mat(1, slots[0].ncols())
    else:
        total = slots[part.terms[0][0]] * part.terms[0][1]
        for slot, weight in part.terms[1:]:
            total += slots[slot] * weight
    total[0, 0] += part.constant
    return total


def _range(form: arb_mat, limits: Range) -> tuple[arb, arb]:
    whole = (form * whole_range(form.ncols()))[0, 0]
    low, high = whole.lower(), whole.upper()
    floor, ceiling = limits
    return low if low >= floor else arb(floor), high if high <= ceiling else arb(ceiling)


def _line(form: arb_mat, slope: arb, rest: arb, centre: arb = ZERO, radius: arb = ZERO) -> arb_mat:
    """slope (u - centre) + rest, for |u - centre| <= radius. Only an exact slope meets the form."""
    exact = slope.mid()
    result = form * exact
    result[0, 0] += rest + (slope - exact) * radius * UNIT - exact * centre
    return result
