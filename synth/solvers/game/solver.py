"""The game as a solver: ever finer levels, until one wins the start."""

from collections.abc import Iterator
from contextlib import contextmanager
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

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        """A level is played to its end, even if that takes more than the turn's work."""
        start, allowance = specification.start, session.work + effort.work
        while not session.is_past(allowance):
            key = lost_key(self.level)
            if (lost := session.journal.get(key)) is None:
                before = session.work
                with counted(session):
                    level = play_level(session, specification, self.level)
                if level is None:
                    return Failure(start.region[0], "game", hopeless=True, source=start.name)
                share = 1.0 if level.wins_start else min(level.share_by_moves, _NEARLY_ALL)
                self.played = Played(level.grid.size, max(share, self.played.share))
                if solution := _prove(session, level):
                    return solution
                lost = [level.grid.size, share, session.work - before]
                session.journal.put(key, lost)
                del level  # before the next one takes its memory
            else:
                session.work += lost[2]
            self.level += 1
            self.played = Played(lost[0], max(lost[1], self.played.share))
        return Failure(start.region[0], "game", source=start.name)


def lost_key(number: int) -> str:
    """Under which the journal has a level that did not give a solution."""
    return f"game lost at level {number}"


def play_level(session: Session, specification: Specification, number: int) -> "Level | None":
    """As `new_level`, for the session's own problem, and shown on the status line."""
    session.activity = f"playing the game at level {number + 1}"
    session.report()
    return new_level(session.problem, session.plant, specification, number)


def new_level(
    problem: Problem, plant: Plant, specification: Specification, number: int
) -> "Level | None":
    """The game of that level, played. None if there can be no such game, nor a finer one."""
    if plant.states > tuning.MOST_STATES:
        return None
    from synth.solvers.game.resolution import choose_grid

    if (grid := choose_grid(problem, plant, specification, number)) is None:
        return None
    from synth.solvers.game.level import Level

    return Level(problem, plant, specification, grid, number)


@contextmanager
def counted(session: Session) -> Iterator[None]:
    """Charges the session for the work that the plant counts outside tasks."""
    before = session.plant.work
    yield
    session.work += session.plant.work - before


def _prove(session: Session, level: "Level") -> Solution | None:
    from synth.solvers.game.controller import prove_controller

    with deadline.unreserved():
        stages = prove_controller(session, level, whole=True)
    return None if stages is None else Solution(tuple(stages))
