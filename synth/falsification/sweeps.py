"""Running scripts from beginning to end, and what comes of them."""

from typing import NamedTuple

import numpy as np

from synth.falsification.fleet import Course
from synth.falsification.scripts import Choices, Scripts
from synth.floats.program import Array, Indices
from synth.tuning import falsification as tuning


class Outcome(NamedTuple):
    room: Array
    """The least of each concern and run."""
    when: Indices
    """The period in which it was least."""
    broken: Array
    """For each run, the period in which it first broke a promise; infinite if it kept all."""


def sweep(course: Course, choices: Choices, scripts: Scripts, is_hasty: bool = False) -> Outcome:
    """A run that has broken a promise goes no further. If `is_hasty`, the others soon end too."""
    fleet = course.launch(scripts.fixed, choices.is_start(scripts.fixed))
    shape, promises = (len(course.kinds), len(scripts.boxes)), course.rows("promise")
    least, when, broken = (
        np.full(shape, np.inf),
        np.zeros(shape, np.intp),
        np.full(shape[1], np.inf),
    )
    for period, inputs in enumerate(scripts.inputs):
        room = course.advance(fleet, period, inputs)
        when[room < least] = period
        np.minimum(least, room, out=least)
        is_broken = (room[promises] < -tuning.TRESPASS).any(axis=0)
        broken[is_broken] = period
        fleet.is_going &= ~is_broken
        is_enough = is_hasty and period > tuning.GRACE * broken.min() + tuning.PERIODS_FOR_RIVALS
        if is_enough or not fleet.is_going.any():
            break
    return Outcome(least, when, broken)


class Record(NamedTuple):
    """The run that has had the least room on a concern."""

    room: float
    period: int
    script: Scripts


class Records:
    """One for each concern that any run has had a finite room on."""

    def __init__(self) -> None:
        self.of: dict[int, Record] = {}

    def room(self, concern: int) -> float:
        return self.of[concern].room if concern in self.of else np.inf

    def note(self, scripts: Scripts, outcome: Outcome) -> None:
        """Runs that broke a promise do not count: those are tried at once."""
        rooms = np.where(np.isinf(outcome.broken), outcome.room, np.inf)
        for concern, run in enumerate(rooms.argmin(axis=1).tolist()):
            if (room := float(rooms[concern, run])) < self.room(concern):
                period = int(outcome.when[concern, run])
                self.of[concern] = Record(room, period, scripts.take([run]))


def affordable(runs: int, periods: int, choices: Choices) -> int:
    """As many of these runs as leave their scripts a modest size."""
    return max(
        tuning.FEWEST_RUNS, min(runs, tuning.SIZE_OF_SCRIPTS // (periods * len(choices.low)))
    )
