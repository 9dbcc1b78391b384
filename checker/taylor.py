"""One validated step of length h. Time is counted in steps, so that t runs over [0, 1]."""

from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, arb_series, ctx, fmpq

from checker.field import Field, Ranges, Series, Sparse
from checker.intervals import ZERO, ball, box_of
from checker.zonotope import UNIT, Zonotope, beside, column, diagonal, spread

SPAN = arb(0.5, 0.5)  # [0, 1], the range of t and of its powers


class Step(NamedTuple):
    end: Zonotope  # with the generators `more`, it holds every solution at t = 1
    more: arb_mat
    sweep: arb_mat  # holds every solution throughout
    drift: arb_mat  # the part of the sweep that is error, and the part of that which is due to
    bend: arb_mat  # nonlinearity: these two only steer later steps


def _union(first: arb_mat, second: arb_mat) -> arb_mat:
    return column(list(map(arb.union, first.entries(), second.entries())))


def _coefficients(sparse: Sparse, values: Series, k: int) -> arb_mat:
    """The coefficients of t^k in a matrix of series."""
    matrix = arb_mat(*sparse[:2])
    for i, j, u in sparse[2]:
        if values[u].prec <= k:  # a coefficient that Arb has cut off would read as 0
            raise ArithmeticError("a Taylor series is too short")
        matrix[i, j] = values[u][k]
    return matrix


def _integral(a: arb_mat, b: arb_mat) -> arb_mat:
    """∫₀¹ exp(a·t) dt · b, which is the top right block of exp([[a, b], [0, 0]])."""
    n, size = a.nrows(), a.nrows() + b.ncols()
    block = arb_mat(size, size, beside(a, b).entries() + [0] * (size - n) * size)
    return arb_mat([row[n:] for row in block.exp().tolist()[:n]])


def _growth(a: arb_mat, push: arb_mat) -> arb_mat:
    """Bounds r on [0, 1] if r' = a(t)·r + p(t), r(0) = 0 and p(t) is in a column of `push`."""
    # By comparison, |r| ≤ ∫₀¹ exp(m·t) dt · |push|, where m bounds a (off its diagonal, |a|).
    rows = enumerate(a.tolist())
    m = [[x.upper() if i == j else x.abs_upper() for j, x in enumerate(row)] for i, row in rows]
    sizes = [[x.abs_upper() for x in row] for row in push.tolist()]
    return _integral(arb_mat(m), arb_mat(sizes)) * UNIT


def _forced(a: arb_mat, w: arb_mat, b: arb_mat, terms: list[arb]) -> tuple[arb_mat, ...]:
    """r on [0, 1] and the set r(1), if r' = a·r + w + b·u, r(0) = 0 and |u| ≤ the terms' radii."""
    # Split the forcing into p = w₀ + s·e(t) and a rest. As |e| ≤ 1, ∫₀¹∫e is ∫₀¹e/2 to within 1/4.
    a0, w0, kept, rest = a.mid(), w.mid(), list[arb_mat](), w - w.mid()
    for push in (column(c) * u.rad() for c, u in zip(b.transpose().tolist(), terms, strict=True)):
        # Any split is sound. A column that moves several states and turns slowly goes into s.
        sizes, turned = ([abs(float(x)) for x in c.entries()] for c in (push, a0 * push))
        if sum(sizes) > max(sizes) > 4 * max(turned):
            kept.append(push.mid())
            push -= push.mid()
        rest += push * UNIT
    s = beside(arb_mat(a.nrows(), 0), *kept)
    # With q = ∫p + a₀·∫∫p, the difference r - q is forced by rest + (a - a₀)·∫p + a·a₀·∫∫p.
    once, twice = (w0 + spread(s)) * SPAN, (a0 * w0 + spread(a0 * s)) * (SPAN / 2)
    error = _growth(a, rest + (a - a0) * once + a * twice)
    return once + twice + error, w0 + a0 * w0 / 2 + spread(a0 * s) / 4 + error, s + a0 * s / 2


@lru_cache(maxsize=4096)
def _affine(field: Field, p: int, q: int) -> tuple[arb_mat, ...]:
    """What a step of h = p/q needs of g = a·x + c + b·e. It is the same for every set."""
    n, h = len(field.rates), arb(fmpq(p, q))
    terms = {u: ball(side) for u, side in field.bound_terms([(ZERO, ZERO)] * n, {}).items()}
    held = {u: arb_series([term.mid()]) for u, term in terms.items()}
    values = field.series(field.for_jacobian, [arb_series([])] * n, held)
    a, b = (_coefficients(part, values, 0) * h for part in (field.by_states, field.by_terms))
    c = column([values[u][0] for u in field.rates]) * h
    forced = _forced(a, arb_mat(n, 1), b, list(terms.values()))
    return a, c, a.exp(), _integral(a, c), _growth(a, diagonal([arb(1)] * n)), *forced


def affine_step(field: Field, start: Zonotope, h: fmpq) -> Step:
    """The undisturbed solution is exp(a·t)·x + ∫exp(a·t)·c, and the disturbances add r to it."""
    a, c, flow, shift, growth, drift, error, more = _affine(field, int(h.p), int(h.q))
    calm = Zonotope(flow * start.centre + shift, flow * start.generators)
    # Each derivative y of that solution has y' = a·y, so y(t) - y(0) lies in growth·y'(0).
    slope = Zonotope(a * start.centre + c, a * start.generators)
    curve = Zonotope(a * slope.centre, a * slope.generators).hull
    # A function differs from its chord on [0, 1] by [-1/8, 0] times a value of its curvature.
    arcs = _union(start.hull, calm.hull) + (curve + growth * (a * curve)) * (SPAN / -8)
    stiff = start.hull + growth * slope.hull
    sweep = column(list(map(arb.intersection, arcs.entries(), stiff.entries()))) + drift
    return Step(Zonotope(calm.centre + error, calm.generators), more, sweep, drift, drift)


def taylor_step(field: Field, start: Zonotope, h: fmpq, guess: arb_mat, most: list[float]) -> Step:
    """Writes each solution as x = z(t) + P(t)·(x(0) - z(0)) + r(t), and bounds r.

    z is the Taylor polynomial of the centre's solution with each term held at a value u₀, and P
    that of its variational equation. With a(t) and b(t) the Jacobians of g along z, and v for
    (x - z, u - u₀), Taylor's theorem gives
        r' = a·r + b·(u - u₀) + (g(z) - z') + (a·P - P')·(x(0) - z(0)) + vᵀ·Hessian·v/2.
    While r stays within a guess, all this is bounded, and that bounds r. If the bound is strictly
    inside the guess, r can never reach its edge: solutions exist, and last the whole step.
    The step is refused early if the two defects come to more than `most`.
    """
    n, order, scale, slopes = len(field.rates), ctx.cap - 1, arb(h), Ranges()
    terms = field.bound_terms(box_of(start.hull), slopes)
    held = {u: (low + high) / 2 for u, (low, high) in (terms | slopes).items()}
    fixed = {u: arb_series([arb(value)]) for u, value in held.items()}
    z = origin = [arb_series([x]) for x in start.centre.entries()]
    for _ in range(order):  # Picard's iteration: each round makes one more coefficient right
        values = field.series(field.for_rates, z, fixed)
        z = [x + (values[u] * scale).integral() for x, u in zip(origin, field.rates, strict=True)]
    # Lagrange's remainder is coefficient `order` of the series about some time in [0, 1].
    shifted = [arb_series(arb_poly(x.coeffs()[: order + 1])(arb_poly([SPAN, 1]))) for x in z]
    at_start, anywhere = (field.series(field.for_jacobian, x, fixed) for x in (z, shifted))
    a = [_coefficients(field.by_states, at_start, k) * scale for k in range(order)]
    a.append(_coefficients(field.by_states, anywhere, order) * scale)
    # z' and P' cancel the first `order` coefficients of g(z) and of a·P. The rest is the defect.
    ps, defect = [diagonal([arb(1)] * n)], arb_mat(n, n)
    for k in range(2 * order + 1):
        first, *others = (a[k - j] * ps[j] for j in range(max(0, k - order), min(k, order) + 1))
        if k < order:
            ps.append(sum(others, first) / (k + 1))
        else:
            defect += sum(others, first) * SPAN
    tail = _coefficients((n, 1, [(i, 0, u) for i, u in enumerate(field.rates)]), anywhere, order)
    truncation = tail * (scale * SPAN) + spread(defect * start.generators)
    if not all(abs(x) <= limit for x, limit in zip(truncation.entries(), most, strict=True)):
        finite = all(map(arb.is_finite, truncation.entries()))  # or else a domain's edge is near
        raise (ArithmeticError if finite else FloatingPointError)("the solution changes too fast")

    # On [0, 1], t^k - t lies in [-(k - 1)/4, 0]: that bounds how far a polynomial leaves its chord.
    zs = [column([x[k] for x in z]) for k in range(order + 1)]
    centre, generators = sum(zs[1:], zs[0]), sum(ps[1:], ps[0]) * start.generators
    offset = _union(spread(start.generators), spread(generators))
    calm = _union(start.hull, centre + spread(generators))
    for k in range(2, order + 1):
        sag_z, sag_p = zs[k] * (SPAN * (1 - k) / 4), spread(ps[k] * start.generators) * (k - 1) / 4
        offset, calm = offset + sag_p, calm + sag_z + sag_p
    a_t, b_t = (_coefficients(m, anywhere, 0) * scale for m in (field.by_states, field.by_terms))
    for _ in range(5):
        guess = column([(x.abs_upper() * 1.5 + 2.0**-300) * UNIT for x in guess.entries()])
        # Taylor's theorem needs the Hessian all the way from (z, u₀) to (x, u). z is in `calm`.
        region = box_of(calm + guess)
        terms = field.bound_terms(region, slopes)
        way = {u: (min(lo, held[u]), max(hi, held[u])) for u, (lo, hi) in terms.items()}
        second = field.ranges(field.for_hessian, region, way | slopes)
        moves = [ball((lo - held[u], hi - held[u])) for u, (lo, hi) in terms.items()]
        v, bend = (offset + guess).entries() + moves, arb_mat(n, 1)
        for i, j, k, u in field.hessian:
            if j == k:  # a square is not negative
                bend[i, 0] += (ball(second[u]) * v[j].abs_upper() ** 2 * scale / 2).union(arb(0))
            else:
                bend[i, 0] += ball(second[u]) * v[j] * v[k] * scale
        w = truncation + bend + b_t * column([move.mid() for move in moves])
        drift, error, more = _forced(a_t, w, b_t, moves)
        pairs = zip(drift.entries(), guess.entries(), strict=True)
        if all(edge.is_finite() and abs(r) < edge.rad() for r, edge in pairs):
            bend += b_t * column([m * flag for m, flag in zip(moves, field.moving, strict=True)])
            return Step(Zonotope(centre + error, generators), more, calm + drift, drift, bend)
        guess = drift
    raise ArithmeticError("the enclosure grows without bound")
