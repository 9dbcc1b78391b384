"""What the stage graph says about progress towards the objective."""

import networkx as nx

from certify.certificate.model import Certificate
from certify.sets.boxes import covers, widen_zone


def stage_graph(certificate: Certificate) -> "nx.DiGraph[str]":
    """An edge to each `next`, with the `periods` of the longest pattern that may take it."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(stage.name for stage in certificate.stages)
    for stage in certificate.stages:
        for cell in sorted(stage.cells, key=lambda cell: len(cell.pattern)):
            for name in cell.next:
                graph.add_edge(stage.name, name, periods=len(cell.pattern))
    return graph


def stages_within(certificate: Certificate) -> dict[str, list[str]]:
    """For each zone to visit or reach, the stages in which the state is known to be there."""
    problem, goal = certificate.problem, certificate.problem.objective
    if goal and goal.reach:
        return {goal.reach: [stage.name for stage in certificate.stages if not stage.cells]}
    return {
        label: [
            stage.name
            for stage in certificate.stages
            if all(
                covers(problem.zones[label], widen_zone((box,), problem.reading_error)[0])
                for box in stage.region
            )
        ]
        for label in (goal.visit if goal else ())
    }


def longest_waits(certificate: Certificate) -> dict[str, int]:
    """For each zone to visit or reach, the most periods from any stage until the next arrival.

    The claim `objective` leaves no cycle once the edges into the zone's stages are cut.
    """
    graph, waits = stage_graph(certificate), {}
    for label, names in stages_within(certificate).items():
        arrived = set(names)
        cut = nx.DiGraph(edge for edge in graph.edges if edge[1] not in arrived)
        cut.add_nodes_from(graph)
        wait: dict[str, int] = {}
        for name in reversed(list(nx.topological_sort(cut))):
            ways = (
                edge["periods"] + (0 if after in arrived else wait[after])
                for after, edge in graph[name].items()
            )
            wait[name] = max(ways, default=0)
        waits[label] = max(wait.values())
    return waits
