"""How far bounded forcing can move a linear system from rest, during one step."""

from operator import mul
from typing import NamedTuple

from flint import arb_mat

from checker.flow.balls import SPAN, UNIT, Kept, beside, parted, spread


class Response(NamedTuple):
    """Bounds on a function r of t in [0, 1], with r(0) = 0."""

    during: arb_mat  # holds r(t) throughout
    rate: arb_mat  # holds r'(t) almost throughout, so r(t) lies in t·rate
    end: arb_mat  # r(1) lies in end + noise·e, for some e with entries in [-1, 1]
    noise: arb_mat


def integral(a: arb_mat, b: arb_mat) -> arb_mat:
    """∫₀¹ exp(a·t) dt · b. The power series shows it to be a block of exp([[a, b], [0, 0]])."""
    rows = a.nrows()
    size = rows + b.ncols()
    padded = arb_mat(size, size, beside(a, b).entries() + [0] * (size - rows) * size)
    return arb_mat([row[rows:] for row in padded.exp().tolist()[:rows]])


def growth(a: arb_mat, forcing: arb_mat) -> arb_mat:
    """Holds r(t) throughout, if r' = a(t)·r + p(t) and r(0) = 0, with p(t) in `forcing`.

    Let m bound the diagonal of a from above, and the rest of a in magnitude. Then, entry by entry,
    |r|' ≤ m·|r| + |forcing|. As m is not negative off its diagonal, the comparison theorem gives
    |r(t)| ≤ ∫₀ᵗ exp(m·s) ds · |forcing|, which rises with t. Each column is a case apart.
    """
    m = _magnitudes(a)
    for index in range(a.nrows()):
        m[index, index] = a[index, index].upper()
    return integral(m, _magnitudes(forcing)) * UNIT


def _magnitudes(matrix: arb_mat) -> arb_mat:
    """An upper bound on the absolute value of each entry."""
    return arb_mat([[entry.abs_upper() for entry in row] for row in matrix.tolist()])


def respond(a: arb_mat, w: arb_mat, b: arb_mat, u: arb_mat, kept: Kept) -> Response:
    """Bounds r, if r' = a·r + w + b·u and r(0) = 0. All of a, w, b and u may vary with time.

    `growth` alone would do, but it forgets directions. So the forcing is split into a main part
    p(t) = w₀ + s·e(t) and a rest. Here w₀ is the middle of the forcing, and each entry of e(t) is
    in [-1, 1]. s has a column for each `kept` signal: its column of b, times its radius.

    With a₀ the middle of a, let q = ∫p + a₀·∫∫p. Then the difference r - q starts at 0, and
        (r - q)' = a·(r - q) + rest + (a - a₀)·∫p + a·a₀·∫∫p,
    which `growth` bounds. At the end, let ē = ∫₀¹e, whose entries are in [-1, 1]. Then
    ∫∫e - ē/2 = ∫₀¹ (1/2 - t)·e(t) dt, which is at most 1/4. So
        q(1) lies in w₀ + a₀·w₀/2 + (s + a₀·s/2)·ē ± a₀·s/4.
    """
    w += b * u.mid()
    radii = [signal.rad() for signal in u.entries()]
    scaled = [list(map(mul, row, radii)) for row in b.tolist()]
    columns, others = parted(arb_mat(scaled), kept)
    a0, w0, s = a.mid(), w.mid(), columns.mid()
    rest = w - w0 + spread(columns - s) + spread(others)
    main = w0 + spread(s)  # holds p
    a0_s_e = spread(a0 * s)  # holds a₀·s·e
    once = main * SPAN  # holds ∫p
    twice = (a0 * w0 + a0_s_e) * SPAN / 2  # holds a₀·∫∫p
    difference = growth(a, rest + (a - a0) * once + a * twice)
    during = once + twice + difference
    return Response(
        during=during,
        rate=a * during + main + rest,
        end=w0 + a0 * w0 / 2 + a0_s_e / 4 + difference,
        noise=s + a0 * s / 2,
    )
