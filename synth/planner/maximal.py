"""The largest part of the start zone from which the objective can be met."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from certify.certificate.model import Stage
from certify.sets.boxes import Box
from synth.planner.schedule import Schedule, take_turn
from synth.solvers.paving import Paving
from synth.solvers.protocol import Failure, Solution
from synth.solvers.session import Session
from synth.solvers.start import StartZone


class Winning(NamedTuple):
    """Stages, and the part of the start zone that they win."""

    stages: tuple[Stage, ...]
    start: tuple[Box, ...]
    share: Fraction
    timed_out: bool = False


def solve_maximal(session: Session) -> Winning | Failure:
    """All of the start if one round wins it; else the first paving that wins any."""
    start, schedule = StartZone(session), Schedule(session, game=False)
    whole = schedule.solve(rounds=1)
    if isinstance(whole, Solution):
        return Winning(whole.stages, tuple(start.boxes), Fraction(1))
    if whole.reason == "no room" or whole.timed_out:
        return whole
    paving = Paving(schedule.quick.small_cycle if session.problem.search.waypoints else None)
    for effort in schedule.paving_efforts():
        found = take_turn(session, paving, effort)
        timed_out = isinstance(found, Failure) and found.timed_out
        if won := start.won(paving.stages):
            return Winning(tuple(paving.stages), won, start.share(won), timed_out)
        if timed_out:
            return replace(whole, timed_out=True)
    return whole
