"""That something holds all over a box, because it holds on each of its pieces."""

from collections.abc import Callable

from flint import fmpq

from checker.boxes import Box, with_side
from checker.require import genuine, require
from checker.sets.fault import Fault
from checker.steering import session

Advice = Callable[[Box], tuple[int, fmpq] | Fault]  # where to cut a piece, or why to give up


def everywhere(box: Box, passes: Callable[[Box], bool], advice: Advice) -> Fault | None:
    """None only if each point of `box` is in a piece that `passes`.

    A piece leaves `pending` only if it passes, or for two halves whose union it is. The advice
    comes from steering, and is not trusted.
    """
    pending = [box]
    while pending:
        session.check_time()
        piece = pending.pop()
        if passes(piece):
            continue
        answer = advice(tuple(piece))
        if type(answer) is Fault:
            return answer
        pending += halves(piece, *answer)  # type: ignore[misc]
    return None


def halves(box: Box, axis: int, at: fmpq) -> list[Box]:
    """Two boxes whose union is `box`. Anything but a cut strictly inside it raises."""
    low, high = box[genuine(axis, int)]
    require(low < genuine(at, fmpq) < high, "the cut is not inside the box")
    return [with_side(box, axis, low, at), with_side(box, axis, at, high)]
