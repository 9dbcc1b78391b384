"""Halving a box where that tightens its enclosure much. Floats steer this, and decide nothing."""

from certify.flow.bisection import Bundle, Face, Part
from certify.flow.thrift import Thrift

_LEAST_WIDTH = 1e-4  # of the tube: a set narrower than this counts as a point
_LEAST_GAIN = 0.08  # of a part's noise, for a halving to count as progress


class _Outline:
    """A part's faces and their likely excess, after each period."""

    def __init__(self, part: Part, stalls: int = 0) -> None:
        self.stalls = stalls  # halvings in a row that gained little
        n = part.states[0].states
        self.noise = [state.zonotope.noise()[:n] for state in part.states]
        self.ends = [
            [(-float(low), float(high)) for low, high in state.bounds[:n]] for state in part.states
        ]
        self.peaks = {
            Face(axis, side): max(
                (float(piece.box[axis][side]) * (2 * side - 1), j, piece.position)
                for j, state in enumerate(part.states)
                for piece in state.pieces
            )[:2]
            for axis in range(n)
            for side in (0, 1)
        }
        """How far the tube reaches past each face, and at the end of which period."""


def tighten(bundle: Bundle, tolerance: float, budget: int, thrifty: bool = False) -> None:
    """Until each face of Post, and of Tube as a whole, seems within `tolerance` of the set's width.

    A part's true set reaches about as far as its bound less its noise. The best such reach of any
    part stands for the truth, and the part that sticks out furthest beyond it is halved. If
    `thrifty`, that also ends once it has stopped paying.
    """
    periods, bundle.most_work = len(bundle.pattern), budget
    outlines = {part: _Outline(part) for part in bundle.parts}
    thrift = Thrift(bundle) if thrifty else None
    while bundle.work < budget:
        excess, part, axis, period = max(_excesses(outlines, periods), key=lambda item: item[0])
        if not excess > tolerance or (thrift and not thrift.pays(excess)):
            return
        old = outlines[part]
        # Where one halving is plainly not enough, several at once spare the runs between.
        cuts = 1 + (excess > 2 * tolerance) + (excess > 6 * tolerance)
        cuts = cuts if old.stalls == 0 and part.depth else 1
        while thrift and cuts > 1 and bundle.cost(part) << cuts > thrift.round:
            cuts -= 1
        if not bundle.refine(part, (period, axis), cuts):
            old.stalls = 2
            continue
        del outlines[part]
        fresh = {new: _Outline(new) for new in bundle.parts if new not in outlines}
        noise = max(outline.noise[period][axis] for outline in fresh.values())
        for outline in fresh.values():
            outline.stalls = (
                old.stalls + 1 if noise > (1 - _LEAST_GAIN) * old.noise[period][axis] else 0
            )
        outlines.update(fresh)


def _excesses(outlines: dict[Part, _Outline], periods: int) -> list[tuple[float, Part, int, int]]:
    """For each face, its likely excess over the set's width, with the part, axis and period."""
    found = []
    for axis, side in next(iter(outlines.values())).peaks:
        post = [(o.ends[periods][axis][side], periods, p) for p, o in outlines.items()]
        tube = [(*o.peaks[Face(axis, side)], p) for p, o in outlines.items()]
        for reaches in (post, tube):
            truth = max(reach - outlines[p].noise[j][axis] for reach, j, p in reaches)
            reach, j, part = max(reaches, key=lambda item: item[0])
            width = sum(max(o.ends[j][axis][s] for o in outlines.values()) for s in (0, 1))
            extent = sum(max(o.peaks[Face(axis, s)][0] for o in outlines.values()) for s in (0, 1))
            width = max(width, _LEAST_WIDTH * extent)
            worth = outlines[part].stalls < 2 and width > 0
            found.append(((reach - truth) / width if worth else 0.0, part, axis, j))
    return found
