"""Two variants of the plant in floats: one that runs backward, and one with finer steps.

Each has a count of work of its own, which its user must pass on.
"""

import copy
from dataclasses import replace

from certify.model.problem import Problem
from synth.floats.modes import ModeGroup, group_modes
from synth.floats.plant import Plant
from synth.tuning import manoeuvres as tuning


def backward(problem: Problem, plant: Plant) -> Plant:
    """The plant in backward time."""
    return _twin(replace(problem, period=-problem.period), plant, 1)


def precise(problem: Problem, plant: Plant) -> Plant:
    """The plant with steps so fine that a long unstable stretch does not blow up their errors."""
    return _twin(problem, plant, tuning.FINER_STEPS)


def _twin(problem: Problem, plant: Plant, refinement: int) -> Plant:
    twin = copy.copy(plant)
    twin.work, twin.groups = 0, group_modes(problem)
    for group, original in zip(twin.groups, plant.groups, strict=True):
        if isinstance(group, ModeGroup) and isinstance(original, ModeGroup):
            group.steps = refinement * original.steps
    return twin
