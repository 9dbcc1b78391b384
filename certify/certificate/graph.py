"""The stage graph: which stage may follow which, and what that shows of the objective.

networkx takes long to load, so only the functions that need it import it.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, Self, TypeVar

from certify.certificate.frame import Frame
from certify.certificate.goals import Goals
from certify.certificate.model import AnyStage, Pattern
from certify.model.problem import Problem
from certify.sets.boxes import ZoneBox

if TYPE_CHECKING:
    import networkx as nx

Node = TypeVar("Node", bound=Hashable)


class Move(Protocol):
    """A cell, or a rule that is yet to be proved."""

    @property
    def pattern(self) -> Pattern: ...
    @property
    def next(self) -> tuple[str, ...]: ...


class StageGraph:
    def __init__(
        self,
        goals: Goals,
        regions: Mapping[str, Sequence[ZoneBox]],
        moves: Mapping[str, Iterable[Move]],
        frames: Mapping[str, Frame] | None = None,
    ) -> None:
        """`frames` has the frame of each stage that has one, by the stage's name."""
        self.goals, self.regions, self._frames = goals, regions, frames or {}
        self.periods = {name: _longest_patterns(moves[name]) for name in regions}
        """From each stage to each that may follow it, the length of the longest pattern."""

    @classmethod
    def of(
        cls, problem: Problem, stages: Sequence[AnyStage], frames: Mapping[str, Frame] | None = None
    ) -> Self:
        regions = {stage.name: stage.region for stage in stages}
        own = {s.name: (frames or {})[s.frame] for s in stages if s.frame is not None}
        return cls(Goals(problem), regions, {stage.name: stage.cells for stage in stages}, own)

    @cached_property
    def edges(self) -> list[tuple[str, str]]:
        return [(name, after) for name, following in self.periods.items() for after in following]

    @cached_property
    def within(self) -> dict[str, list[str]]:
        """For each zone to visit or reach, the stages that count as an arrival there."""
        return {
            goal: [
                name
                for name, region in self.regions.items()
                if self.goals.is_arrival(
                    goal, region, is_final=not self.periods[name], frame=self._frames.get(name)
                )
            ]
            for goal in self.goals.zones
        }

    @cached_property
    def arrived(self) -> set[str]:
        """The stages that count as an arrival in any zone."""
        return {name for names in self.within.values() for name in names}

    def shows_objective(self) -> bool:
        """Whether no cycle skips a zone."""
        return not any(on_cycles(self._without(names)) for names in self.within.values())

    def reading_order(self) -> list[str]:
        """The reverse of a depth-first postorder: an edge points back only if it closes a cycle."""
        import networkx as nx

        entered = {after for _, after in self.edges}
        roots = sorted(self.periods, key=lambda name: (name in entered, name not in self.arrived))
        return list(nx.dfs_postorder_nodes(self._graph(roots)))[::-1]

    def _without(self, names: Iterable[str]) -> "nx.DiGraph[str]":
        graph = self._graph(self.periods)
        graph.remove_nodes_from(names)
        return graph

    def _graph(self, order: Iterable[str]) -> "nx.DiGraph[str]":
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(order)
        graph.add_edges_from(self.edges)
        return graph


def on_cycles(graph: "nx.DiGraph[Node]") -> set[Node]:
    import networkx as nx

    return {
        node
        for component in nx.strongly_connected_components(graph)
        for node in component
        if len(component) > 1 or graph.has_edge(node, node)
    }


def _longest_patterns(moves: Iterable[Move]) -> dict[str, int]:
    by_length = sorted(moves, key=lambda move: len(move.pattern))
    return {name: len(move.pattern) for move in by_length for name in move.next}
