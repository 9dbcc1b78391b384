"""The boxes to store: wide enough for another method to confirm, narrow enough to inform."""

from functools import reduce

from certify.flow.bisection import Bundle
from certify.flow.intervals import Bounds, intersect, join, to_box
from certify.flow.padding import pad
from certify.proof.claims import Claims
from certify.proof.result import Proof

# The pad on each side: a share of the box's width, and one of the set's nonlinear remainder.
_TUBE, _POST, _TIGHT_POST = (0.05, 0.5), (0.03, 0.3), (0.004, 0.25)
_OF_MOTION, _OF_SIZE = 1e-6, 1e-11  # for an axis that is flat
_VANISHING = 1e-100  # an axis this thin rests at 0, and its extent is only the integrator's own pad


def store(bundle: Bundle, tube: list[list[Bounds]], claims: Claims, tight: bool) -> Proof:
    """Pads `tube` and the bundle's post, which pass the claims, as far as the claims allow."""
    floors = floors_of(reduce(join, (box for period in tube for box in period)))

    def widen(box: Bounds, remainder: list[float], shares: tuple[float, float]) -> Bounds:
        return pad(box, pads_of(box, remainder, floors, shares))

    stored = []
    for index, period in enumerate(tube):
        remainder = bundle.remainder(index + 1)
        stored.append([claims.fit_tube(box, widen(box, remainder, _TUBE)) for box in period])
    post = intersect(bundle.bounds(len(tube)), tube[-1][-1])
    padded = widen(post, remainder, _TIGHT_POST if tight else _POST)
    if tight:  # an axis that never moved stays as it is, lest it grow from waypoint to waypoint
        for axis, side in enumerate(bundle.bounds(0)):
            if not any(bundle.integrator.moves(mode, axis) for mode in bundle.pattern):
                padded[axis] = side
    padded = claims.fit_post(post, intersect(padded, stored[-1][-1]))
    return Proof(tuple(tuple(map(to_box, period)) for period in stored), to_box(padded))


def floors_of(extent: Bounds) -> list[float]:
    """The least pad on each axis, for a set that keeps within `extent`."""
    floors = (
        _OF_MOTION * float(high - low) + _OF_SIZE * float(max(-low, high)) for low, high in extent
    )
    return [floor if floor > _VANISHING else _OF_SIZE for floor in floors]


def pads_of(
    box: Bounds, remainder: list[float], floors: list[float], shares: tuple[float, float]
) -> list[float]:
    """The shares are of the box's width and of the set's nonlinear remainder."""
    sides = zip(box, floors, remainder, strict=False)  # the parameters have remainders too
    return [shares[0] * float(b - a) + shares[1] * r + floor for (a, b), floor, r in sides]
