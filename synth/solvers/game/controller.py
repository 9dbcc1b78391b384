"""From a game that is won to stages whose cells are proved."""

from collections.abc import Mapping

from certify.certificate.model import Cell, Stage
from certify.proof.result import Proof
from synth.solvers.game.extraction import Extraction, Move, Place
from synth.solvers.game.level import Level
from synth.solvers.game.proving import prove_moves
from synth.solvers.game.sizes import spare_memory
from synth.solvers.session import Session
from synth.tuning import game as tuning


def prove_controller(session: Session, level: Level, whole: bool) -> list[Stage] | None:
    """For all of the start if `whole`, or else for what is won of it. None if that is not proved.

    A move whose proof fails is struck out, and the game is played again without it.
    """
    proofs: dict[Move, Proof | None] = {}
    kept: set[Move] = set()  # the moves whose proofs are for the zone to stay in
    for _ in range(tuning.STRIKE_ROUNDS):
        if not (level.wins_start if whole else level.share):
            return None
        if level.extraction.size.bytes > spare_memory():
            return None
        moves = [move for own in level.extraction.moves.values() for move in own]
        session.activity = f"proving {len(moves):,} moves of the game"
        if level.specification.stay:
            settled = [move for move in _settled_moves(level.extraction) if move not in kept]
            with session.settling():
                proofs |= prove_moves(session, level.abstraction, settled)
            kept.update(settled)
        proofs |= prove_moves(session, level.abstraction, (m for m in moves if m not in proofs))
        proved = {move: proof for move in moves if (proof := proofs[move])}
        if len(proved) == len(set(moves)):
            return _stages(session, level, proved)
        for move in moves:
            if move not in proved:
                level.abstraction.strike(move.box, move.action)
        level.play_again()
    return None


def _settled_moves(extraction: Extraction) -> list[Move]:
    places = filter(extraction.is_settled, extraction.moves)
    return [move for place in places for move in extraction.moves[place]]


def _stages(session: Session, level: Level, proofs: Mapping[Move, Proof]) -> list[Stage]:
    """The nearest to a target first, since the controller begins in the first that it is in."""
    extraction, targets = level.extraction, level.specification.targets
    places = sorted(extraction.moves, key=lambda place: (place.rank, place.target))
    names = {Place(number, 0): target.name for number, target in enumerate(targets)}
    names |= {place: session.waypoint_name() for place in places if place.rank}
    modes, tracks = tuple(session.problem.modes), level.abstraction.tracks
    patterns = [
        tuple(modes[mode] for mode in tracks.pattern(track, periods))
        for track, _, periods, _ in level.abstraction.arena.actions.tolist()
    ]
    stages = [] if level.specification.recurrent else [Stage(*targets[0])]
    for place in places:
        cells = []
        for move in sorted(extraction.moves[place]):
            following = tuple(names[each] for each in extraction.successors(place, move))
            box, proof = level.grid.box(move.box), proofs[move]
            cells.append(Cell(box, patterns[move.action], following, proof.tube, proof.post))
        region = tuple(cell.box for cell in cells)
        stages.append(Stage(names[place], region, tuple(cells)))
    return stages
