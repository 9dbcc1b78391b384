"""What the user is told of a search for frames that has proved none."""

import math
from collections.abc import Iterator

from certify.model.problem import Problem
from certify.model.specification import objective_of
from synth.solvers.protocol import Shortfall

_TELLING = (0.05, 2.0)
"""The strains worth a figure. Below them it is noise, and above them the design was given up."""


def frames_account(problem: Problem, shortfall: Shortfall) -> str:
    """How far it got. All but a proof are estimates, and there is no proof."""
    if shortfall.step == "angle":
        return "Leaning boxes suit such a plant, but none may lean along a periodic state."
    if shortfall.step == "route":
        return "The search for leaning boxes found no route from the middle of the start."
    if shortfall.step == "proof":
        return "A chain of leaning boxes came close by a numerical estimate, but was not proved."
    sought = {
        "hold": "No leaning box was found that holds the plant at its equilibrium",
        "chain": "No chain of leaning boxes was found that carries the whole start",
    }[shortfall.step]
    if shortfall.axis is None or not _TELLING[0] < shortfall.strain < _TELLING[1]:
        return f"{sought}."
    factor, state = math.exp(shortfall.strain), problem.states[shortfall.axis]
    estimate = f"the best needed about {factor:.1f} times the room in {state}"
    return f"{sought}. By a numerical estimate, {estimate}."


def frames_advice(problem: Problem, shortfall: Shortfall) -> Iterator[str]:
    if shortfall.step == "angle":
        angles = " and ".join(problem.periodic)
        yield f"leave {angles} out of [periodic], and write the zones at the turn where a run ends"
        return
    if shortfall.axis is not None:
        yield f"widen the zones in {problem.states[shortfall.axis]}"
    if shortfall.step == "hold":
        yield "give the plant finer steps of input, a shorter period, or less uncertainty"
    elif shortfall.step == "route":
        yield "give the plant stronger modes, or more room"
    else:
        yield "narrow the start zone, or give the plant stronger modes or less uncertainty"
    if shortfall.step != "hold" and objective_of(problem).is_timed:
        yield "allow the objective more time"
