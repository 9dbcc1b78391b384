"""The greatest ratio of gain to time over the cycles of a graph, exactly.

This is Howard's policy iteration, in integers. A *policy* picks one edge out of each node.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from synth.control.doubles import Floats
from synth.guarantee.boxes import Integers
from synth.guarantee.graph import adjacency


class Edges(NamedTuple):
    """Sorted by source. Each time is positive, and no gain is negative."""

    sources: Integers
    targets: Integers
    gains: Integers
    times: Integers


def greatest_ratio(edges: Edges, components: Integers) -> Fraction | None:
    """None if there is no cycle. `components` numbers the strongly connected ones, by node."""
    inner = np.flatnonzero(components[edges.sources] == components[edges.targets])
    if not len(inner):
        return None
    inner = inner[np.argsort(components[edges.sources[inner]], kind="stable")]
    cuts = np.flatnonzero(np.diff(components[edges.sources[inner]])) + 1
    best = Fraction(0)
    for own in np.split(inner, cuts):
        gains, times = edges.gains[own], edges.times[own]
        # A cycle beats a ratio only if one of its edges does.
        if (gains * best.denominator > times * best.numerator).any():
            nodes, sources = np.unique(edges.sources[own], return_inverse=True)
            targets = np.searchsorted(nodes, edges.targets[own])
            best = max(best, _of_component(Edges(sources, targets, gains, times)))
    return best


def _of_component(edges: Edges) -> Fraction:
    """For a strongly connected graph.

    Each round finds a cycle with a ratio r, and a value v for each node. It is the last if
    gain - r·time + v(target) ≤ v(source) on every edge. Summed around any cycle, that shows that
    none beats r. Otherwise the next round has a higher r, or the same cycle and higher values.
    """
    firsts = np.flatnonzero(np.diff(edges.sources, prepend=-1))
    policy = _best_edges(edges, firsts, edges.gains / edges.times)
    while True:
        ratio, root = _best_cycle(edges, policy)
        policy = _led_to(root, edges, policy)
        weights = edges.gains * ratio.denominator - edges.times * ratio.numerator
        values = _sums_to(root, edges.targets[policy], weights[policy])
        offers = weights + values[edges.targets]
        best = _best_edges(edges, firsts, offers)
        is_better = offers[best] > values
        if not is_better.any():
            return ratio
        policy = np.where(is_better, best, policy)


def _best_edges(edges: Edges, firsts: Integers, scores: Integers | Floats) -> Integers:
    """For each node, the first of its edges with the highest score."""
    highest = np.maximum.reduceat(scores, firsts)
    best = np.flatnonzero(scores == highest[edges.sources])
    return best[np.searchsorted(best, firsts)]


def _best_cycle(edges: Edges, policy: Integers) -> tuple[Fraction, int]:
    """The greatest ratio among a policy's cycles, and the lowest node on a cycle that has it."""
    nodes, following = np.arange(len(policy)), edges.targets[policy]
    _, labels = connected_components(adjacency(len(nodes), nodes, following), connection="strong")
    on_cycle = np.flatnonzero(labels == labels[following])
    _, lowest, cycle = np.unique(labels[on_cycle], return_index=True, return_inverse=True)
    gains, times = (
        np.bincount(cycle, each[policy[on_cycle]]) for each in (edges.gains, edges.times)
    )
    ratios = gains / times
    candidates = np.flatnonzero(ratios == ratios.max())
    ratio, negated = max(
        (Fraction(int(gains[k]), int(times[k])), -int(on_cycle[lowest[k]])) for k in candidates
    )
    return ratio, -negated


def _led_to(root: int, edges: Edges, policy: Integers) -> Integers:
    """The policy, with each node that it does not lead to `root` sent the shortest way there."""
    count = len(policy)
    backward = adjacency(count, edges.targets[policy], np.arange(count))
    is_led = np.isfinite(dijkstra(backward, indices=root))
    if is_led.all():
        return policy
    backward = adjacency(count, edges.targets, edges.sources)
    steps = dijkstra(backward, indices=np.flatnonzero(is_led), min_only=True)
    nearer = np.flatnonzero(steps[edges.targets] < steps[edges.sources])
    led = policy.copy()
    led[edges.sources[nearer]] = nearer
    return led


def _sums_to(root: int, following: Integers, weights: Integers) -> Integers:
    """The weight of the way from each node to `root`. Each round doubles the steps summed."""
    following, sums = following.copy(), weights.copy()
    following[root], sums[root] = root, 0
    while (following != root).any():
        sums, following = sums + sums[following], following[following]
    return sums
