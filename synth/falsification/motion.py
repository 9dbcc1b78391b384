"""One period of many runs, each with a mode, parameters and disturbances of its own."""

from dataclasses import replace

import numpy as np

from certify.model.problem import Problem
from synth.floats.modes import ModeGroup, group_modes
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.tuning import falsification as tuning

_NONE = np.zeros((0, 1))


class Motion:
    """A period is cut into `pieces`, in each of which the disturbances are constant.

    A flow shares its parameters and disturbances among all its runs, so here they are states.
    """

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem, plant: Plant, pieces: int) -> None:
        constants = (*problem.parameters, *problem.disturbances)
        extended = replace(
            problem,
            states=(*problem.states, *constants),
            period=problem.period / pieces,
            dynamics={**problem.dynamics, **dict.fromkeys(constants, "0")},
            parameters={},
            disturbances={},
        )
        self.pieces, self._samples = pieces, -(-plant.samples // pieces)
        self._groups = group_modes(extended)
        for group, known in zip(self._groups, plant.groups, strict=True):
            if isinstance(group, ModeGroup) and isinstance(known, ModeGroup):
                group.steps = -(-tuning.FINER_STEPS * known.steps // pieces)

    def path(self, states: Array, modes: Indices, parameters: Array, felt: Array) -> Array:
        """As (states, instants, runs), with both ends. `felt` is (pieces, disturbances, runs)."""
        count, runs = states.shape
        path = np.empty((count, self.pieces * self._samples + 1, runs))
        path[:, 0] = states
        for piece, disturbances in enumerate(felt):
            first = piece * self._samples
            values = np.concatenate([path[:, first], parameters, disturbances])[None]
            ahead = path[:, first + 1 : first + 1 + self._samples]
            for group in self._groups:
                members = np.isin(modes, group.modes) if len(self._groups) > 1 else slice(None)
                if (own := np.searchsorted(group.modes, modes[members])).size:
                    flow = group.flow(values[..., members], _NONE, _NONE, self._samples, own)
                    ahead[..., members] = flow[0, 1:, :count, 0].swapaxes(0, 1)
        return path
