"""Which solver is tried when, and with how much work. Nothing else decides that.

The search goes in rounds, and in each round every solver that is not hopeless has a turn:

1. the quick solvers, whose certificates are small: legs by decomposition, then by funnels;
2. briefly, decomposition on validated sets, for what the floats misjudge;
3. the game, which gets better with time.

All of them need a plain problem, and so take their turns through `PlainTurns`. The search for a
small law does not. It goes before them or after them, as `planner/laws.py` finds its prospect.
The search for frames takes the place that `planner/frames.py` gives it.
Manoeuvres are sought where funnels fail: before the game if its grid is dear, and else after it.
A turn has a cap on its work, which grows from round to round. The clock only ends the search.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from certify.certificate.model import AnyCell, CellKind
from certify.deadline import OutOfTimeError
from certify.model.problem import SearchLimits
from certify.model.specification import Specification, objective_of, start_states, target_zones
from certify.sets.zones import all_bounded, subtract
from synth import tuning
from synth.planner.bounded_start import require_bounded_start
from synth.planner.composite import Composite, is_doomed_start
from synth.planner.drift import endless_drift
from synth.planner.frames import Place, place_of_frames
from synth.planner.laws import Prospect, prospect_of_a_law
from synth.planner.legs import Legs
from synth.planner.manoeuvres import suits_manoeuvres
from synth.planner.plain.turns import PlainTurns, Posed
from synth.solvers.decomposition import Decomposition
from synth.solvers.effort import Effort
from synth.solvers.frames import Frames
from synth.solvers.funnel import Funnels
from synth.solvers.game import Game
from synth.solvers.law import Laws
from synth.solvers.manoeuvres import Manoeuvres
from synth.solvers.protocol import Failure, Shortfall, Solution, Solver
from synth.solvers.session import Session

Result = TypeVar("Result")

_WRONG_ZONES = ("unsafe start", "start on obstacle")


def effort_of_round(number: int, limits: SearchLimits, search: str) -> Effort:
    """K, D, the breadth and the work of an attempt, for a turn that has no cap yet."""
    if search == "guided":
        length = min(tuning.FIRST_LENGTH * 2**number, tuning.MAX_LENGTH)
        depth = tuning.FIRST_DEPTH + tuning.DEPTH_STEP * number
    else:
        length = tuning.VALIDATED_LENGTH_STEP * (number + 1)
        depth = tuning.VALIDATED_FIRST_DEPTH + number
    return Effort(
        number,
        length=limits.max_length or length,
        depth=depth if limits.max_depth is None else limits.max_depth,
        breadth=min(tuning.FIRST_BREADTH * 2**number, tuning.MAX_BREADTH),
        work=math.inf,
        # With no waypoints there is no other solver to leave work to.
        attempt=_unit(number) if limits.waypoints else math.inf,
        search=search,
    )


def in_time(session: Session, action: Callable[[], Result]) -> Result | Failure:
    """What the action returns; or, if the time limit comes first, what was unfinished."""
    try:
        return action()
    except OutOfTimeError:
        return replace(session.unfinished, timed_out=True)


def take_turn(
    session: Session, solver: Solver[CellKind], effort: Effort
) -> Solution[CellKind] | Failure:
    """The solver's answer for the whole objective, within `effort.work` and the time limit."""
    with session.limited(effort.work):
        return in_time(session, partial(solver.solve, session, session.specification, effort))


class Schedule:
    """The solvers of one synthesis, and their turns."""

    def __init__(self, session: Session, game: bool = True) -> None:
        """Without `game`, its turns are left to the caller."""
        self.session, self.limits = session, session.problem.search
        is_guided, waypoints = session.search == "guided", self.limits.waypoints
        self.quick = Composite(Legs(Decomposition(), Funnels() if waypoints else None))
        self.validated = ValidatedRounds() if is_guided else None
        self.is_shared = is_guided and waypoints
        """Whether the quick solvers share the work. The paper's searches are never cut short."""
        self.is_small = len(session.problem.states) <= tuning.GAME_STATES
        self.is_whole = game
        """Whether only a controller for the whole start will do."""
        self.game = Game() if game and self.is_shared else None
        self.laws = Laws()
        self.frames, self.frames_place = Frames(), Place.NONE
        self.manoeuvres = Composite(Legs(Manoeuvres()))
        self.plain = PlainTurns()
        self.hopeless: list[Solver[AnyCell]] = []
        self.failure: Failure | None = None
        """The quick solvers' latest."""

    def solve(self, rounds: int = tuning.ROUNDS) -> Solution[AnyCell] | Failure:
        """A solution for the whole start; or the quick solvers' last failure, and the game's."""
        found = self.play_rounds(rounds)
        if isinstance(found, Solution):
            return found
        played = self.game.played if self.game and self.game.played.cells else None
        return replace(
            found,
            played=played,
            best=self.plain.best,
            sought=self.laws.sought,
            shortfall=self.shortfall,
        )

    @property
    def shortfall(self) -> Shortfall | None:
        """Of the frames, where the plant looks as if it needed them."""
        if self.frames_place is Place.BARRED:
            return Shortfall("angle")
        return self.frames.shortfall if self.frames_place.is_early else None

    def play_rounds(self, rounds: int) -> Solution[AnyCell] | Failure:
        if failure := in_time(self.session, self.obstruction) or in_time(
            self.session, self.place_frames
        ):
            return failure
        for number in range(rounds):
            for solver, effort in self.turns(number):
                found = take_turn(self.session, self.as_posed(solver), effort)
                if isinstance(found, Solution):
                    return found
                if found.timed_out:
                    return replace(self.failure or found, timed_out=True)
                self.note(solver, found, number)
            if not any(map(self.is_live, self.main_solvers())):
                break
        return self.failure or self.session.unfinished

    def obstruction(self) -> Failure | None:
        """What stands in the way of every solver. It may also be bad input, which is raised."""
        require_bounded_start(self.session)
        return endless_drift(self.session)

    def turns(self, number: int) -> Iterator[tuple[Solver[AnyCell], Effort]]:
        """Those of one round. Each cap is set only once the turns before it are over."""
        effort = effort_of_round(number, self.limits, self.session.search)
        yield from self.turn_of_frames(effort, Place.FIRST)
        if self.prospect is Prospect.ONLY:  # there are no quick solvers to wait for
            yield from self.turn_of_frames(effort, Place.SECOND, Place.BRIEF)
        if self.prospect in (Prospect.FIRST, Prospect.ONLY) and self.is_live(self.laws):
            yield self.laws, replace(effort, work=self.law_cap() * _unit(number))
        if self.prospect is Prospect.ONLY:
            yield from self.turn_of_frames(effort, Place.LAST)
            return
        if self.is_live(self.quick):
            yield self.quick, replace(effort, work=self.caps()[0] * _unit(number))
        yield from self.turn_of_frames(effort, Place.SECOND)
        is_grid_dear = len(self.session.problem.states) >= tuning.GAME_STATES
        if is_grid_dear:
            yield from self.turn_of_manoeuvres(effort)
        yield from self.turn_of_frames(effort, Place.BRIEF)
        if self.validated and self.is_live(self.validated):
            brief = tuning.VALIDATED_WORK * tuning.VALIDATED_GROWTH**number
            yield self.validated, replace(effort, work=brief)
        if self.game and self.is_live(self.game):
            yield self.game, replace(effort, work=self.caps()[1] * _unit(number))
        if not is_grid_dear:
            yield from self.turn_of_manoeuvres(effort)
        if self.prospect in (Prospect.LATE, Prospect.DEFERRED) and self.is_live(self.laws):
            yield self.laws, replace(effort, work=self.law_cap() * _unit(number))
        yield from self.turn_of_frames(effort, Place.LAST)

    def turn_of_frames(
        self, effort: Effort, *places: Place
    ) -> Iterator[tuple[Solver[AnyCell], Effort]]:
        """One, if this is their place in the round."""
        if self.frames_place in places and self.is_live(self.frames):
            is_short = self.frames_place in (Place.BRIEF, Place.LAST)
            cap = tuning.SHORT_TURN if is_short else tuning.LONG_TURN
            yield self.frames, replace(effort, work=cap * _unit(effort.round))

    def turn_of_manoeuvres(self, effort: Effort) -> Iterator[tuple[Solver[AnyCell], Effort]]:
        """One, if they suit. They win all of the start or nothing."""
        is_wanted = self.is_whole and self.is_shared and self.is_live(self.manoeuvres)
        if is_wanted and suits_manoeuvres(self.session, self.failure):
            yield self.manoeuvres, replace(effort, work=tuning.LONG_TURN * _unit(effort.round))

    def place_frames(self) -> None:
        """Frames win all of the start or nothing, so `--maximal` has no use for them."""
        if self.is_whole:
            self.frames_place = place_of_frames(self.session)

    @cached_property
    def prospect(self) -> Prospect:
        return prospect_of_a_law(self.session)

    def law_cap(self) -> float:
        """On a turn, in attempts. A sensor's error is what the other solvers bear worst."""
        if not self.is_whole:
            return 0  # still one attempt, since a part of the start is the likelier end
        is_likelier = self.prospect.is_likely and any(self.session.problem.error_bounds)
        return tuning.LONG_TURN if is_likelier else tuning.SHORT_TURN

    def main_solvers(self) -> list[Solver[AnyCell] | None]:
        """The search goes on while one of them has hope."""
        frames = self.frames if self.frames_place.is_early else None
        if self.prospect is Prospect.ONLY:
            return [frames, self.laws]
        laws = None if self.prospect is Prospect.NONE else self.laws
        return [frames, self.quick, self.game, laws]

    def as_posed(self, solver: Solver[AnyCell]) -> Solver[AnyCell]:
        """The solver, as one of the user's own problem."""
        plain: list[Solver | None] = [self.quick, self.validated, self.manoeuvres, self.game]
        return next((Posed(self.plain, each) for each in plain if each and each is solver), solver)

    def note(self, solver: Solver[AnyCell], failure: Failure, number: int) -> None:
        """Keeps what a turn's failure says of the solvers' hopes."""
        if failure.hopeless:
            self.hopeless.append(solver)
        if solver is self.laws and (self.prospect is Prospect.ONLY or not self.failure):
            self.failure = failure
        if solver is not self.quick:
            return
        self.failure = failure
        if self.is_settled(failure, number):
            self.hopeless.append(solver)
        if self.game and is_doomed_start(self.session.specification, failure):
            self.hopeless.append(self.game)
        if failure.reason in _WRONG_ZONES:
            self.hopeless += [self.laws, self.frames]

    def paving_efforts(self) -> list[Effort]:
        """For the turns of `--maximal`. A paving ends by itself, unless a game is waiting."""
        rounds = range(tuning.PAVING_ROUNDS)
        efforts = [effort_of_round(number, self.limits, self.session.search) for number in rounds]
        if self.is_small and self.maximal_methods() == ("paving", "game"):
            return [replace(efforts[0], work=tuning.SHORT_TURN * _unit(0))]
        return efforts

    def maximal_methods(self) -> tuple[str, ...]:
        """In the order in which `--maximal` tries them.

        A paving gives few cells where the start is only to be held, and copes with more states.
        """
        if not self.is_shared:
            return ("paving",)
        problem = self.session.problem
        # In states, not readings: a sensor error widens the start and narrows the targets.
        held = [box for zone in target_zones(problem).values() for box in zone]
        goal = objective_of(problem)
        is_held = goal.recurrent and not goal.is_timed
        is_invariance = is_held and not subtract(start_states(problem), held)
        return ("game", "paving") if self.is_small and not is_invariance else ("paving", "game")

    def caps(self) -> tuple[float, float]:
        """On a turn of the quick solvers and on one of the game, in attempts."""
        if not self.is_shared:
            return math.inf, 0
        if not self.is_small or self.game in self.hopeless:
            return tuning.LONG_TURN, tuning.SHORT_TURN
        # A route that only ran out of work is a better hope than a finer grid that is dear.
        is_dear = len(self.session.problem.states) == tuning.GAME_STATES
        if is_dear and self.failure and self.failure.reason == "route work":
            return tuning.SHORT_TURN, tuning.SHORT_TURN
        return tuning.SHORT_TURN, tuning.LONG_TURN

    def is_live(self, solver: Solver[AnyCell] | None) -> bool:
        return solver is not None and solver not in self.hopeless

    def is_settled(self, failure: Failure, number: int) -> bool:
        """Whether the problem's own limits leave the quick solvers nothing to grow."""
        limits = self.limits
        if limits.waypoints or limits.max_length is None:
            return False
        if failure.reason != "state" and limits.max_depth is None:
            return False
        return self.session.search != "guided" or number + 1 >= tuning.SETTLED_ROUNDS


class ValidatedRounds:
    """The rounds of `--search pruned`, with no waypoints, as far as its turns' work takes them."""

    def __init__(self) -> None:
        self.composite, self.round = Composite(Legs(Decomposition())), 0

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        limits = session.problem.search
        needs_cells = (specification.start, *specification.targets * specification.recurrent)
        if any(all_bounded(each.region) is None for each in needs_cells):
            return replace(session.unfinished, hopeless=True)
        is_fixed = limits.max_length is not None and limits.max_depth is not None
        while True:
            own = effort_of_round(self.round, limits, "pruned")
            own = replace(own, attempt=effort.work, haste=effort.haste)
            found = self.composite.solve(session, specification, own)
            if isinstance(found, Solution) or not session.work_left:
                return found
            self.round += 1
            if is_fixed or self.round >= tuning.ROUNDS:
                return replace(found, hopeless=True)


def _unit(number: int) -> float:
    """The work of one attempt in a round."""
    return float(tuning.ATTEMPT_WORK * tuning.WORK_GROWTH**number)
