"""Which of many boxes meet which of many others, decided exactly on arrays of integers."""

from collections.abc import Iterator, Sequence

import numpy as np

from synth.guarantee.boxes import Boxes, Integers

_BATCH = 64
"""So many neighbouring boxes are compared at once with all that their hull meets."""


def ranked(groups: Sequence[Boxes]) -> list[Integers]:
    """Each group with every end replaced by its rank along its axis, which keeps every order."""
    exact = [box for group in groups for box in group.exact]
    rounded = np.concatenate([group.rounded for group in groups])
    ranks = np.empty(rounded.shape, np.intp)
    for axis in range(rounded.shape[1]):
        ends = [end for box in exact for end in box[axis]]
        # A pair of integers is far quicker to hash than a fraction.
        keys = [end if isinstance(end, float) else end.as_integer_ratio() for end in ends]
        doubles = rounded[:, axis].ravel().tolist()
        values = dict(zip(keys, zip(doubles, ends, strict=True), strict=True))
        rank = {key: place for place, key in enumerate(sorted(values, key=values.__getitem__))}
        ranks[:, axis] = np.array([rank[key] for key in keys]).reshape(-1, 2)
    return np.split(ranks, np.cumsum([len(group.exact) for group in groups[:-1]]))


def meeting_pairs(boxes: Integers, others: Integers) -> Iterator[tuple[Integers, Integers]]:
    """In batches, the places of each box and each of the others that share a point.

    The boxes are halved again and again. What misses the hull of a half misses all its boxes.
    """
    pending = [(np.arange(len(boxes)), np.arange(len(others)))]
    while pending:
        own, near = pending.pop()
        lows, highs = boxes[own, :, 0], boxes[own, :, 1]
        meets_hull = (others[near, :, 0] <= highs.max(0)) & (lows.min(0) <= others[near, :, 1])
        near = near[meets_hull.all(axis=1)]
        if len(own) <= _BATCH:
            meets = np.ones((len(own), len(near)), bool)
            for axis in range(boxes.shape[1]):
                meets &= others[near, axis, 0] <= highs[:, axis, None]
                meets &= lows[:, axis, None] <= others[near, axis, 1]
            rows, columns = np.nonzero(meets)
            yield own[rows], near[columns]
        elif len(near):
            # The axis along which the boxes are spread over the most of their own widths.
            spread = np.ptp(lows, axis=0) / (1 + (highs - lows).mean(axis=0))
            order = np.argsort(lows[:, spread.argmax()], kind="stable")
            pending += [(half, near) for half in np.array_split(own[order], 2)]
