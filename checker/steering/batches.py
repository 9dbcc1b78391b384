"""Deals the claims out into tasks, so that those which can share a flow stay together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from checker.equations.system import Mode
from checker.node import Node
from checker.steering.floats import near
from checker.steering.stepper import bent_axes

SLICES_OF_A_TASK = 100
"""Claims that share nothing are packed until a task has so many slices, which pays for its trip."""
MOST_CLAIMS = 2_000
"""Of one task. More could share more flows, but would leave workers idle and progress unseen."""
SAMPLE = 200
"""Claims that are looked at to choose the axis along which a group is halved."""


def alike(claims: Mapping[int, Node]) -> list[list[int]]:
    """The indices of the claims, grouped by what a flow that serves them must have."""
    groups = defaultdict(list)
    for index, claim in claims.items():
        slices = tuple(map(len, claim.tube))
        key = claim.pattern, slices, claim.frame, claim.post_frame, *_pinned_sides(claim)
        groups[key].append(index)
    return list(groups.values())


def _pinned_sides(claim: Node) -> Iterator[tuple[int, float, float]]:
    """The sides of the start that a stored box has a face of, as at a wall or for a state at rest.

    Only a flow that starts from the same face can confirm that one, since it has no slack.
    """
    sides = zip(claim.starts[0], claim.tube[0][0], claim.post, strict=True)
    for axis, ((low, high), first, post) in enumerate(sides):
        if low == first[0] or high == first[1] or (low == post[0] and high == post[1]):
            yield axis, near(low), near(high)


def plan(modes: Mapping[str, Mode], claims: Sequence[Node]) -> list[list[int]]:
    """The indices of the claims of each task."""
    batches: list[list[int]] = []
    slices = SLICES_OF_A_TASK
    for group in alike(dict(enumerate(claims))):
        for neighbours in _neighbourhoods(modes, claims, group):
            if slices >= SLICES_OF_A_TASK:
                batches.append([])
                slices = 0
            batches[-1] += neighbours
            slices += len(neighbours) * sum(map(len, claims[group[0]].tube))
    return batches


def _neighbourhoods(
    modes: Mapping[str, Mode], claims: Sequence[Node], group: list[int]
) -> Iterator[list[int]]:
    """Halves a large group, if it can along a state in which a flow cannot be shared far anyway."""
    if len(group) <= MOST_CLAIMS:
        yield group
        return
    bent = {axis for label in claims[group[0]].pattern for axis in bent_axes(modes[label])}
    sample = [claims[index].starts[0] for index in group[:: len(group) // SAMPLE]]
    places = [len({near(low) for low, _ in sides}) for sides in zip(*sample, strict=True)]
    axis = max(range(len(places)), key=lambda a: (a in bent and places[a] > 1, places[a]))
    group = sorted(group, key=lambda index: near(claims[index].starts[0][axis][0]))
    yield from _neighbourhoods(modes, claims, sorted(group[: len(group) // 2]))
    yield from _neighbourhoods(modes, claims, sorted(group[len(group) // 2 :]))
