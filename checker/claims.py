"""The six claims that are decided in exact rational arithmetic."""

from collections.abc import Iterator

from flint import fmpq

from checker.display import show_box
from checker.geometry import Box, Union, uncovered, widened
from checker.reader import Certificate, Stage
from checker.report import Failure


def exact_failures(certificate: Certificate, budget: int) -> Iterator[Failure]:
    problem, stages = certificate.problem, certificate.stages
    goal, errors = problem.objective, [problem.sensor_error.get(s, fmpq(0)) for s in problem.states]
    cells = [((s.name, index), cell) for s in stages for index, cell in enumerate(s.cells)]
    finals = [stage for stage in stages if not stage.cells]

    def zone(*labels: str) -> list[Box]:
        return [box for label in dict.fromkeys(labels) for box in problem.zones[label]]

    def plus(boxes: list[Box]) -> list[Box]:
        return [widened(box, errors) for box in boxes]

    def escape(boxes: list[Box], *unions: Union) -> tuple[str, str] | None:
        """None if the boxes lie within the unions, taken together; else a status and a detail."""
        for box in boxes:
            try:
                if gap := uncovered(box, (b for u in unions for b in u.meeting(box)), budget):
                    return "false", f"{show_box(gap)} is not covered"
            except TimeoutError:
                return "unconfirmed", f"the budget ran out in covering {show_box(box)}"
        return None

    if fault := escape(plus(zone(*goal.start)), Union([box for s in stages for box in s.region])):
        yield Failure("start", None, None, *fault)
    for stage in stages:
        if stage.cells and (fault := escape(stage.region, Union([c.box for c in stage.cells]))):
            yield Failure("cover", stage.name, None, *fault)
    regions = {stage.name: Union(stage.region) for stage in stages}
    for place, cell in cells:
        if fault := escape(plus([cell.post]), *(regions[n] for n in dict.fromkeys(cell.next))):
            yield Failure("post", *place, *fault)

    tubes = [(place, [box for period in cell.tube for box in period]) for place, cell in cells]
    stops = [((stage.name, None), plus(stage.region)) for stage in finals]
    safe = Union(zone(goal.safe)) if goal.safe is not None else None
    obstacles = Union(zone(*goal.avoid)) if goal.avoid else None
    for where, boxes in (*tubes, *stops):
        if safe and (fault := escape(boxes, safe)):
            yield Failure("safe", *where, *fault)
        if obstacles and (hits := [box for box in boxes if any(obstacles.meeting(box))]):
            yield Failure("avoid", *where, "false", f"{show_box(hits[0])} meets an avoided zone")

    if goal.reach is not None:
        target = Union(zone(goal.reach))
        for stage in finals:
            if fault := escape(plus(stage.region), target):
                yield Failure("objective", stage.name, None, *fault)
        yield from _cycle(stages, "false", "may be followed for ever")
    elif finals:
        yield Failure("objective", finals[0].name, None, "false", "a visit has no final stage")
    for label in dict.fromkeys(goal.visit):
        target = Union(zone(label))
        outside = [(s, fault[0]) for s in stages if (fault := escape(plus(s.region), target))]
        status = "false" if all(status == "false" for _, status in outside) else "unconfirmed"
        yield from _cycle([s for s, _ in outside], status, f"has no stage within {label!r}")


def _cycle(stages: list[Stage], status: str, complaint: str) -> Iterator[Failure]:
    """A failure if the edges among these stages close a cycle."""
    names = {stage.name for stage in stages}
    if edges := [(s.name, n) for s in stages for cell in s.cells for n in cell.next if n in names]:
        import networkx  # slow to import, and many certificates leave it no edge

        if not networkx.is_directed_acyclic_graph(graph := networkx.DiGraph(edges)):
            parts = [min(p) for p in networkx.strongly_connected_components(graph) if len(p) > 1]
            name = min([*parts, *networkx.nodes_with_selfloops(graph)])
            yield Failure("objective", name, None, status, f"a cycle through here {complaint}")
