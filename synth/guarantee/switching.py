"""How soon, and how often, the mode can change."""

import itertools
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import cache
from typing import TypeVar

import numpy as np
from scipy.sparse.csgraph import dijkstra

from certify.certificate.model import Pattern
from synth.guarantee.boxes import Integers
from synth.guarantee.cycles import Edges, greatest_ratio
from synth.guarantee.graph import PartGraph, adjacency

Kind = TypeVar("Kind", bound=Hashable)

_STOP = -1
"""The number of the kind of a final stage, which has no mode."""


def shortest_runs(graph: PartGraph, kind_of: Callable[[str], Kind]) -> dict[Kind, int | None]:
    """For each kind of mode that can occur, the fewest periods in an unbroken run of that kind.

    The first run counts, and one that a stop ends does not. None says that no run of the kind is
    ever ended by another mode.
    """
    numbers: dict[Kind, int] = {}
    shortest: dict[int, float] = {}

    @cache
    def ends(pattern: Pattern) -> tuple[int, int, int, int, bool]:
        """The kind and the length of its first run and of its last, and whether they are one."""
        kinds = (numbers.setdefault(kind_of(mode), len(numbers)) for mode in pattern)
        runs = [(kind, len(list(run))) for kind, run in itertools.groupby(kinds)] or [(_STOP, 0)]
        for kind, length in runs[1:-1]:
            shortest[kind] = min(length, shortest.get(kind, length))
        return *runs[0], *runs[-1], len(runs) == 1

    table = np.array([ends(node.pattern) for node in graph.nodes], np.intp).reshape(-1, 5)
    first, head, last, tail, uniform = table.T
    is_mixed, count = uniform == 0, len(table)
    sources, targets = graph.sources, graph.targets
    goes_on = last[sources] == first[targets]
    changes = ~goes_on & (first[targets] != _STOP)
    may_begin = graph.is_entry.copy()  # whether a node's first run may begin with the node
    may_begin[targets[changes]] = True

    # The *age* of a node is the least length so far of the run that is in progress as it ends.
    # That is a shortest path, from an added node that leads to wherever such a run may begin.
    beginnings = np.flatnonzero((is_mixed | may_begin) & (first != _STOP))
    through = goes_on & ~is_mixed[targets]
    heads = np.concatenate([beginnings, targets[through]])
    tails = np.concatenate([np.full(len(beginnings), count), sources[through]])
    age = dijkstra(adjacency(count + 1, tails, heads, tail[heads]), indices=count)[:count]
    age_before = np.where(may_begin, 0, np.inf)
    np.minimum.at(age_before, targets[goes_on], age[sources[goes_on]])

    # Another mode ends a run within a pattern, as above; at a join; or after a pattern's first run.
    least = np.array([shortest.get(number, np.inf) for number in range(len(numbers))], float)
    np.minimum.at(least, last[sources[changes]], age[sources[changes]])
    np.minimum.at(least, first[is_mixed], (age_before + head)[is_mixed])
    return {kind: int(least[n]) if least[n] < np.inf else None for kind, n in numbers.items()}


def sustained_rate(graph: PartGraph) -> Fraction | None:
    """The most changes of mode to a period that a run can keep up. None if every run stops.

    A path is some cycles, and a rest that repeats no node. So the changes in any n periods are at
    most n times this, plus a constant.
    """
    edges = Edges(graph.sources, graph.targets, _changes(graph), graph.periods[graph.sources])
    return greatest_ratio(edges, graph.components)


def most_changes(graph: PartGraph) -> int | None:
    """The most changes of mode in a whole run. None unless every run stops."""
    if graph.is_on_cycle.any():
        return None
    return int(graph.most_before(_changes(graph)).max(initial=0))


def _changes(graph: PartGraph) -> Integers:
    """For each edge, the changes of mode within its source's pattern and at the join."""
    number = {mode: place for place, mode in enumerate(graph.problem.modes)}

    @cache
    def ends(pattern: Pattern) -> tuple[int, int, int]:
        if not pattern:
            return _STOP, _STOP, 0
        within = sum(one != other for one, other in itertools.pairwise(pattern))
        return number[pattern[0]], number[pattern[-1]], within

    table = np.array([ends(node.pattern) for node in graph.nodes], np.intp).reshape(-1, 3)
    first, last, within = table.T
    after = first[graph.targets]
    return np.asarray(within[graph.sources] + ((after != last[graph.sources]) & (after != _STOP)))
