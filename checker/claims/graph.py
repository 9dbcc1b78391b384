"""The graph in which every run of the controller is a path from an entry."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from checker.claims.arrival import pools
from checker.claims.case import Case
from checker.node import Node
from checker.sets.fault import Fault
from checker.sets.index import Index

Successors = Mapping[Node, Sequence[Node]]


class Graph:
    """Format 2's graph of parts and final stages, or format 1's graph of stages.

    Nothing is computed until a claim asks for it.
    """

    def __init__(self, case: Case):
        """The graph of a case."""
        self.case = case

    @cached_property
    def successors(self) -> Successors:
        """The edges from each node.

        In format 1 they lead from a stage to its cells, and from a cell to each stage in `next`.
        """
        case = self.case
        if case.version == 2:
            return self._edges_of_parts()
        edges = {node: case.parts_of[name] for name, node in case.stage_node.items()}
        return edges | {part: self._nodes_of(part.next) for part in case.parts}

    @cached_property
    def entries(self) -> dict[Node, Fault]:
        """The nodes of `initial` that may meet a start zone, with why that is not ruled out."""
        zone = self.case.zone(*self.case.goal.start)
        found = {}
        for node in self._nodes_of(self.case.initial):
            fault = zone.contact(node.starts, node.frame)
            if fault:
                found[node] = fault
        return found

    @cached_property
    def reachable(self) -> list[Node]:
        """The nodes on the paths from the entries."""
        seen = set(self.entries)
        pending = list(seen)
        while pending:
            fresh = set(self.successors[pending.pop()]) - seen
            seen |= fresh
            pending += fresh
        return [node for node in self.successors if node in seen]

    def _nodes_of(self, names: Iterable[str]) -> list[Node]:
        """The nodes at which a path can enter these stages."""
        nodes: list[Node] = []
        for name in names:
            if self.case.version == 2 and self.case.stages[name].cells:
                nodes += self.case.parts_of[name]
            else:
                nodes.append(self.case.stage_node[name])
        return nodes

    def _edges_of_parts(self) -> Successors:
        """From each part to the nodes of its `next` whose `starts` its post meets.

        Two boxes meet, whole turns allowed, if wrapped pieces of them meet. A post meets region⁺
        if post⁺ meets the region.
        """
        space = self.case.space
        edges: dict[Node, list[Node]] = {node: [] for node in self._nodes_of(self.case.stages)}
        for stages, parts in pools(self.case):
            pieces = [
                (piece, node)
                for node in self._nodes_of(stages)
                for box in node.starts
                for piece in space.wrapped(box)
            ]
            index = Index(pieces)
            for part in parts:
                names = frozenset(part.next)
                for piece in space.wrapped(part.post):
                    edges[part] += [node for node in index.meeting(piece) if node.stage in names]
        return edges


def components(successors: Successors) -> Iterable[set[Node]]:
    """The strongly connected components, each after those that it leads to."""
    if not any(successors.values()):
        return [{node} for node in successors]
    import networkx  # slow to import, and many certificates leave it no edge

    # `DiGraph(successors)` is the public way, but its tables take over 100 bytes for an edge,
    # and there may be millions. The search only iterates over the nodes and their successors, so
    # the lists themselves replace the private tables. A test compares the two ways. Should a later
    # networkx see no nodes here, `longest` gives no periods, and asking for an entry's raises.
    graph: networkx.DiGraph[Node] = networkx.DiGraph()
    vars(graph).update(_node=successors, _adj=successors, _succ=successors)
    return networkx.strongly_connected_components(graph)
