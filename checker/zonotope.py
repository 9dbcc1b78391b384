"""Sets of the form {centre + generators·e : every |e_j| ≤ 1}. A linear map wraps none of them.

Entries are balls. Each point of the set is given by some numbers within the balls and some e.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from flint import arb, arb_mat

from checker.geometry import Box

UNIT = arb(0, 1)


def column(entries: list[arb]) -> arb_mat:
    return arb_mat(len(entries), 1, entries)


@lru_cache(maxsize=1024)
def units(count: int) -> arb_mat:
    """A matrix times this column encloses its product with every e."""
    return column([UNIT] * count)


def diagonal(entries: list[arb]) -> arb_mat:
    matrix = arb_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


def beside(*blocks: arb_mat) -> arb_mat:
    entries = [entry for block in blocks for entry in block.transpose().entries()]
    return arb_mat(sum(b.ncols() for b in blocks), blocks[0].nrows(), entries).transpose()


@dataclass(frozen=True)
class Zonotope:
    centre: arb_mat
    generators: arb_mat  # the first ones are the images of the starting box's axes

    @staticmethod
    def around(box: Box) -> "Zonotope":
        centre = column([arb((low + high) / 2) for low, high in box])
        return Zonotope(centre, diagonal([arb((high - low) / 2) for low, high in box]))

    @cached_property
    def hull(self) -> arb_mat:
        return self.centre + self.generators * units(self.generators.ncols())

    def spread(self, matrix: arb_mat) -> arb_mat:
        """Encloses matrix·(x - centre) for every x of the set."""
        return matrix * self.generators * units(self.generators.ncols())

    def tidied(self, room: int) -> "Zonotope":
        """A superset whose entries are exact, since a ball would wrap at every later step.

        The radii become a box of new generators. Beyond `room` generators, the half that loses
        least by it joins that box (Girard's reduction).
        """
        size, count = self.generators.nrows(), self.generators.ncols()
        centre, kept = self.centre.mid(), self.generators.mid()
        rest = self.centre - centre + (self.generators - kept) * units(count)
        if count > size + room:
            scales = [float(side.rad()) or 1.0 for side in self.hull.entries()]

            def loss(generator: list[arb]) -> float:
                parts = [abs(float(g)) / scale for g, scale in zip(generator, scales, strict=True)]
                return sum(parts) - max(parts)

            rows = kept.transpose().tolist()
            rows[size:] = sorted(rows[size:], key=loss, reverse=True)
            kept, merged = rows[: size + room // 2], rows[size + room // 2 :]
            rest += arb_mat(merged).transpose() * units(len(merged))
            kept = arb_mat(kept).transpose()
        return Zonotope(centre, beside(kept, diagonal([r.abs_upper() for r in rest.entries()])))
