"""The stages of a certificate that acts as the given controller does, made of proved pieces."""

from collections.abc import Hashable, Mapping, Sequence

import networkx as nx

from certify.certificate.graph import StageGraph
from certify.certificate.model import Cell, Stage
from certify.sets.joining import coalesce
from synth.rules.pieces import Cutter, Piece
from synth.rules.transitions import Transitions


def given_stages(cutter: Cutter, pieces: Sequence[Piece]) -> tuple[Stage, ...]:
    """The controller's own stages, regions and `next`. All pieces are proved."""
    regions = {name: tuple(index.boxes) for name, index in cutter.regions.items() if index.boxes}
    cells: dict[str, list[Cell]] = {name: [] for name in regions}
    for piece in pieces:
        if piece.rule:
            cells[piece.stage] += _cell(piece, [n for n in piece.rule.next if n in regions])
    return tuple(Stage(name, region, tuple(cells[name])) for name, region in regions.items())


def regrouped_stages(transitions: Transitions) -> tuple[Stage, ...]:
    """Stages for the pieces that are not in doubt. No transition leaves that set."""
    kept = [piece for piece in transitions.graph if piece not in transitions.doubtful]
    stages = _stages(transitions, dict.fromkeys(kept))
    if StageGraph.of(transitions.cutter.problem, stages).shows_objective():
        return stages
    # A piece's rank is the most patterns that it may take to be in a goal. Outside the goal the
    # rank falls at every step, so stages of equal ranks have no cycle that skips it.
    ranks: dict[Piece, tuple[int, ...]] = dict.fromkeys(kept, ())
    for outside in transitions.outside.values():
        rank = dict.fromkeys(kept, 0)
        for piece in reversed(list(nx.topological_sort(outside.subgraph(kept)))):
            rank[piece] = 1 + max((rank[after] for after in outside[piece]), default=0)
        ranks = {piece: (*ranks[piece], rank[piece]) for piece in kept}
    return _stages(transitions, ranks)


def _stages(transitions: Transitions, kinds: Mapping[Piece, Hashable]) -> tuple[Stage, ...]:
    groups: dict[str, list[Piece]] = {}
    for name in transitions.by_stage:
        parts = _groups(transitions, name, kinds)
        for number, members in enumerate(parts, 1):
            label = name if len(parts) == 1 else f"{name}.{number}"
            while label in groups or (label != name and label in transitions.by_stage):
                label += "'"
            groups[label] = members
    home = {piece: label for label, members in groups.items() for piece in members}
    order = {label: place for place, label in enumerate(groups)}

    def following(piece: Piece) -> list[str]:
        tried = list(piece.arrivals)
        labels = {home[after] for after in transitions.graph[piece]}
        return sorted(labels, key=lambda label: (tried.index(groups[label][0].stage), order[label]))

    return tuple(
        Stage(
            label,
            coalesce(piece.box for piece in members),
            tuple(cell for piece in members for cell in _cell(piece, following(piece))),
        )
        for label, members in groups.items()
    )


def _groups(
    transitions: Transitions, stage: str, kinds: Mapping[Piece, Hashable]
) -> list[list[Piece]]:
    """A stage's pieces by kind. None gets ahead of an earlier one that shares a reading with it
    and acts otherwise, so the first that holds a reading still does the same.
    """
    pieces, index = transitions.by_stage[stage], transitions.indexes[stage]
    groups: list[list[Piece]] = []
    place_of: dict[Piece, int] = {}
    latest: dict[Hashable, int] = {}
    for piece in filter(kinds.__contains__, pieces):
        rivals = (pieces[n] for n in index.meeting(piece.box))
        earliest = max((place_of.get(p, 0) for p in rivals if _act(p) != _act(piece)), default=0)
        if latest.get(kinds[piece], -1) < earliest:
            latest[kinds[piece]] = len(groups)
            groups.append([])
        place_of[piece] = latest[kinds[piece]]
        groups[place_of[piece]].append(piece)
    return groups


def _act(piece: Piece) -> Hashable:
    return piece.rule and (piece.rule.pattern, piece.rule.next)


def _cell(piece: Piece, following: Sequence[str]) -> list[Cell]:
    """None for a piece of a final stage."""
    if not (piece.rule and piece.proof):
        return []
    tube, post = piece.proof.tube, piece.proof.post
    return [Cell(piece.cell_box, piece.rule.pattern, tuple(following), tube, post)]
