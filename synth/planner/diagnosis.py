"""What stands in the way of a controller, as far as a few quick games in floats can tell."""

from contextlib import suppress

from certify import deadline
from certify.model.problem import Problem, SearchLimits
from certify.model.specification import specify
from synth import tuning
from synth.floats.plant import Plant
from synth.planner.relaxations import Ladder, ladders
from synth.solvers.game.solver import new_level
from synth.solvers.protocol import Diagnosis
from synth.solvers.session import Session


def diagnose(session: Session, maximal: bool) -> Diagnosis:
    """Tries each change at its largest, on ever finer grids, and then how small it may be.

    With `maximal`, a game is won if any of the start is. The work and the time limit end it.
    """
    games = _Games(session, maximal)
    if len(session.problem.states) <= tuning.GAME_STATES:
        session.activity = "looking for what stands in the way"
        with suppress(deadline.OutOfTimeError):
            games.play_all()
    found = [games.ladders[place][rung].text for place, rung in sorted(games.least.items())]
    failed = [games.ladders[place][-1].text for place in sorted(games.tried - set(games.least))]
    return Diagnosis(tuple(found), tuple(failed), games.share, games.wins_as_it_is)


class _Games:
    def __init__(self, session: Session, maximal: bool) -> None:
        self.session, self.maximal, self.work = session, maximal, 0.0
        self.ladders = ladders(session.problem)
        self.least: dict[int, int] = {}
        """For each ladder that helps, the first rung that is known to."""
        self.tried: set[int] = set()
        self.share = 0.0
        """The most that a game of the problem itself has won of the start."""
        self.wins_as_it_is = False

    def play_all(self) -> None:
        problem = self.session.problem
        for number in range(tuning.DIAGNOSIS_LEVELS):
            if self.work > tuning.DIAGNOSIS_WORK:
                return
            if problem.search.waypoints and self._wins(problem, number):
                self.wins_as_it_is = True
                return
            helped_before = bool(self.least)
            for place, ladder in enumerate(self.ladders):
                if self.work > tuning.DIAGNOSIS_WORK:
                    return
                self._climb_down(place, ladder, number)
                # A limit on the search is lifted in all the other games, so they would say no more.
                if problem.search != SearchLimits() and 0 in self.least:
                    return
            if helped_before and self.work > tuning.DIAGNOSIS_WORK / 2:
                return

    def _climb_down(self, place: int, ladder: Ladder, number: int) -> None:
        """To ever smaller changes, while the game of this level is won."""
        for rung in reversed(range(self.least.get(place, len(ladder)))):
            if not self._wins(ladder[rung].problem, number):
                break
            self.least[place] = rung
        self.tried.add(place)

    def _wins(self, problem: Problem, number: int) -> bool:
        self.session.report()
        specification = specify(problem)
        if not all(target.region for target in specification.targets):
            return False
        plant = Plant(problem)
        level = new_level(problem, plant, specification, number)
        self.work += plant.work + tuning.DIAGNOSIS_GAME_WORK
        if level is None:
            return False
        if problem is self.session.problem:
            self.share = max(self.share, level.share_by_moves)
        return level.share_by_moves > 0 if self.maximal else level.wins_start
