"""Cutting each piece down to the readings that can arrive in it, along a chain of stages.

A waypoint's region is a box around what came before, so most of its corners are never reached.
Halving would find that out only once the pieces are smaller than the slack.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from certify.certificate.goals import Goals
from certify.sets.boxes import ZoneBox, hull, intersection, uncovered, widen, widen_zone
from certify.sets.index import BoxIndex
from certify.sets.numbers import decimal_grain
from synth.rules.pieces import Cutter, Piece
from synth.rules.transitions import arrivals


def narrowed(
    cutter: Cutter, goals: Goals, pieces: Sequence[Piece], prove: Callable[[list[Piece]], None]
) -> list[Piece]:
    """The same pieces, cut further. `prove` gives a proof or a miss to each that has neither."""
    whole, chain = _order(cutter, goals)
    if not chain:
        return list(pieces)
    incoming: dict[str, list[ZoneBox]] = {name: [] for name in cutter.stages}
    for name, boxes in arrivals(cutter, goals.start, cutter.stages).items():
        incoming[name] += boxes
    by_stage: dict[str, list[Piece]] = {name: [] for name in cutter.stages}
    for piece in pieces:
        by_stage[piece.stage] += [piece] if piece.rule else []
    parts: dict[Piece, list[Piece]] = {}
    for name in [*whole, *chain]:
        index = BoxIndex(tuple(incoming[name]))
        cores = {
            piece: Piece(name, box, piece.rule, piece.number)
            for piece in by_stage[name]
            if (box := piece.box if name in whole else _core(piece, index))
        }
        prove(list(cores.values()))
        for piece, core in cores.items():
            if core.proof or piece.miss:
                # What holds for a box holds for its parts, so the rim keeps its proof.
                rim = uncovered(piece.box, [core.box])
                parts[piece] = [core]
                parts[piece] += [replace(piece, box=box, miss=None, witness=None) for box in rim]
            if piece.rule and (proof := core.proof or piece.proof):
                readings = [widen(proof.post, goals.error)]
                for after, boxes in arrivals(cutter, readings, piece.rule.next).items():
                    incoming[after] += boxes
    result = [part for piece in pieces for part in parts.get(piece, [piece])]
    prove(result)
    return result


def _order(cutter: Cutter, goals: Goals) -> tuple[list[str], list[str]]:
    """Stages that break all cycles, which stay whole; and the others, each after its sources."""
    chain = [name for name in cutter.stage_graph(goals).chain() if cutter.stages[name].rules]
    chained = set(chain)
    return [name for name in cutter.stages if name not in chained], chain


def _core(piece: Piece, incoming: BoxIndex) -> ZoneBox | None:
    """The part of a piece around what arrives, a hair wider, so that none of it meets the rim."""
    arriving = [intersection(piece.box, box) for box in incoming.near(piece.box)]
    if not arriving:
        return None
    hair = [decimal_grain((high - low) or 1) / 10**6 for low, high in piece.cell_box]
    return intersection(piece.box, widen_zone((hull(arriving),), hair)[0])
