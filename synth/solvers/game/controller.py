"""From a game that is won to stages whose cells are proved."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext

from certify.certificate.model import Cell, Stage
from certify.proof.result import Proof
from synth.solvers.game.extraction import Move, Place
from synth.solvers.game.level import Level
from synth.solvers.game.proving import prove_moves
from synth.solvers.game.sizes import spare_memory
from synth.solvers.session import Session
from synth.tuning import game as tuning

_Rules = Callable[[Session], AbstractContextManager[None]]
"""Poses the problem whose zones a stage's moves must keep to."""


def prove_controller(session: Session, level: Level, whole: bool) -> list[Stage] | None:
    """For all of the start if `whole`, or else for what is won of it. None if that is not proved.

    A move whose proof fails is struck out, and the game is played again without it.
    """
    proofs: defaultdict[_Rules, dict[Move, Proof | None]] = defaultdict(dict)
    for _ in range(tuning.STRIKE_ROUNDS):
        if not (level.wins_start if whole else level.share):
            return None
        if level.extraction.size.bytes > spare_memory():
            return None
        places = level.extraction.moves
        session.activity = f"proving {sum(map(len, places.values())):,} moves of the game"
        wanted = defaultdict[_Rules, list[Move]](list)
        for place, moves in places.items():
            wanted[_rules(level, place)] += moves
        for rules, moves in wanted.items():
            fresh = [move for move in moves if move not in proofs[rules]]
            with rules(session):
                proofs[rules] |= prove_moves(session, level.abstraction, fresh)
        proved = {
            place: {move: proof for move in moves if (proof := proofs[_rules(level, place)][move])}
            for place, moves in places.items()
        }
        failed = [move for place in places for move in places[place] if move not in proved[place]]
        if not failed:
            return _stages(session, level, proved)
        for move in failed:
            level.abstraction.strike(move.box, move.action)
        level.play_again()
    return None


def _rules(level: Level, place: Place) -> _Rules:
    if level.extraction.is_far(place):
        return Session.approaching
    is_settled = level.specification.stay and level.extraction.is_settled(place)
    return Session.settling if is_settled else _as_posed


def _as_posed(session: Session) -> AbstractContextManager[None]:
    return nullcontext()


def _stages(
    session: Session, level: Level, proofs: Mapping[Place, Mapping[Move, Proof]]
) -> list[Stage]:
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
            box, proof = level.grid.box(move.box), proofs[place][move]
            cells.append(Cell(box, patterns[move.action], following, proof.tube, proof.post))
        region = tuple(cell.box for cell in cells)
        stages.append(Stage(names[place], region, tuple(cells)))
    return stages
