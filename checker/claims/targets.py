"""The claims `objective` and `timing`, and the times that the graph proves.

A *target* is a zone to reach, to stay in or to visit. A node is *late* for it if a run that is
there may not have met the target yet. So each time is that of the longest path through late nodes:

- for `reach`, every node is late;
- for `stay`, a part whose tube is not confirmed to be within the zone;
- for `visit`, a node that is not confirmed to be at the zone.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

from flint import fmpq

from checker.claims.case import Faults
from checker.claims.graph import Graph, Successors, components
from checker.claims.safety import stop_faults, tube_faults
from checker.node import Node
from checker.sets.fault import Fault
from checker.sets.infinity import INFINITY
from checker.steering import session, witnesses

Periods = dict[Node, Any]  # for each node an int, or INFINITY
Late = Mapping[Node, Any]  # each with the faults that made it late, for messages


def longest(successors: Successors, late: Late) -> tuple[Periods, list[Node]]:
    """The most periods from each node's start to the end of the last late node on a path from it.

    That is 0 if there is none. Also returns the late nodes that are on a cycle. Assumes that each
    cycle takes time, so that there is no bound from a cycle that has a late node or leads to one.
    A component that came before its successors would be a KeyError.
    """
    periods: Periods = {}
    looping = set()
    for component in components(successors):
        session.check_time()
        periods |= dict.fromkeys(component, 0)
        ahead = max(_most(periods, successors[node]) for node in component)
        cyclic = len(component) > 1 or any(node in successors[node] for node in component)
        if ahead > 0 or any(node in late for node in component):
            for node in component:
                periods[node] = INFINITY if cyclic else len(node.pattern) + ahead
        if cyclic:
            looping |= component
    return periods, [node for node in late if node in looping]


def _most(periods: Periods, nodes: Iterable[Node]) -> Any:
    """The most periods among some nodes, or 0."""
    return max(map(periods.__getitem__, nodes), default=0)


class Target(NamedTuple):
    """What the graph shows about one zone to reach, to stay in or to visit."""

    kind: str  # "reach", "stay" or "visit"
    label: str
    first: fmpq  # the time that `within` bounds
    every: fmpq  # the time that `every` bounds; 0 unless the zone is to be visited
    late: Late
    looping: list[Node]  # the late nodes on cycles, which break the objective
    periods: Periods  # from `longest`, for messages


Targets = Callable[[], list[Target]]  # finds them when a claim first asks


def _target(graph: Graph, kind: str, label: str, late: Late) -> Target:
    """Measures the paths through the late nodes.

    For a visit, a path is cut off at its first node that is at the zone. Every node before that
    one is late, so the last late node ends just as the visit starts.
    """
    successors = graph.successors
    if kind == "visit":
        successors = {node: ahead if node in late else [] for node, ahead in successors.items()}
    periods, looping = longest(successors, late)
    first = _most(periods, graph.entries)
    every = _longest_gap(graph, label, late, periods) if kind == "visit" else 0
    period = graph.case.problem.period
    return Target(kind, label, period * first, period * every, late, looping, periods)


def _longest_gap(graph: Graph, label: str, late: Late, periods: Periods) -> Any:
    """The most periods from any moment in a zone until the state is confirmed to be there again.

    Assumes that `periods` gives the wait from each node for one that is at the zone. The moment is
    in a node that is at the zone, or whose tube may meet it, and is not before that node's start.
    Without the second kind, a run could be in the zone unconfirmed, and then stay away for long.
    """
    zone, most = graph.case.zone(label), 0
    for node in graph.reachable:
        gap = len(node.pattern) + _most(periods, graph.successors[node])
        if gap > most and (node not in late or zone.contact(chain(*node.tube), graph.case.plain)):
            most = gap
    return most


def _late_for_a_visit(graph: Graph, label: str) -> Late:
    """All nodes but those that are confirmed to start within a zone.

    Either of two sets that hold the state may confirm it: region⁺ of the node's stage, which is
    tested once for all its parts, or, in format 2, the part's own `from`.
    """
    case, zone = graph.case, graph.case.zone(label)
    of_stage = {
        name: zone.escape(node.starts, node.frame) for name, node in case.stage_node.items()
    }
    late = {}
    for node in graph.successors:
        fault = of_stage[node.stage]
        if fault and case.version == 2:
            fault = zone.escape(node.starts, node.frame)
        if fault:
            late[node] = of_stage[node.stage], fault
    return late


def find_targets(graph: Graph) -> list[Target]:
    """One target for each zone of `reach`, `stay` and `visit`."""
    case, goal, found = graph.case, graph.case.goal, []
    if goal.reach:  # every node is late: a final stage takes no time, and is on no cycle
        found.append(_target(graph, "reach", goal.reach, dict.fromkeys(graph.successors, ())))
    if goal.stay:
        zone = case.zone(goal.stay)
        outside = tube_faults(case, zone.inside, zone.escape)
        found.append(_target(graph, "stay", goal.stay, {n: [fault] for n, fault in outside}))
    for label in dict.fromkeys(goal.visit):
        found.append(_target(graph, "visit", label, _late_for_a_visit(graph, label)))
    return found


def objective_faults(graph: Graph, targets: Targets) -> Faults:
    """A run stops only in the zone to reach, and no cycle keeps it from a target."""
    case = graph.case
    if case.goal.reach:
        yield from stop_faults(case, case.zone(case.goal.reach).escape)
    elif case.finals:
        yield case.finals[0], Fault(True, "it is final, but the controller must never stop")
    for target in targets():
        if target.looping:
            yield target.looping[0], witnesses.cycle(graph, target)


def timing_faults(graph: Graph, targets: Targets) -> Faults:
    """No time is above `within` or `every`. One that is not given is infinite."""
    goal = graph.case.goal
    for target in targets():
        if target.first > goal.within:
            yield None, witnesses.too_long(graph, target, "within")
        if target.every > goal.every:
            yield None, witnesses.too_long(graph, target, "every")
