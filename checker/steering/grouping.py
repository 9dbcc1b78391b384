"""Which boxes share a table of an index, and which lists of stages share their indexes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from checker.boxes import Box
from checker.steering import session
from checker.steering.floats import near

if TYPE_CHECKING:
    from checker.claims.case import Case

SHARED_INTERVALS = 2**14  # that the reader remembers: far more than the sides of a grid's cells
GROUP = 256  # boxes in a table: a wider one saves bisections, but its masks grow as the square
SAMPLE = 32  # boxes that choose the axis along which a group is halved
BATCH = 12  # parts: few enough to be neighbours, and enough to make one test of them cheap
REPEATS = 3  # how often, on average, a stage may be indexed so that each `next` has its own index


def neighbours(entries: Sequence[tuple[Box, Any]]) -> list[int]:
    """A label for each entry, which it shares with boxes near it. Groups are halved at medians."""
    labels = [0] * len(entries)
    if len(entries) <= GROUP:
        return labels
    boxes = [box for box, _ in entries]
    lows = [[near(low) for low, _ in sides] for sides in zip(*boxes, strict=True)]

    def spread(sample: list[int], axis: int) -> float:
        """How many boxes of the usual width fit side by side along an axis."""
        starts = [lows[axis][position] for position in sample]
        widths = sorted(
            near(boxes[position][axis][1]) - lows[axis][position] for position in sample
        )
        extent = max(starts) - min(starts)
        return extent / (widths[len(widths) // 2] + extent / len(entries)) if extent else 0

    pending = [list(range(len(entries)))]
    while pending:
        session.check_time()
        group = pending.pop()
        if len(group) <= GROUP:
            for position in group:
                labels[position] = group[0]
            continue
        sample = group[:: len(group) // SAMPLE]
        axis = max(range(len(lows)), key=lambda axis: spread(sample, axis))
        group.sort(key=lows[axis].__getitem__)
        pending += [group[: len(group) // 2], group[len(group) // 2 :]]
    return labels


def batches(case: "Case") -> list[int]:
    """A label for each part. The tubes of those with one label are first tested as one hull."""
    return [position // BATCH for position in range(len(case.parts))]


def pools(case: "Case") -> list[object]:
    """A label for each part. Those with one label share the indexes of the stages in their `next`.

    An index of its own spares a list the boxes of other stages. But many lists that overlap would
    index the same stages again and again, and then those that are linked by a stage share one.
    """
    sizes = {name: len(s.region) + len(case.parts_of[name]) for name, s in case.stages.items()}
    lists = {part.next for part in case.parts}
    apart = sum(sum(map(sizes.__getitem__, names)) for names in lists)
    if apart <= REPEATS * sum(sizes.values()):
        return [part.next for part in case.parts]
    leader = {name: name for name in sizes}

    def root(name: str) -> str:
        """The stage that stands for all that are linked to this one."""
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    for names in lists:
        first = root(names[0])
        for other in set(map(leader.__getitem__, names)):
            leader[root(other)] = first
    return [root(part.next[0]) for part in case.parts]
