"""A small unstable plant, for the search for frames."""

from synth.floats.plant import Plant
from synth.solvers.frames.errand import Errand
from tests.support.plants import plant


def wheel(pull="30*a", objective=None, **tables):
    """A wheel that balances a pendulum. With a linear `pull` it is quick to prove."""
    zones = {
        "tilted": {"a": [0.04, 0.08], "w": [-0.05, 0.05], "spin": [-5, 5]},
        "upright": {"a": [-0.1, 0.1], "spin": [-150, 150]},
        "limits": {"a": [-0.3, 0.3], "spin": [-400, 400]},
    }
    dynamics = {"a": "w", "w": f"{pull} - 12*torque", "spin": "900*torque"}
    goal = {"start": "tilted", "safe": "limits"} | (objective or {"stay": "upright"})
    modes = {"left": {"torque": -1}, "rest": {"torque": 0}, "right": {"torque": 1}}
    return plant(0.02, dynamics, **{"modes": modes, "zones": zones, "objective": goal} | tables)


def errand_for(problem):
    return Errand(problem, Plant(problem))
