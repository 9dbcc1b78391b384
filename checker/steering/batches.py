"""Deals the claims out into tasks, so that those which can share a flow stay together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from checker.flow.claim import Claim
from checker.steering.floats import near

SLICES_OF_A_TASK = 100
"""Claims that share nothing are packed until a task has so many slices, which pays for its trip."""
MOST_CLAIMS = 2_000
"""Of one task. More could share more flows, but would leave workers idle and progress unseen."""


def alike(claims: Sequence[Claim]) -> list[list[int]]:
    """The indices of the claims, grouped by what a flow that serves them must have."""
    groups = defaultdict(list)
    for index, claim in enumerate(claims):
        slices = tuple(map(len, claim.tube))
        groups[claim.pattern, slices, claim.start_frame, claim.post_frame].append(index)
    return list(groups.values())


def plan(claims: Sequence[Claim]) -> list[list[int]]:
    """The indices of the claims of each task."""
    batches: list[list[int]] = []
    slices = SLICES_OF_A_TASK
    for group in alike(claims):
        for neighbours in _neighbourhoods(claims, group):
            if slices >= SLICES_OF_A_TASK:
                batches.append([])
                slices = 0
            batches[-1] += neighbours
            slices += len(neighbours) * sum(map(len, claims[group[0]].tube))
    return batches


def _neighbourhoods(claims: Sequence[Claim], group: list[int]) -> Iterator[list[int]]:
    """Halves a large group along the axis on which its starts take most different places."""
    if len(group) <= MOST_CLAIMS:
        yield group
        return
    sample = [claims[index].start for index in group[:: len(group) // 200]]
    places = [len({near(low) for low, _ in sides}) for sides in zip(*sample, strict=True)]
    axis = places.index(max(places))
    group = sorted(group, key=lambda index: near(claims[index].start[axis][0]))
    yield from _neighbourhoods(claims, sorted(group[: len(group) // 2]))
    yield from _neighbourhoods(claims, sorted(group[len(group) // 2 :]))
