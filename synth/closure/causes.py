"""The ways in which a graph of parts can fail to show the objective."""

from certify.model.problem import Problem
from certify.model.specification import objective_of
from certify.reader.suggest import quote
from certify.sets.numbers import spell

_ACCOUNTS = {
    "lost": "a flow has no enclosure, or may go far beyond all the zones",
    "no rule": "a reading may come for which the controller has no rule",
    "cycle": "a run may go on for ever and never {arrive} {zone}",
    "leak": "a run may leave {zone} again and again",
    "unsettled": "a run may leave {zone} after any length of time",
    "within": "a run may take {time} to {arrive} {zone}",
    "every": "there may be {time} between two visits of {zone}",
}


def describe(problem: Problem, cause: str, zone: str, periods: int) -> str:
    """It names only what the problem asks for. A stop out of place is a flaw, and no fault."""
    goal, switching = objective_of(problem), problem.switching
    if cause == "unsafe":
        mishaps = [f"leave {quote(goal.safe)}"] if goal.safe else []
        mishaps += [f"touch {quote(label)}" for label in goal.avoid]
        return "a run may " + " or ".join(mishaps or ["stop out of place"])
    if cause == "switching":
        breaches = ["end a mode before its `min_time`"] if switching.holds else []
        breaches += ["join a pair that `forbid` names"] if switching.forbid else []
        return "a run may " + " or ".join(breaches)
    time = f"{spell(periods * problem.period)} {problem.time_unit or ''}".strip()
    arrive = {goal.stay: "settle in", goal.reach: "stop in"}.get(zone, "begin a pattern in")
    return _ACCOUNTS[cause].format(zone=quote(zone), time=time, arrive=arrive)
