"""Sets of the form {centre + generators·e : every |e_j| ≤ 1}. A linear map wraps none of them."""

from functools import lru_cache

from flint import arb, arb_mat, fmpq

UNIT = arb(0, 1)
_units = lru_cache(maxsize=1024)(lambda count: arb_mat(count, 1, [UNIT] * count))


def column(entries: list[arb]) -> arb_mat:
    return arb_mat(len(entries), 1, entries)


def spread(matrix: arb_mat) -> arb_mat:
    """Encloses matrix·e for every e."""
    return matrix * _units(matrix.ncols())


def diagonal(entries: list[arb]) -> arb_mat:
    return arb_mat([[0] * i + [x] + [0] * (len(entries) - 1 - i) for i, x in enumerate(entries)])


def beside(*blocks: arb_mat) -> arb_mat:
    entries = [entry for block in blocks for entry in block.transpose().entries()]
    return arb_mat(sum(b.ncols() for b in blocks), blocks[0].nrows(), entries).transpose()


class Zonotope:
    """Entries are balls: each point is given by some numbers within them, and some e."""

    def __init__(self, centre: arb_mat, generators: arb_mat) -> None:
        self.centre, self.generators, self.hull = centre, generators, centre + spread(generators)

    def tidied(self, more: arb_mat, room: int) -> "Zonotope":
        """A superset with `more` generators, whose radii become a box: balls wrap at every step."""
        size, centre, kept = self.centre.nrows(), self.centre.mid(), self.generators.mid()
        rest = self.centre - centre + spread(self.generators - kept)
        # The first `size` generators are the images of the starting axes, and are always kept.
        if kept.ncols() > size + room:  # the half that loses least joins the box (Girard)
            scales = [float(side.rad()) or 1.0 for side in self.hull.entries()]
            rows = kept.transpose().tolist()
            parts = [[abs(float(x)) / s for x, s in zip(r, scales, strict=True)] for r in rows]
            ranks = sorted(range(size, len(rows)), key=lambda j: max(parts[j]) - sum(parts[j]))
            rest += spread(arb_mat([rows[j] for j in ranks[room // 2 :]]).transpose())
            kept = arb_mat(rows[:size] + [rows[j] for j in ranks[: room // 2]]).transpose()
        radii = diagonal([radius.abs_upper() for radius in rest.entries()])
        return Zonotope(centre, beside(kept, more, radii))


def around(box: list[tuple[fmpq, fmpq]]) -> Zonotope:
    radii = diagonal([arb((high - low) / 2) for low, high in box])
    return Zonotope(column([arb((low + high) / 2) for low, high in box]), radii)
