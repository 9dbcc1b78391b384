"""The parts at which a path may break a hold, or join a forbidden pair of modes."""

import itertools
from collections.abc import Sequence

import numpy as np

from certify.certificate.model import Pattern
from certify.model.switching import Hold, Switching
from certify.proof.parts.graph import Graph
from certify.proof.parts.lattice import Mask
from certify.proof.shared.integers import Integers


def breaches(
    switching: Switching, graph: Graph, entries: Mask, patterns: Sequence[Pattern], own: Integers
) -> Mask:
    """Each node has the pattern that `own` numbers, which is empty where the controller stops.

    The graph has only the edges of paths from the entries.
    """
    is_broken = _forbidden(set(switching.forbid), graph, patterns, own)
    for hold in switching.holds:
        is_broken |= _too_short(hold, graph, entries, patterns, own)
    return is_broken & (entries | graph.mask(graph.targets))


def delay_is_kept(delay: int, patterns: Sequence[Pattern]) -> bool:
    """For all the rules of a list of stages: their first modes must not depend on the reading."""
    openings = {pattern[:delay] for pattern in patterns}
    return len(openings) <= 1 and all(len(opening) == delay for opening in openings)


def _forbidden(
    pairs: set[tuple[str, str]], graph: Graph, patterns: Sequence[Pattern], own: Integers
) -> Mask:
    inside = np.array([any(pair in pairs for pair in itertools.pairwise(p)) for p in patterns])
    if not pairs:
        return np.zeros(graph.size, bool)
    at_join = np.array(
        [[(*one[-1:], *other[:1]) in pairs for other in patterns] for one in patterns]
    )
    is_bad_edge = at_join[own[graph.sources], own[graph.targets]]
    return np.asarray(inside[own] | graph.mask(graph.targets[is_bad_edge]))


def _too_short(
    hold: Hold, graph: Graph, entries: Mask, patterns: Sequence[Pattern], own: Integers
) -> Mask:
    """A node may be entered with no run of the hold's modes going on, or with one of some age.

    Of the ages above 0 only the least matters, and all from `hold.periods` on are alike.
    """
    runs = [_runs(pattern, hold) for pattern in patterns]
    first, last = (np.array([each[end] for each in runs])[own] for end in (0, -1))
    is_ended = np.array([len(each) > 1 for each in runs])[own]
    is_short_inside = np.array([any(0 < n < hold.periods for n in each[1:-1]) for each in runs])
    is_fresh = entries | graph.mask(graph.targets[(is_ended & (last == 0))[graph.sources]])
    age = np.full(graph.size, hold.periods)
    while True:
        after = np.where(is_ended, last, np.where(is_fresh, 0, age) + first)[graph.sources]
        younger = age.copy()
        np.minimum.at(younger, graph.targets[after > 0], after[after > 0])
        if (younger == age).all():
            break
        age = younger
    shortest = np.where(is_fresh & (first > 0), first, age + first)
    return np.asarray(is_short_inside[own] | (is_ended & (shortest < hold.periods)))


def _runs(pattern: Pattern, hold: Hold) -> list[int]:
    """The periods in the hold's modes before the first other mode, between two, and after all."""
    lengths = [0]
    for mode in pattern:
        if mode in hold.modes:
            lengths[-1] += 1
        else:
            lengths.append(0)
    return lengths
