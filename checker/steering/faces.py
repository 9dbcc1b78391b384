"""Where to cut a box that no one of several boxes holds."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

AnyBox = Sequence[tuple[Any, Any]]  # its ends may be fractions or ranks

FEW = 16  # boxes, among which the first face needs about as few joins as the best
SAMPLE = 32  # boxes that judge the faces
ONE_SIDED = 0.1  # counts for the boxes on the emptier side of a face when there are none


def best_face(boxes: Sequence[AnyBox], piece: AnyBox) -> tuple[int, Any] | None:
    """A face strictly inside the piece that parts many boxes and crosses few, if there is one."""
    if len(boxes) > FEW:
        sample = boxes[:: len(boxes) // SAMPLE + 1]
        best, least = None, 0.0
        for axis, (low, high) in enumerate(piece):
            lows = sorted([box[axis][0] for box in sample])
            highs = sorted([box[axis][1] for box in sample])
            last = None
            for face in lows + highs:
                if face != last and low < face < high:
                    last = face
                    below = bisect_right(highs, face)
                    above = len(sample) - bisect_left(lows, face)
                    crossed = abs(len(sample) - below - above)
                    cost = (crossed + 1) / (min(below, above) + ONE_SIDED)
                    if best is None or cost < least:
                        best, least = (axis, face), cost
        if best is not None:
            return best
    for box in boxes:
        for axis, (low, high) in enumerate(piece):
            for face in box[axis]:
                if low < face < high:
                    return axis, face
    return None
