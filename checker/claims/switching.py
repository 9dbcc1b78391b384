"""The claim `switching`."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, pairwise, product

from checker.boxes import Labels
from checker.claims.case import Case, Faults
from checker.claims.graph import Graph
from checker.node import Node
from checker.reading.schema import Hold
from checker.sets.fault import Fault
from checker.steering import session, witnesses


def switching_faults(graph: Graph) -> Faults:
    """The delay, the forbidden pairs and the holds."""
    rules = graph.case.problem.switching
    if rules.delay:
        yield from _delay_faults(graph.case, rules.delay)
    if rules.forbid:
        yield from _pair_faults(graph, set(map(tuple, rules.forbid)))
    for hold in rules.hold:
        yield from _hold_faults(graph, hold)


def _delay_faults(case: Case, delay: int) -> Faults:
    """Each pattern lasts the delay, and its first modes do not depend on the reading."""
    openings = {
        name: {cell.pattern[:delay] for cell in stage.cells} for name, stage in case.stages.items()
    }
    for name, own in openings.items():
        if any(len(opening) < delay for opening in own):
            yield case.stage_node[name], Fault(True, "a pattern is shorter than the delay")
    lists = {cell.next for stage in case.stages.values() for cell in stage.cells}
    for names in [case.initial, *sorted(lists)]:
        if len({opening for name in names for opening in openings[name]}) > 1:
            yield None, Fault(True, f"the cells of {names} differ within the delay")


def _pair_faults(graph: Graph, forbidden: set[Labels]) -> Faults:
    """No forbidden pair is adjacent in a reachable pattern, or across an edge from it."""
    for node in graph.reachable:
        following = {ahead.pattern[0] for ahead in graph.successors[node] if ahead.pattern}
        found = forbidden & {*pairwise(node.pattern), *product(node.pattern[-1:], following)}
        if found:
            yield node, witnesses.forbidden(graph, found)


def runs(pattern: Labels, modes: set[str], age: int) -> list[int]:
    """The periods in `modes` before the first other mode, between each two, and after the last.

    So another mode ends each run but the last. The first has already lasted `age` periods.
    """
    lengths = [age]
    for mode in pattern:
        if mode in modes:
            lengths[-1] += 1
        else:
            lengths.append(0)
    return lengths


def _hold_faults(graph: Graph, hold: Hold) -> Faults:
    """No run in the hold's modes is ended too early by another mode.

    The *age* is the length of the run in progress, or 0. `queue` has, by age, nodes that a path
    can start at that age. Only two ages matter for a node, 0 and the least above 0: a longer run
    is too short only if a shorter one is. This is Dijkstra's search for the least. The age after a
    pattern that has another mode does not depend on the path, so all those are queued at once.
    """
    modes = set(hold.modes)
    queue = defaultdict[int, list[Iterable[Node]]](list)
    queue[0].append(graph.entries)
    for node in graph.reachable:
        *ended, last = runs(node.pattern, modes, 0)
        if ended:
            queue[last].append(graph.successors[node])
    seen = set()
    while queue:
        age = min(queue)
        for node in dict.fromkeys(chain(*queue.pop(age))):
            session.check_time()
            arrival = node, age > 0
            if arrival in seen:
                continue
            seen.add(arrival)
            *ended, last = runs(node.pattern, modes, age)
            if any(0 < length < hold.periods for length in ended):
                yield node, witnesses.short_run(graph, hold, ended)
            if not ended:
                queue[last].append(graph.successors[node])
