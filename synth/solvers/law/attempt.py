"""One attempt: the best values on one mesh, and ever larger laws that are fitted to them."""

from collections.abc import Iterator

import numpy as np

from certify.certificate.law import Law
from certify.sets.boxes import Zone, everywhere
from certify.sets.zones import erode
from synth.closure.trials import Trial, try_law
from synth.floats.program import Array
from synth.solvers.law.costs import Costs, Depth
from synth.solvers.law.gates import find_gate
from synth.solvers.law.learning import Learner
from synth.solvers.law.moves import Moves
from synth.solvers.law.stages import Layout
from synth.solvers.law.survey import Survey
from synth.solvers.law.values import Values
from synth.solvers.law.words import Words
from synth.solvers.protocol import Sought
from synth.tuning import law as tuning


class Attempt:
    def __init__(self, survey: Survey, number: int) -> None:
        """Later ones have finer meshes, shorter words and more modes, and strike other balances."""
        self.setting = survey.setting
        self._motion = survey.terrain.motion
        laps, place = divmod(number, len(tuning.VARIATIONS))
        self.variation = tuning.VARIATIONS[place]
        self.mesh = survey.mesh(tuning.POINT_GROWTH**number)
        stride = max(1, int(survey.stride / 2 ** (self.variation.halvings + laps / 2)))
        modes = survey.modes(tuning.MORE_MODES * number)
        self.words = Words(self.setting.problem, modes, stride, self.variation.remembers)
        self.horizon = survey.horizon(self.words) * (1 + laps)
        self._growth = tuning.SPLIT_GROWTH**number
        self.size = min(tuning.FIRST_SIZE * tuning.SIZE_GROWTH**number, tuning.LARGEST_SIZE)
        """The most that a first proof may have: see `Closure.size`."""

    def learner(self, starts: Array, whole: bool) -> Learner | Sought:
        """For these starts; or, if not for the `whole`, for those of them that the values win."""
        setting = self.setting
        costs = Costs(setting, self.mesh.points, self.variation.caution, self._motion)
        if not self.words.are_usable:
            return Sought("no word")
        gates = self._gates(costs)
        if lacking := [label for label, gate in gates.items() if not gate]:
            return Sought("no gate", zone=lacking[0])
        if gates:
            costs.targets = [
                Depth(setting, self._sure(g), self.mesh.points) for g in gates.values()
            ]
        values = Values(Moves(setting, self.mesh, self.words, costs, self.horizon))
        is_won = values.outlook(starts) < values.hopeless
        if not (is_won.all() if whole else is_won.any()):
            return Sought("values", share=float(is_won.mean()))
        starts = starts[:, is_won]
        layout = Layout(setting.problem, self.words, values.best_first(starts), gates)
        return Learner(values, layout, starts)

    def laws(self, learner: Learner) -> Iterator[tuple[Law, Array]]:
        """Ever larger ones, each with what it loses from each start, against the best values.

        A loss of 1 is that of a run which never meets the objective.
        """
        outlook = learner.best.outlook(learner.starts)
        for splits in tuning.SPLITS:
            more = tuning.SPLITS_PER_TREE * (len(learner.layout.places) - 1) if splits else 0
            learner.improve(round(self._growth * splits) + more)
            periods = min(self.horizon, learner.values.sweeps * self.words.stride)
            losses = (learner.costs(learner.starts) - outlook) / (periods + outlook.max())
            yield learner.law(), losses

    def trial(self, law: Law, learner: Learner, starts: Array) -> Trial:
        longest = max(tuning.TRIAL_TIME * learner.best.outlook(starts).max(), 2 * self.horizon)
        return try_law(self.setting, law, starts, int(self.horizon), int(longest))

    def _gates(self, costs: Costs) -> dict[str, Zone]:
        """With one zone to visit, it is the parts that show a visit, and there need be no gate."""
        objective, points = self.setting.objective, self.mesh.points
        labels = list(dict.fromkeys(objective.targets))
        if objective.recurrent and len(labels) < 2:
            return {}
        clearance = costs.clearance(points) / costs.band
        centres = [_middle(points, np.minimum(depth(points), clearance)) for depth in costs.targets]
        pairs = zip(labels, centres, strict=True)
        return {label: find_gate(self.setting, label, centre) for label, centre in pairs}

    def _sure(self, gate: Zone) -> Zone:
        """The states that read as within the gate whatever the error; or else the gate itself."""
        problem = self.setting.problem
        errors = [error if error < np.inf else 0 for error in problem.error_bounds]
        return tuple(box + everywhere(len(problem.outputs)) for box in erode(gate, errors) or gate)


def _middle(points: Array, depths: Array) -> Array:
    """The one in the middle of the deepest."""
    deepest = points[:, depths >= depths.max() - tuning.NEARLY_AS_DEEP]
    offsets = (deepest - deepest.mean(axis=1, keepdims=True)) / np.ptp(points, axis=1)[:, None]
    middle: Array = deepest[:, np.abs(offsets).sum(axis=0).argmin()]
    return middle
