"""One validated step: where a set is after a time h, and a box that holds it meanwhile."""

from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, arb_series, ctx, fmpq

from checker.field import Field, Ranges, constant_series
from checker.geometry import Box
from checker.intervals import ZERO, NoEnclosureError, ball, ends
from checker.zonotope import UNIT, Zonotope, beside, column, diagonal, units

Sparse = tuple[int, int, list[tuple[int, int, int]]]  # rows, columns, each (row, column, node)
SPAN = arb(0.5, 0.5)  # [0, 1], the range of t/h and of its powers


class Step(NamedTuple):
    end: Zonotope
    sweep: arb_mat  # holds every solution throughout the step
    drift: arb_mat  # the part of `sweep` that is error, as a guess for the next step
    bend: list[float]  # how much of that is nonlinearity, as a guess at what bisection gains


def box_of(balls: arb_mat) -> Box:
    return [ends(entry) for entry in balls.entries()]


def _union(first: arb_mat, second: arb_mat) -> arb_mat:
    return column([a.union(b) for a, b in zip(first.entries(), second.entries(), strict=True)])


def _integral(a: arb_mat, b: arb_mat) -> arb_mat:
    """∫₀¹ exp(a·t) dt · b, which is the top right block of exp([[a, b], [0, 0]])."""
    size, extra = a.nrows(), b.ncols()
    block = arb_mat(
        size + extra, size + extra, beside(a, b).entries() + [0] * extra * (size + extra)
    )
    return arb_mat([row[size:] for row in block.exp().tolist()[:size]])


def _growth(a: arb_mat, push: arb_mat) -> arb_mat:
    """Bounds r on [0, 1], if r' = a(t)·r + p(t) and r(0) = 0, for each column of `push` ∋ p(t).

    By comparison |r| ≤ ∫₀¹ exp(m·t) dt · |push|, where m has upper bounds of a's diagonal, and
    of the magnitudes off it.
    """
    rows = enumerate(a.tolist())
    m = [[x.upper() if i == j else x.abs_upper() for j, x in enumerate(row)] for i, row in rows]
    return (
        _integral(arb_mat(m), arb_mat([[x.abs_upper() for x in r] for r in push.tolist()])) * UNIT
    )


def _forced(a: arb_mat, w: arb_mat, b: arb_mat) -> tuple[arb_mat, Zonotope]:
    """r on [0, 1] and r(1), if r' = a(t)·r + w(t) + b(t)·e(t), r(0) = 0 and |e(t)| ≤ 1.

    Split the forcing into p(t) = w₀ + s·e(t) and a rest. With q = ∫p + a₀·∫∫p, the difference
    r - q is forced by rest + (a - a₀)·∫p + a·a₀·∫∫p. And ∫₀¹∫e is within 1/4 of ∫₀¹e/2.
    """
    a0, w0, b0 = a.mid(), w.mid(), b.mid()
    shared, rest = [], w - w0
    for i, entries in enumerate(b0.transpose().tolist()):
        # Any choice is sound. A column that moves several states slowly keeps its direction.
        sizes, turned = [abs(float(x)) for x in entries], (a0 * column(entries)).entries()
        if sum(sizes) > max(sizes) > 4 * max(abs(float(x)) for x in turned):
            shared += entries
        else:
            for row in range(b0.nrows()):
                b0[row, i] = 0
    s = arb_mat(len(shared) // a.nrows(), a.nrows(), shared).transpose()
    turn = a0 * s * units(s.ncols())
    once, twice = (w0 + s * units(s.ncols())) * SPAN, (a0 * w0 + turn) * (SPAN / 2)
    error = _growth(a, rest + (b - b0) * units(b.ncols()) + (a - a0) * once + a * twice)
    return once + twice + error, Zonotope(w0 + a0 * w0 / 2 + turn / 4 + error, s + a0 * s / 2)


def _moved(start: Zonotope, matrix: arb_mat, centre: arb_mat, error: Zonotope) -> Zonotope:
    generators = matrix * start.generators
    if error.generators.ncols():
        generators = beside(generators, error.generators)
    return Zonotope(centre + error.centre, generators)


def _middles(ranges: Ranges) -> Ranges:
    return {u: ((low + high) / 2, (low + high) / 2) for u, (low, high) in ranges.items()}


def _coefficients(sparse: Sparse, values: dict[int, arb_series], k: int) -> arb_mat:
    """The coefficients of t^k in a matrix of series."""
    matrix = arb_mat(*sparse[:2])
    for i, j, u in sparse[2]:
        if values[u].prec <= k:  # a coefficient that Arb has cut off would read as 0
            raise NoEnclosureError("a Taylor series is too short")
        matrix[i, j] = values[u][k]
    return matrix


@lru_cache(maxsize=4096)
def _affine(field: Field, p: int, q: int) -> tuple[arb_mat, ...]:
    """What a step of h = p/q needs of g = a·x + c + b·e, with time counted in steps."""
    n, h = len(field.rates), arb(fmpq(p, q))
    terms = field.bound_terms([(ZERO, ZERO)] * n, {})
    values = field.series(
        field.for_jacobian, [arb_series([])] * n, constant_series(_middles(terms))
    )
    a, b = (_coefficients(part, values, 0) * h for part in (field.by_states, field.by_terms))
    c = column([values[u][0] for u in field.rates]) * h
    b *= diagonal([arb((terms[u][1] - terms[u][0]) / 2) for u in field.terms])
    drift, error = _forced(a, arb_mat(n, 1), b)
    growth = _growth(a, diagonal([arb(1)] * n))
    return a, c, a.exp(), _integral(a, c), growth, drift, error


def affine_step(field: Field, start: Zonotope, h: fmpq) -> Step:
    """The undisturbed solution is exp(a)·x + ∫exp(a·t)·c, and the disturbances add r to it."""
    a, c, flow, shift, growth, drift, error = _affine(field, int(h.p), int(h.q))
    calm = Zonotope(flow * start.centre + shift, flow * start.generators)
    # Each derivative y of that solution has y' = a·y, so y(t) - y(0) lies in growth·y'(0).
    slope = Zonotope(a * start.centre + c, a * start.generators)
    curve = Zonotope(a * slope.centre, a * slope.generators).hull
    # A function differs from its chord on [0, 1] by [-1/8, 0] times a value of its curvature.
    bulge = (curve + growth * (a * curve)) * (SPAN / -8)
    arcs = (_union(start.hull, calm.hull) + bulge).entries()
    stiff = (start.hull + growth * slope.hull).entries()
    sweep = column([x.intersection(y) for x, y in zip(arcs, stiff, strict=True)]) + drift
    return Step(_moved(start, flow, calm.centre, error), sweep, drift, [])


def taylor_step(
    field: Field, start: Zonotope, h: fmpq, guess: arb_mat, allowed: list[float]
) -> Step:
    """With time counted in steps, write each solution as x = z(t) + P(t)·(x(0) - z(0)) + r(t).

    z is the Taylor polynomial of the centre's solution with each term held at a value u₀, and P
    that of its variational equation. With a(t), b(t) the Jacobians of g along z, and v for
    (x - z, u - u₀), Taylor's theorem gives
        r' = a·r + b·(u - u₀) + (g(z) - z') + (a·P - P')·(x(0) - z(0)) + vᵀ·Hessian·v/2.
    While r stays within a guess, all this is bounded, and that bounds r. If the bound is strictly
    inside the guess, r can never reach its edge: solutions exist, and last the whole step.
    """
    n, order, scale = len(field.rates), ctx.cap - 1, arb(h)
    slopes: Ranges = {}
    held = _middles(field.bound_terms(box_of(start.hull), slopes))
    fixed = constant_series(held | slopes)
    origin = [arb_series([x]) for x in start.centre.entries()]
    z, step = origin, arb_series([scale])
    for _ in range(order):  # Picard's iteration: each round makes one more coefficient right
        values = field.series(field.for_rates, z, fixed)
        z = [x + (values[u] * step).integral() for x, u in zip(origin, field.rates, strict=True)]
    zs = [column([x[k] for x in z]) for k in range(order + 1)]
    # Lagrange's remainder is coefficient `order` of the series about some time in [0, 1].
    shifted = [arb_series(arb_poly(x.coeffs()[: order + 1])(arb_poly([SPAN, 1]))) for x in z]
    at_start, anywhere = (field.series(field.for_jacobian, x, fixed) for x in (z, shifted))
    a = [_coefficients(field.by_states, at_start, k) * scale for k in range(order)]
    a.append(_coefficients(field.by_states, anywhere, order) * scale)
    # z' and P' cancel the first `order` coefficients of g(z) and a·P. The others are the defect.
    ps, defect = [diagonal([arb(1)] * n)], arb_mat(n, n)
    for k in range(2 * order + 1):
        first, *others = (a[k - j] * ps[j] for j in range(max(0, k - order), min(k, order) + 1))
        if k < order:
            ps.append(sum(others, first) / (k + 1))
        else:
            defect += sum(others, first) * SPAN
    rates = n, 1, [(i, 0, u) for i, u in enumerate(field.rates)]
    truncation = _coefficients(rates, anywhere, order) * (scale * SPAN) + start.spread(defect)
    for error, limit in zip(truncation.entries(), allowed, strict=True):
        if not float(error.abs_upper()) <= limit:
            raise NoEnclosureError("the solution changes too fast for the shortest step")

    # On [0, 1], t^k - t lies in [-(k - 1)/4, 0]: that bounds how far a polynomial leaves its chord.
    flow, centre = sum(ps[1:], ps[0]), sum(zs[1:], zs[0])
    sags = [(k, SPAN * (1 - k) / 4) for k in range(2, order + 1)]
    sag_z = sum((zs[k] * sag for k, sag in sags), arb_mat(n, 1))
    sag_p = sum((start.spread(ps[k]) * sag for k, sag in sags), arb_mat(n, 1))
    reach = start.spread(flow)
    offset = _union(start.spread(ps[0]), reach) + sag_p
    calm = _union(start.hull, centre + reach) + sag_z + sag_p
    path = _union(start.centre, centre) + sag_z
    a_range = _coefficients(field.by_states, anywhere, 0) * scale
    b_range = _coefficients(field.by_terms, anywhere, 0) * scale
    for _ in range(5):
        guess = column([(x.abs_upper() * 1.5 + 2.0**-300) * UNIT for x in guess.entries()])
        region = box_of(_union(calm + guess, path))  # convex, and holds x and z
        terms = field.bound_terms(region, slopes)
        moves = [ball((terms[u][0] - held[u][0], terms[u][1] - held[u][0])) for u in field.terms]
        both = {u: (min(terms[u][0], mid), max(terms[u][1], mid)) for u, (mid, _) in held.items()}
        v, bend = (offset + guess).entries() + moves, [arb(0)] * n
        for i, j, k, second in field.second_derivatives(region, both | slopes):
            if j == k:  # a square is not negative
                bend[i] += (ball(second) * v[j].abs_upper() ** 2 / 2).union(arb(0))
            else:
                bend[i] += ball(second) * v[j] * v[k]
        w = truncation + column(bend) * scale + b_range * column([m.mid() for m in moves])
        drift, error = _forced(a_range, w, b_range * diagonal([m.rad() for m in moves]))
        pairs = zip(guess.entries(), drift.entries(), strict=True)
        if all(wide.is_finite() and r.abs_upper() < wide.rad() for wide, r in pairs):
            gaps = column([m * (u in field.kinks) for u, m in zip(field.terms, moves, strict=True)])
            bent = [float(x.rad()) for x in (column(bend) * scale + b_range * gaps).entries()]
            return Step(_moved(start, flow, centre, error), calm + drift, drift, bent)
        guess = drift
    raise NoEnclosureError("the enclosure grows without bound")
