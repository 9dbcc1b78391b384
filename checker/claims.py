"""The six claims that are decided in exact rational arithmetic, one method each."""

from collections.abc import Iterator

from flint import fmpq

from checker.geometry import Box, TooHardError, Union, show_interval, uncovered, widened
from checker.report import Failure
from checker.schema import Cell, Certificate, Stage

Place = tuple[str | None, int | None]  # a stage and a cell


def _show(box: Box) -> str:
    return " × ".join(map(show_interval, box))


class ExactClaims:
    def __init__(self, certificate: Certificate, budget: int) -> None:
        problem = certificate.problem
        self.stages, self.goal, self.budget = certificate.stages, problem.objective, budget
        self.errors = [problem.sensor_error.get(state, fmpq(0)) for state in problem.states]
        self.zones = problem.zones

    def failures(self) -> Iterator[Failure]:
        for claim in (self.start, self.cover, self.post, self.safe, self.avoid, self.objective):
            yield from claim()

    def plus(self, boxes: list[Box]) -> list[Box]:
        return [widened(box, self.errors) for box in boxes]

    def cells(self) -> Iterator[tuple[Place, Cell]]:
        return (((s.name, i), cell) for s in self.stages for i, cell in enumerate(s.cells))

    def _occupied(self) -> Iterator[tuple[Place, list[Box]]]:
        """The boxes that the state may pass through: the tubes, and the final regions."""
        for place, cell in self.cells():
            yield place, [box for period in cell.tube for box in period]
        yield from (((s.name, None), self.plus(s.region)) for s in self.stages if not s.cells)

    def _escape(
        self, claim: str, place: Place, boxes: list[Box], unions: list[Union], what: str
    ) -> list[Failure]:
        """Empty if the boxes lie within the unions, taken together. If not, one failure."""
        for box in boxes:
            try:
                gap = uncovered(
                    box, [b for union in unions for b in union.meeting(box)], self.budget
                )
            except TooHardError:
                return [
                    Failure(claim, *place, "unconfirmed", f"no budget left to cover {_show(box)}")
                ]
            if gap is not None:
                return [Failure(claim, *place, "false", f"{_show(gap)} lies outside {what}")]
        return []

    def start(self) -> Iterator[Failure]:
        regions = [Union([box for stage in self.stages for box in stage.region])]
        boxes = self.plus(
            [box for zone in dict.fromkeys(self.goal.start) for box in self.zones[zone]]
        )
        yield from self._escape("start", (None, None), boxes, regions, "every region")

    def cover(self) -> Iterator[Failure]:
        for stage in self.stages:
            if stage.cells:
                cells = [Union([cell.box for cell in stage.cells])]
                yield from self._escape(
                    "cover", (stage.name, None), stage.region, cells, "the cells"
                )

    def post(self) -> Iterator[Failure]:
        regions = {stage.name: Union(stage.region) for stage in self.stages}
        for place, cell in self.cells():
            ahead = [regions[name] for name in dict.fromkeys(cell.next)]
            yield from self._escape(
                "post", place, self.plus([cell.post]), ahead, "the next regions"
            )

    def safe(self) -> Iterator[Failure]:
        if self.goal.safe is not None:
            zone = [Union(self.zones[self.goal.safe])]
            for place, boxes in self._occupied():
                yield from self._escape("safe", place, boxes, zone, "the safe zone")

    def avoid(self) -> Iterator[Failure]:
        if self.goal.avoid:
            obstacles = Union([box for zone in set(self.goal.avoid) for box in self.zones[zone]])
            for place, boxes in self._occupied():
                hit = next((box for box in boxes if obstacles.meeting(box)), None)
                if hit is not None:
                    yield Failure("avoid", *place, "false", f"{_show(hit)} meets an avoided zone")

    def objective(self) -> Iterator[Failure]:
        finals = [stage for stage in self.stages if not stage.cells]
        if self.goal.reach is not None:
            target = [Union(self.zones[self.goal.reach])]
            for stage in finals:
                region = self.plus(stage.region)
                yield from self._escape(
                    "objective", (stage.name, None), region, target, "the target"
                )
            yield from _cycle(self.stages, "false", "may repeat for ever")
            return
        for stage in finals:
            yield Failure("objective", stage.name, None, "false", "a visit has no final stage")
        for label in dict.fromkeys(self.goal.visit):
            zone, place = [Union(self.zones[label])], (None, None)
            gaps = [self._escape("", place, self.plus(s.region), zone, "") for s in self.stages]
            sure = all(failure.status == "false" for gap in gaps for failure in gap)
            outside = [stage for stage, gap in zip(self.stages, gaps, strict=True) if gap]
            yield from _cycle(outside, "false" if sure else "unconfirmed", f"may miss {label!r}")


def _cycle(stages: list[Stage], status: str, consequence: str) -> Iterator[Failure]:
    """A failure if the edges among these stages close a cycle."""
    names = {stage.name for stage in stages}
    edges = [
        (s.name, name) for s in stages for cell in s.cells for name in cell.next if name in names
    ]
    if edges:
        import networkx  # slow to import, and many certificates leave it no edge

        graph = networkx.DiGraph(edges)
        if not networkx.is_directed_acyclic_graph(graph):
            parts = networkx.strongly_connected_components(graph)
            name = min(min(p) for p in parts if len(p) > 1 or graph.has_edge(min(p), min(p)))
            yield Failure(
                "objective", name, None, status, f"a cycle through this stage {consequence}"
            )
