"""What the user is told of a search for a small law that has proved none."""

from collections.abc import Iterator

from certify.model.problem import Problem
from certify.model.specification import objective_of
from synth.closure.causes import describe
from synth.solvers.protocol import Sought

_FAILED_RUNS = {
    "unsafe": "Some of the others were not safe.",
    "slow": "The others were safe, but some took too long.",
    "unsettled": "The others were safe, but had not met it for good when the trial ended.",
}


def law_account(problem: Problem, sought: Sought) -> str:
    """How far it got. Only a proof is more than an estimate, and there is none."""
    percent = f"{int(100 * sought.share)} %"
    if sought.step == "no word":
        return "The search found no order of the modes that keeps to [switching] for ever."
    if sought.step == "no gate":
        return f"No box of readings was found that proves the state to be safely in {sought.zone}."
    if sought.step == "values":
        return (
            "In floats, even a controller that knew the whole state exactly kept safe from only "
            f"{percent} of the starts that were tried."
        )
    if sought.step == "runs" and not sought.cause:
        return "In floats, no law that was fitted to the readings met the objective."
    if sought.step == "runs":
        return (
            f"The best law met the objective in {percent} of its simulated runs. "
            f"{_FAILED_RUNS[sought.cause]}"
        )
    fault = describe(problem, sought.cause, sought.zone, sought.periods)
    return (
        "A law met the objective in all its simulated runs, but was not proved: as far as its "
        f"parts were cut, {fault}."
    )


def law_advice(problem: Problem, sought: Sought) -> Iterator[str]:
    if sought.step == "no word":
        yield "leave some mode that may follow itself, or a cycle of modes, out of `forbid`"
    if sought.step == "no gate":
        yield f"make {sought.zone} wider than twice the sensor's error in each state that it bounds"
        if not all(problem.measured):
            yield "a stop or a count of visits needs readings: `stay` needs none, so ask for that"
    if sought.step == "values":
        yield "widen the safe zone, or give the plant stronger modes or less uncertainty"
    if sought.cause in ("slow", "within", "every"):
        goal = objective_of(problem)
        times = {"within": goal.within, "every": goal.every}
        given = [key for key, time in times.items() if time is not None]
        keys = given if sought.cause == "slow" else [sought.cause]
        yield "allow more time in " + " or ".join(f"`{key}`" for key in keys)
    elif sought.step in ("runs", "proof"):
        yield "widen the zones, or give the plant less uncertainty or a shorter period"
