"""Runs that branch in every period, of which a varied few go on.

Those that are kept spread over all that can be reached, out to its edge. So this finds what takes
one well-timed misreading after another, which no run of independent draws would show.
"""

from collections.abc import Iterator

import numpy as np

from synth.falsification.fleet import Course, Fleet
from synth.falsification.scripts import Choices, Scripts
from synth.falsification.sweeps import Record, Records, affordable
from synth.floats.program import Array, Indices
from synth.tuning import falsification as tuning


class Branching:
    def __init__(self, course: Course, choices: Choices, runs: int, periods: int) -> None:
        self._course, self._choices, self._periods = course, choices, periods
        self._runs, self._draws = affordable(runs, periods, choices), choices.draws
        self._boxes, self._fixed = choices.draw_fixed(self._runs)
        self._history: list[tuple[Indices, Array]] = []
        """For each period, the parent and the inputs of each run that was kept."""
        self._cells = float(tuning.FIRST_CELLS)
        """Along each axis of the grid that tells runs apart. It adapts to their number."""

    def broken_runs(self, records: Records) -> Iterator[Scripts]:
        """Each ends in the period in which it breaks a promise. The closest calls are recorded."""
        course, promises = self._course, self._course.rows("promise")
        fleet = course.launch(self._fixed, self._choices.is_start(self._fixed))
        inputs = self._choices.draw_inputs(len(self._boxes))
        least = np.array([records.room(concern) for concern in range(len(course.kinds))])
        closest: dict[int, tuple[int, int, Array]] = {}
        for period in range(self._periods):
            parents = np.resize(np.arange(inputs.shape[1]), tuning.BRANCHES * self._runs)
            fleet = fleet.take(parents)
            inputs = self._new_inputs(fleet, inputs, parents)
            room = course.advance(fleet, period, inputs)
            excess = room[promises].min(axis=0)
            if (is_broken := excess < -tuning.TRESPASS).any():
                run = excess.argmin()
                yield self._script(period, parents[run], inputs[:, run])
                room[:, is_broken], fleet.is_going[is_broken] = np.inf, False
            for concern in np.flatnonzero(room.min(axis=1) < least).tolist():
                run = room[concern].argmin()
                least[concern] = room[concern, run]
                closest[concern] = period, parents[run], inputs[:, run].copy()
            if not fleet.is_going.any():
                break
            kept = self._varied(fleet, period, room)
            fleet, inputs = fleet.take(kept), inputs[:, kept]
            self._history.append((parents[kept], inputs))
        for concern, end in closest.items():
            records.of[concern] = Record(float(least[concern]), end[0], self._script(*end))

    def _new_inputs(self, fleet: Fleet, earlier: Array, parents: Indices) -> Array:
        """The first child of each run keeps its inputs, and some others misread toward an aim."""
        choices, aims, count = self._choices, self._course.aims, self._choices.states
        inputs = choices.draw_inputs(len(parents))
        if aims:
            aiming = slice(-int(tuning.SHARE_OF_AIMED * len(parents)), None)
            states = fleet.states[:, aiming]
            errors = aims.errors_toward(
                self._draws.integers(len(aims), size=(states.shape[1],)), states
            )
            inputs[-count:, aiming] = errors.clip(choices.low[-count:], choices.high[-count:])
        inputs[:, : earlier.shape[1]] = earlier
        return inputs

    @np.errstate(all="ignore")
    def _varied(self, fleet: Fleet, period: int, room: Array) -> Indices:
        """Those with the least room, the outermost, and one from each cell of a grid."""
        (going,) = np.nonzero(fleet.is_going)
        waits = period - fleet.visited.clip(min=0)
        traits = np.concatenate([fleet.states, waits, fleet.parameters])[:, going]
        low, extent = traits.min(axis=1, keepdims=True), np.ptp(traits, axis=1, keepdims=True)
        traits = np.nan_to_num((traits - low) / extent) - 0.5
        directions = self._draws.normal(size=(tuning.DIRECTIONS, len(traits)))
        directions = np.concatenate([directions, np.eye(len(traits)), -np.eye(len(traits))])
        # Runs that differ only in the rule that they have just taken must all have a chance.
        jitter = tuning.JITTER * self._draws.random(len(going))
        outermost = (directions @ traits + jitter).argmax(axis=1)
        tightest = (room[:, going] + jitter).argmin(axis=1)

        cells = np.floor(traits[: len(traits) - len(fleet.parameters)] * self._cells)
        memory = fleet.places[going] * len(self._course.lookup.lists) + fleet.lists[going]
        keys = self._draws.random(len(cells)) @ cells + memory * self._draws.random()
        order = np.argsort(-(traits**2).sum(axis=0), kind="stable")
        spread = order[np.unique(keys[order], return_index=True)[1]]
        growth = tuning.GRID_GROWTH if len(spread) < self._runs else 1 / tuning.GRID_GROWTH
        self._cells = float(np.clip(self._cells * growth, 1, self._runs))
        spread = self._draws.permutation(spread)[: self._runs]
        return np.asarray(going[np.unique(np.concatenate([tightest, outermost, spread]))])

    def _script(self, period: int, parent: int, last: Array) -> Scripts:
        rows = [last]
        for parents, inputs in reversed(self._history[:period]):
            rows.append(inputs[:, parent])
            parent = parents[parent]
        return Scripts(
            self._boxes[[parent]], self._fixed[:, [parent]], np.array(rows[::-1])[..., None]
        )
