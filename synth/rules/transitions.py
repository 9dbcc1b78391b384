"""Which piece can follow which, and from which the objective is therefore in doubt."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import networkx as nx

from certify.certificate.goals import Goals
from certify.certificate.graph import on_cycles
from certify.sets.boxes import ZoneBox, widen
from certify.sets.index import BoxIndex
from synth.rules.pieces import Cutter, Piece

PieceGraph: TypeAlias = "nx.DiGraph[Piece]"


class Transitions:
    def __init__(self, cutter: Cutter, goals: Goals, pieces: Sequence[Piece]) -> None:
        self.cutter, self.goals = cutter, goals
        self.by_stage: dict[str, list[Piece]] = {name: [] for name in cutter.stages}
        for piece in pieces:
            self.by_stage[piece.stage].append(piece)
        self.indexes = {n: BoxIndex([p.box for p in own]) for n, own in self.by_stage.items()}
        self.graph: PieceGraph = nx.DiGraph()
        self.graph.add_nodes_from(pieces)
        for piece in pieces:
            if piece.proof and piece.rule:
                if not piece.arrivals:
                    readings = [widen(piece.proof.post, goals.error)]
                    piece.arrivals = arrivals(cutter, readings, piece.rule.next)
                self.graph.add_edges_from((piece, other) for other in self._meeting(piece.arrivals))
        self.starts = self._meeting(arrivals(cutter, goals.start, cutter.stages))
        self.outside: dict[str, PieceGraph] = {
            goal: self.graph.subgraph(p for p in pieces if not goals.holds(goal, (p.box,)))
            for goal in goals.zones
        }
        """For each goal, the graph of the pieces that are not within it."""
        self.looping = {p: goal for goal, rest in self.outside.items() for p in on_cycles(rest)}
        """Each piece on a cycle that skips a goal, with that goal."""
        bad = [piece for piece in pieces if piece.failed or piece in self.looping]
        self.doubtful = _closure(self.graph.reverse(copy=False), bad)
        """The pieces from which a run may come to a failure, or to such a cycle."""
        self.reached = _closure(self.graph, self.starts)

    def picked(self, reading: ZoneBox, stages: Iterable[str]) -> Piece | None:
        """The piece that the controller takes for a reading, of the first stage that has one."""
        return next(iter(self._meeting(arrivals(self.cutter, [reading], stages))), None)

    def _meeting(self, readings: dict[str, list[ZoneBox]]) -> list[Piece]:
        """In the order in which the controller tries them."""
        return [
            self.by_stage[name][place]
            for name, boxes in readings.items()
            for place in sorted({p for box in boxes for p in self.indexes[name].meeting(box)})
        ]


def arrivals(
    cutter: Cutter, readings: Sequence[ZoneBox], stages: Iterable[str]
) -> dict[str, list[ZoneBox]]:
    """For each stage in turn, the closure of the readings that no earlier one takes."""
    left, rest = {}, list(readings)
    for name in dict.fromkeys(stages):
        if rest:
            left[name] = rest
            rest = cutter.regions[name].outside(rest)
    return left


def _closure(graph: PieceGraph, sources: list[Piece]) -> set[Piece]:
    return {piece for layer in nx.bfs_layers(graph, sources) for piece in layer}
