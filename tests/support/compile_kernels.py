"""Fills Numba's cache by playing one small game. `conftest.py` runs it before the first test."""

from certify.model.specification import specify
from synth.floats.plant import Plant
from synth.solvers.game.solver import new_level
from tests.support.problems import thermostat


def compile_kernels():
    problem = thermostat(objective={"start": "S", "visit": "R", "safe": "S"})
    level = new_level(problem, Plant(problem), specify(problem), 0)
    assert level.extraction.moves


if __name__ == "__main__":
    compile_kernels()
