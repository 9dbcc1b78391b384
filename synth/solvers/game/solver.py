"""The game as a solver: ever finer levels, until one wins the start."""

import math
from typing import TYPE_CHECKING

from certify import deadline
from certify.model.problem import Problem
from certify.model.specification import Specification
from synth.floats.plant import Plant
from synth.solvers.effort import Effort
from synth.solvers.protocol import Failure, Played, Solution
from synth.solvers.session import Session
from synth.tuning import game as tuning

if TYPE_CHECKING:
    from synth.solvers.game.level import Level

_NEARLY_ALL = 0.999


class Game:
    def __init__(self) -> None:
        self.level = 0
        """The next to be played."""
        self.played = Played(0, 0.0)
        self._haste = 0
        self._slowest = math.inf
        """Of the last controller that was proved with haste: see `Level.slowest_start`."""

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        """A level is played to its end, even if that takes more than the turn's work."""
        start, allowance = specification.start, session.work + effort.work
        # The level of the first slow controller is played again, for time. Later ones were already.
        self.level += effort.haste > max(1, self._haste)
        self._haste = effort.haste
        is_timed = bool(effort.haste)
        while not session.is_past(allowance):
            key = lost_key(self.level, is_timed)
            if (lost := session.journal.get(key)) is None:
                before = session.work
                with session.counting():
                    level = play_level(session, specification, self.level, is_timed)
                if level is None:
                    return Failure(start.region[0], "game", hopeless=True, source=start.name)
                level.allow_any_time()
                share = 1.0 if level.wins_start else min(level.share_by_moves, _NEARLY_ALL)
                self.played = Played(level.grid.size, max(share, self.played.share))
                if self._is_worth_proving(level) and (solution := _prove(session, level)):
                    self._slowest = level.slowest_start if is_timed else math.inf
                    return solution
                lost = [level.grid.size, share, session.work - before]
                session.journal.put(key, lost)
                del level  # before the next one takes its memory
            else:
                session.work += lost[2]
            self.level += 1
            self.played = Played(lost[0], max(lost[1], self.played.share))
        return Failure(start.region[0], "game", source=start.name)

    def _is_worth_proving(self, level: "Level") -> bool:
        """If it may be in time; or else much quicker than the last, for the failure to tell."""
        within = level.specification.within
        bound = max(tuning.MUCH_QUICKER * self._slowest, math.inf if within is None else within)
        return level.slowest_start <= bound


def lost_key(number: int, is_timed: bool = False) -> str:
    """Under which the journal has a level that did not give a solution."""
    return f"{'timed ' * is_timed}game lost at level {number}"


def play_level(
    session: Session, specification: Specification, number: int, is_timed: bool = False
) -> "Level | None":
    """As `new_level`, for the session's own problem, and shown on the status line."""
    session.activity = f"playing the game at level {number + 1}"
    session.report()
    return new_level(session.problem, session.plant, specification, number, is_timed)


def new_level(
    problem: Problem,
    plant: Plant,
    specification: Specification,
    number: int,
    is_timed: bool = False,
) -> "Level | None":
    """The game of that level, played. None if there can be no such game, nor a finer one."""
    if plant.states > tuning.MOST_STATES:
        return None
    from synth.solvers.game.resolution import choose_grid

    if (grid := choose_grid(problem, plant, specification, number)) is None:
        return None
    from synth.solvers.game.level import Level

    return Level(problem, plant, specification, grid, number, is_timed)


def _prove(session: Session, level: "Level") -> Solution | None:
    from synth.solvers.game.controller import prove_controller

    with deadline.unreserved():
        stages = prove_controller(session, level, whole=True)
    return None if stages is None else Solution(tuple(stages))
