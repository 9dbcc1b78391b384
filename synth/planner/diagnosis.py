"""What stands in the way of a controller, as far as a few quick games in floats can tell."""

from contextlib import suppress
from typing import TYPE_CHECKING

from certify import deadline
from certify.model.problem import Problem, SearchLimits
from certify.model.specification import specify
from synth import tuning
from synth.floats.plant import Plant
from synth.planner.drift import endless_drift
from synth.planner.plain.reduction import Reductions, beyond_plain
from synth.planner.relaxations import Ladder, ladders
from synth.solvers.game.solver import lost_key, new_level
from synth.solvers.protocol import Diagnosis
from synth.solvers.session import Session

if TYPE_CHECKING:
    from synth.solvers.game.level import Level


def diagnosis_share(problem: Problem, seconds: float) -> float:
    """How much of a time limit to keep for the diagnosis."""
    if not _is_playable(problem):
        return 0
    return min(tuning.DIAGNOSIS_TIME, tuning.LONGEST_DIAGNOSIS / seconds)


def diagnose(session: Session, maximal: bool) -> Diagnosis:
    """Tries each change at its largest, on ever finer grids, and then how small it may be.

    With `maximal`, a game is won if any of the start is. The work and the time limit end it.
    """
    games = _Games(session, maximal)
    if _is_playable(session.problem):
        session.activity = "looking for what stands in the way"
        with suppress(deadline.OutOfTimeError):
            if not endless_drift(session):
                games.play_all()
    return games.diagnosis()


def _is_playable(problem: Problem) -> bool:
    return len(problem.states) <= tuning.GAME_STATES and not beyond_plain(problem)


class _Trial:
    """What is known of one change."""

    def __init__(self, ladder: Ladder) -> None:
        self.ladder = ladder
        self.least = len(ladder)
        """The first rung that is known to win, or else one past the last."""
        self.level = -1
        """The finest level that was played to its end."""
        self.promise = 0.0
        """The share of that level's cells that was won."""

    @property
    def helps(self) -> bool:
        return self.least < len(self.ladder)


class _Games:
    def __init__(self, session: Session, maximal: bool) -> None:
        self.session, self.maximal, self.work = session, maximal, 0.0
        self.trials = list(map(_Trial, ladders(session.problem)))
        self.telling_level = tuning.DIAGNOSIS_LEVELS - 1
        """A loss at a coarser level than any that was won says nothing."""
        self.share = 0.0
        """The most that a game of the problem itself has won of the start."""
        self.wins_as_it_is = False

    def diagnosis(self) -> Diagnosis:
        helps = [trial.ladder[trial.least].text for trial in self.trials if trial.helps]
        failed = [t for t in self.trials if not t.helps and t.level >= self.telling_level]
        texts = tuple(trial.ladder[-1].text for trial in failed)
        return Diagnosis(tuple(helps), texts, self.share, self.wins_as_it_is)

    def play_all(self) -> None:
        problem, trials = self.session.problem, self.trials
        # The game has played the problem itself already, unless the search ended before its turn.
        is_new = problem.search.waypoints and not self.session.journal.get(lost_key(0))
        for number in range(tuning.DIAGNOSIS_LEVELS):
            before = self.work
            if is_new and (level := self._play(problem, number)):
                self.share = max(self.share, level.share_by_moves)
                if self._is_won(level):
                    self.wins_as_it_is = True
                    return
            for trial in trials:
                if self.work > tuning.DIAGNOSIS_WORK:
                    return
                self._climb_down(trial, number)
                # A limit on the search would stand in the way of all the other games too.
                if problem.search != SearchLimits() and self.trials[0].helps:
                    return
            if self.work - before > tuning.DEAR_GAME * len(trials):
                ranked = sorted(trials, key=lambda trial: (trial.helps, -trial.promise))
                trials = ranked[: len(ranked) // 2 + 1]

    def _climb_down(self, trial: _Trial, number: int) -> None:
        """To ever smaller changes, while the game of this level is won."""
        for rung in reversed(range(trial.least)):
            level = self._play(trial.ladder[rung].problem, number)
            trial.promise = float(level.winning.cells.mean()) if level else 0.0
            if not (level and self._is_won(level)):
                break
            trial.least, self.telling_level = rung, min(self.telling_level, number)
        trial.level = number

    def _play(self, problem: Problem, number: int) -> "Level | None":
        self.session.report()
        if beyond_plain(problem) or (reduction := Reductions(problem).at(number + 1)).thin_zone:
            return None
        problem = reduction.problem
        specification = specify(problem)
        if not all(target.region for target in specification.targets):
            return None
        plant = Plant(problem)
        level = new_level(problem, plant, specification, number, specification.is_timed)
        self.work += plant.work + tuning.DIAGNOSIS_GAME_WORK
        return level

    def _is_won(self, level: "Level") -> bool:
        return level.share_by_moves > 0 if self.maximal else level.wins_start
