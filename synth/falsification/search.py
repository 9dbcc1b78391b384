"""The search for a run that breaks the objective.

Many extreme runs go first, then runs that branch, and then the worst of those are made worse.
A rough model guides all that. Only what the accurate simulator confirms is ever reported.
The work is counted in periods, so the same input gives the same run.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.sets.boxes import ZoneBox
from certify.sets.numbers import to_float
from synth.control.controller import Controller
from synth.falsification import aims
from synth.falsification.branching import Branching
from synth.falsification.conditions import SAMPLES, Conditions
from synth.falsification.decisions import is_clear_cut
from synth.falsification.fleet import Course
from synth.falsification.laps import endless_runs
from synth.falsification.lookup import Lookup
from synth.falsification.motion import Motion
from synth.falsification.replay import Replay, replay
from synth.falsification.rigour import is_proved
from synth.falsification.scripts import Choices, Scripts
from synth.falsification.sweeps import Outcome, Record, Records, affordable, sweep
from synth.falsification.variants import complexity, mutants, simpler
from synth.floats.plant import Plant
from synth.tuning import falsification as tuning
from synth.tuning.falsification import Effort


class Lead(NamedTuple):
    """True states at which a proof was lost, as the controller came to this stage."""

    stage: str
    box: ZoneBox


def is_sure(found: Replay) -> bool:
    """Whether its breach is neither just lateness nor the work of rounding."""
    trace, breach = found.trace, found.breaches[0]
    return breach.is_certain and (is_clear_cut(trace, breach) or is_proved(trace, breach))


class Search:
    def __init__(
        self,
        controller: Controller,
        effort: Effort,
        leads: Sequence[Lead] = (),
        is_tied: Callable[[Replay], bool] = lambda _: False,
    ) -> None:
        """A run that `is_tied` is given only if no other is found."""
        self._controller, self._certificate = controller, controller.certificate
        self._effort, self._leads, self._is_tied = effort, leads, is_tied
        self._records = Records()
        self.periods = 0
        """Of the runs that it tries."""
        self.slow: Conditions | None = None
        """A run that ends before it has met a goal. It might yet, so it shows nothing for sure."""
        self.is_out_of_time = False
        self._borderline: Replay | None = None
        """A run that floats cannot follow, or that fails after a decision made by rounding."""
        self._tied: Replay | None = None

    def _prepare(self) -> None:
        """Not in `__init__`, since the time may run out meanwhile."""
        problem, effort = self._certificate.problem, self._effort
        plant = Plant(problem)
        pieces = min(plant.samples, effort.pieces) if problem.disturbances else 1
        self._lookup = Lookup(self._certificate)
        self._course = Course(
            self._certificate, plant, self._lookup, Motion(problem, plant, pieces)
        )
        self._choices = Choices(problem, plant, pieces, [lead.box for lead in self._leads])
        self.periods = self._horizon()
        self._course.patience = self._patience()

    @np.errstate(all="ignore")
    def find(self, simplifies: bool = True) -> Replay | None:
        """A run that surely breaks a promise, if one is found before the work or the time ends."""
        try:
            self._prepare()
            for candidate in itertools.islice(self._candidates(), self._effort.replays):
                if isinstance(candidate, Conditions):
                    if found := self._confirmed(candidate):
                        return found
                elif found := self._confirmed(self._with_aftermath(candidate)):
                    return self._simplified(candidate, found) if simplifies else found
        except deadline.OutOfTimeError:
            self.is_out_of_time = True
        return self._tied

    def suspect(self) -> Replay | None:
        """A run that may well be a counterexample: a borderline one, or else the `slow` one."""
        if self._borderline:
            return self._borderline
        try:
            found = self._replay(self.slow) if self.slow else None
        except deadline.OutOfTimeError:
            return None
        return found if found and found.breach else None

    def came_to(self, lead: int) -> bool:
        """Whether any run has come to the lead with this number."""
        if not self._records.of:
            return False
        first = len(self._course.kinds) - len(self._course.aims)
        return self._records.room(first + lead) <= 0

    def _horizon(self) -> int:
        """Long enough for the deadlines, for some patterns, and for the slowest state to move."""
        course, effort = self._course, self._effort
        goal, period = course.goal, course.problem.period
        times = (goal.within or 0) + 2 * (goal.every or 0)
        motion = course.plant.motion[:, 0]
        crossing = (course.scale[motion > 0] / motion[motion > 0]).max(initial=0)
        wanted = max(
            tuning.FEWEST_PERIODS,
            tuning.PATTERNS_IN_A_RUN * int(self._lookup.lengths.max()),
            min(tuning.CROSSINGS_IN_A_RUN * crossing, effort.periods),
        )
        due = min(to_float(Fraction(times) / period), effort.periods)
        return min(math.ceil(effort.stretch * wanted + due), effort.periods)

    def _patience(self) -> float:
        """A run is not slow while the problem gives it time, if the search can wait so long."""
        goal, period = self._course.goal, self._course.problem.period
        allowed = max(goal.within or 0, goal.every or 0) / period
        least = tuning.SETTLED_BY * self.periods
        return max(least, float(allowed)) if allowed < self.periods else least

    def _candidates(self) -> Iterator[Scripts | Conditions]:
        """A script ends in the period in which it looks to break a promise."""
        course, choices, effort = self._course, self._choices, self._effort
        scripts = choices.draw(affordable(tuning.RUNS, self.periods, choices), self.periods)
        if not scripts.boxes.size:
            return
        course.aim_at(self._lasting_aims())
        outcome = sweep(course, choices, scripts, is_hasty=True)
        if np.isfinite(outcome.broken).any():
            yield from self._broken(scripts, outcome)
            outcome = sweep(course, choices, scripts)  # those were false alarms
        yield from self._broken(scripts, outcome)
        yield from self._endless()
        course.aim_at([*self._lasting_aims(), *aims.some(self._rules_not_taken())])
        for _ in range(effort.branchings if choices.has_inputs else 0):
            periods = min(self.periods, effort.branching_periods)
            branching = Branching(course, choices, effort.branching_runs, periods)
            yield from itertools.islice(
                branching.broken_runs(self._records), tuning.TRIES_OF_A_PASS
            )
        yield from self._climb()
        yield from self._endless()
        yield from self._close_calls()

    def _lasting_aims(self) -> list[aims.Aim]:
        certificate, lookup = self._certificate, self._lookup
        leads = [aims.in_stage(certificate, lookup, *lead, False) for lead in self._leads]
        return [*leads, *aims.some(aims.gaps(certificate, lookup))]

    def _rules_not_taken(self) -> Iterator[aims.Aim]:
        for (stage, cell), is_taken in zip(self._lookup.rules, self._course.is_taken, strict=False):
            if not is_taken:
                yield aims.in_stage(self._certificate, self._lookup, stage.name, cell.box, True)

    def _broken(self, scripts: Scripts, outcome: Outcome) -> Iterator[Scripts]:
        """Two of the runs that broke a promise. The others are recorded."""
        self._records.note(scripts, outcome)
        if (runs := np.flatnonzero(np.isfinite(outcome.broken))).size:
            costs = complexity(self._choices, scripts.take(runs), outcome.broken[runs])
            # The simplest is the likeliest to lie just on a threshold, so a middling one follows.
            order = runs[np.argsort(costs, kind="stable")]
            minded = self._course.minds_lost_runs
            for run in dict.fromkeys(order[[0, len(order) // 2]].tolist()):
                if minded != self._course.minds_lost_runs:  # the second is most likely lost too
                    return
                yield scripts.take([run]).lasting(int(outcome.broken[run]) + 1)

    def _climb(self) -> Iterator[Scripts]:
        """Makes the closest call of each concern closer, for as long as that goes on well."""
        course, records = self._course, self._records
        end = course.periods_run + self._effort.climbing
        stalls = dict.fromkeys(range(len(course.kinds)), 0)
        while course.periods_run < end:
            concerns = [
                c for c in records.of if stalls[c] < self._effort.stalls and self._may_close(c)
            ]
            if not concerns:
                return
            concern = min(concerns, key=lambda c: (stalls[c], records.room(c)))
            record = records.of[concern]
            periods = min(self.periods, self._with_grace(record.period + 1, concern))
            if course.periods_run + periods > end:
                stalls[concern] = self._effort.stalls
                continue
            runs = affordable(tuning.RUNS, periods, self._choices)
            scripts = mutants(self._choices, record.script.lasting(periods), record.period, runs)
            yield from self._broken(scripts, sweep(course, self._choices, scripts))
            stalls[concern] += records.room(concern) > tuning.GOOD_PROGRESS * record.room

    def _may_close(self, concern: int) -> bool:
        """An aim that is hit, or a goal that is late, leaves nothing to gain."""
        return self._course.kinds[concern] == "promise" or self._records.room(concern) > 0

    def _with_grace(self, periods: int, concern: int | None = None) -> int:
        """Somewhat longer. What comes of hitting an aim may take longer still to show."""
        is_aim = concern is not None and self._course.kinds[concern] == "aim"
        after = tuning.PATTERNS_IN_A_RUN * int(self._lookup.lengths.max()) if is_aim else 0
        return math.ceil(periods * tuning.GRACE) + tuning.GRACE_PERIODS + after

    def _endless(self) -> Iterator[Conditions]:
        """Each record of a late goal is used up."""
        for concern in self._course.rows("goal").tolist():
            if self._records.room(concern) < -tuning.TRESPASS and not self.slow:
                slow: Record = self._records.of.pop(concern)
                runs = endless_runs(self._course, self._choices, slow, self._effort.periods)
                for run in itertools.islice(runs, tuning.TRIES_OF_A_PASS):
                    conditions = self._choices.exact(run.script, run.periods, run.loop)
                    if run.repeats:
                        yield conditions
                    else:
                        self.slow = conditions

    def _close_calls(self) -> Iterator[Scripts]:
        """The rough model may be just too kind to them, above all between its samples."""
        for concern in self._course.rows("promise").tolist():
            if self._records.room(concern) < self._effort.close_call:
                record = self._records.of[concern]
                yield record.script.lasting(record.period + 1)

    def _with_aftermath(self, script: Scripts) -> Conditions:
        """The run goes on a little, so that its breach grows and a plot shows it."""
        periods = len(script.inputs)
        return self._choices.exact(script, self._with_grace(periods))

    def _confirmed(self, conditions: Conditions) -> Replay | None:
        found = self._replay(conditions)
        if found.is_broken and is_sure(found):
            if not self._is_tied(found):
                return found
            self._tied = self._tied or found
            return None
        if found.trace.failure:  # which is slow to find out, so once will do
            self._course.minds_lost_runs = False
        if found.is_broken or found.trace.failure:
            self._borderline = self._borderline or found
        return None

    def _replay(self, conditions: Conditions) -> Replay:
        samples = max(self._course.plant.samples, tuning.ROWS_OF_A_REPLAY // conditions.periods)
        return replay(self._controller, replace(conditions, samples=min(samples, SAMPLES)))

    def _simplified(self, script: Scripts, found: Replay) -> Replay:
        """A run with fewer steps and shorter numbers, if one is confirmed too."""
        course, choices, best = self._course, self._choices, script
        cost = complexity(choices, script, np.array([len(script.inputs) - 1.0]))[0]
        end, stalls = course.periods_run + tuning.SIMPLIFYING, 0
        try:
            while course.periods_run < end and stalls < tuning.STALLS_OF_SIMPLIFYING:
                periods = self._with_grace(len(best.inputs))
                runs = affordable(tuning.RUNS, periods, choices)
                scripts = simpler(choices, best.lasting(periods), runs)
                broken = sweep(course, choices, scripts).broken
                costs = complexity(choices, scripts, broken)
                run = int(costs.argmin())
                stalls += costs[run] > cost - tuning.LEAST_SIMPLIFICATION
                if costs[run] < cost:
                    best, cost = scripts.take([run]).lasting(int(broken[run]) + 1), costs[run]
            return found if best is script else self._confirmed(self._with_aftermath(best)) or found
        except deadline.OutOfTimeError:
            return found
