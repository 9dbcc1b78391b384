"""The boxes to store: wide enough for another method to confirm, narrow enough to inform."""

from functools import reduce

from certify.flow.bisection import Bundle
from certify.flow.intervals import Bounds, fraction, intersect, join
from certify.flow.padding import pad
from certify.model.boxes import Box
from certify.proof.claims import Claims
from certify.proof.result import Proof

_OF_WIDTH, _OF_WIDTH_TIGHT = 0.05, 0.004
_OF_REMAINDER, _OF_REMAINDER_TIGHT = 0.5, 0.25
_OF_MOTION, _OF_SIZE = 1e-6, 1e-11  # for an axis that is flat


def store(bundle: Bundle, tube: list[list[Bounds]], claims: Claims, tight: bool) -> Proof:
    """Pads `tube` and the bundle's post, which pass the claims, as far as the claims allow."""
    extent = reduce(join, (box for period in tube for box in period))
    floors = [
        _OF_MOTION * float(high - low) + _OF_SIZE * float(max(-low, high)) or _OF_SIZE
        for low, high in extent
    ]
    stored = []
    for index, period in enumerate(tube):
        remainder = bundle.remainder(index + 1)
        extras = [floor + _OF_REMAINDER * r for floor, r in zip(floors, remainder, strict=False)]
        stored.append([claims.fit_tube(box, _pad(box, _OF_WIDTH, extras)) for box in period])
    post = intersect(bundle.bounds(len(tube)), tube[-1][-1])
    share = _OF_REMAINDER_TIGHT if tight else _OF_REMAINDER
    extras = [floor + share * r for floor, r in zip(floors, remainder, strict=False)]
    padded = _pad(post, _OF_WIDTH_TIGHT if tight else _OF_WIDTH, extras)
    if tight:  # an axis that never moved stays as it is, lest it grow from waypoint to waypoint
        for axis, side in enumerate(bundle.bounds(0)):
            if extent[axis] == side == post[axis] and not remainder[axis] > floors[axis]:
                padded[axis] = side
    padded = claims.fit_post(post, intersect(padded, stored[-1][-1]))
    return Proof(tuple(tuple(map(_box, period)) for period in stored), _box(padded))


def _pad(box: Bounds, share: float, extras: list[float]) -> Bounds:
    return pad(
        box, [share * float(b - a) + extra for (a, b), extra in zip(box, extras, strict=True)]
    )


def _box(bounds: Bounds) -> Box:
    return tuple([(fraction(low), fraction(high)) for low, high in bounds])
