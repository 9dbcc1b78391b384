"""The largest part of the start zone from which the objective can be met."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from certify.certificate.model import AnyStage
from certify.sets.boxes import Box
from certify.sets.zones import subtract
from synth import tuning
from synth.planner.plain import beyond_plain
from synth.planner.schedule import Schedule, take_turn
from synth.solvers.game.maximal import MaximalGame
from synth.solvers.paving import Paving
from synth.solvers.protocol import Failure, Solution
from synth.solvers.session import Session
from synth.solvers.start import StartZone


class WonPart(NamedTuple):
    """Stages, and the part of the start zone that they win."""

    stages: tuple[AnyStage, ...]
    start: tuple[Box, ...]
    """It may be left empty if the share is 1."""
    share: Fraction
    undecided: float = 0.0
    """The share that is not won, and that floats did not find to be lost either."""
    timed_out: bool = False
    initial: tuple[str, ...] | None = None
    """As in `Solution`."""


def solve_maximal(session: Session, seconds: float) -> WonPart | Failure:
    """All of the start if the quick solvers win it; or else the most that a paving or a game wins.

    `seconds` is the time limit, which says how large a certificate may be.
    """
    schedule = Schedule(session, game=False)
    whole = schedule.solve(rounds=1)
    if isinstance(whole, Solution):
        return WonPart(whole.stages, (), Fraction(1), initial=whole.initial)
    if whole.reason == "no room" or whole.timed_out or beyond_plain(session.problem):
        return whole
    start = StartZone(session)
    results: list[WonPart] = []
    for method in schedule.maximal_methods():
        if method == "paving":
            results.append(_by_paving(session, start, schedule))
        else:
            results.append(_by_game(session, start, seconds))
        if results[-1].timed_out or _is_enough(results[-1], method):
            break
    timed_out = results[-1].timed_out
    best = max(results, key=lambda result: result.share)
    if not best.start:
        return replace(whole, timed_out=timed_out)
    return best._replace(timed_out=timed_out)


def _is_enough(result: WonPart, method: str) -> bool:
    """Whether the other method would not be worth its time."""
    has_cells = any(stage.cells for stage in result.stages)
    return has_cells and (method == "game" or result.undecided < tuning.LITTLE_UNDECIDED)


def _by_paving(session: Session, start: StartZone, schedule: Schedule) -> WonPart:
    """The first paving that wins any."""
    paving = Paving(schedule.quick.small_cycle if session.problem.search.waypoints else None)
    for effort in schedule.paving_efforts():
        found = take_turn(session, paving, effort)
        timed_out = isinstance(found, Failure) and found.timed_out
        won = start.won_by(paving.stages)
        if won or timed_out:
            break
    share = start.share(won)
    undecided = start.share(start.solid(subtract(start.safe, [*won, *paving.trapped])))
    return WonPart(tuple(paving.stages), won, share, float(undecided), timed_out)


def _by_game(session: Session, start: StartZone, seconds: float) -> WonPart:
    game = MaximalGame(session, float(start.share(start.safe)), seconds)
    if (most := game.solve()) is None:
        return WonPart((), (), Fraction(0), timed_out=game.is_cut_short)
    # The grid may leave out slivers of a target to reach, which its final stage has.
    finals = [box for stage in most.stages if not stage.cells for box in stage.region]
    won = start.won([*most.readings, *subtract(finals, most.readings)])
    share = start.share(won)
    undecided = max(0.0, most.winnable - float(share))
    return WonPart(tuple(most.stages), won, share, undecided, game.is_cut_short)
