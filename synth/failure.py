"""A failure, told so that it teaches: where, what stopped it, and what to change."""

import itertools
from collections.abc import Iterator, Sequence

from certify.model.problem import Problem
from certify.sets.boxes import Box, ZoneBox, show
from synth.patterns.finding import NearMiss
from synth.solvers.stuck import StuckError

_NO_SPLIT = ", so splitting will not help."
_ACCOUNTS = {
    "doomed": "From the single state {state}, every pattern leaves the safe zone or meets an "
    "obstacle in the float search{sensed}" + _NO_SPLIT,
    "state": "The single state {state} already has no pattern of length {length} or less in the "
    "float search{sensed}" + _NO_SPLIT,
    "depth": "It has no pattern of length {length} or less, and may not be halved again.",
    "work": "It has no pattern of length {length} or less, after many splits.",
    "time": "The search had not finished with it.",
    "route": "The float search found no route of any length from the single state {state}"
    + _NO_SPLIT,
    "orbit": "The float search found no route from the single state {state} that keeps returning"
    + _NO_SPLIT,
    "funnel": "A route leads from its centre, but no whole box could be kept on it near {state}.",
    "no room": "No part of this target is safe and clear of obstacles{sensed}.",
    "unsafe start": "These start states lie outside the safe zone{sensed}.",
    "start on obstacle": "These start states touch an obstacle{sensed}.",
}


class NotFoundError(Exception):
    """No controller was found, which does not prove that none exists."""

    def __init__(
        self, lines: Sequence[str], box: ZoneBox | None = None, controlled: Sequence[Box] = ()
    ) -> None:
        super().__init__("\n".join(lines))
        self.lines = tuple(lines)
        """The message: where it failed, what stopped it, and what to change."""
        self.box = box
        """The box that could not be controlled, if one is to blame."""
        self.controlled = tuple(controlled)
        """The boxes of the same stage that had a pattern by then."""


def explain(problem: Problem, stuck: StuckError, seconds: float) -> NotFoundError:
    lines = [f"{problem.name}: controller not found.", *_account(problem, stuck)]
    if stuck.plain and stuck.reason != "time":
        lines += ["Without waypoints:", *_account(problem, stuck.plain)]
    if stuck.timed_out or stuck.reason == "time":
        lines.append(f"The search ended at its time limit of {seconds:g} s.")
    lines += [
        "What to change:",
        *(f"  - {advice}" for advice in dict.fromkeys(_advice(problem, stuck))),
    ]
    return NotFoundError(lines, stuck.box, stuck.controlled)


def _account(problem: Problem, stuck: StuckError) -> Iterator[str]:
    leg = f", on the way to {stuck.target}" if stuck.target else ""
    yield f"  Not controlled: the box {show(stuck.box, problem.states)} of {stuck.source}{leg}."
    doomed = stuck.hopeless and stuck.reason == "state"
    yield "  " + _ACCOUNTS["doomed" if doomed else stuck.reason].format(
        state=_show_state(problem, stuck.state or stuck.box),
        length=stuck.length,
        sensed=", allowing for the sensor error" if any(problem.reading_error) else "",
    )
    if stuck.miss:
        yield f"  Nearest miss: {_describe(problem, stuck.miss)}."


def _show_state(problem: Problem, box: ZoneBox) -> str:
    middles = (float(low + high) / 2 for low, high in box)
    return (
        "("
        + ", ".join(f"{s} = {x:.6g}" for s, x in zip(problem.states, middles, strict=True))
        + ")"
    )


def _describe(problem: Problem, miss: NearMiss) -> str:
    names = tuple(problem.modes)
    runs = [(names[mode], len(list(run))) for mode, run in itertools.groupby(miss.pattern)]
    shown = [name if count == 1 else f"{name} ×{count}" for name, count in runs[:12]]
    pattern = (
        f"the pattern [{'; '.join(shown + ['...'] * (len(runs) > 12))}]" if runs else "each pattern"
    )
    if miss.cause == "enclosure" or miss.axis is None:
        return f"{pattern} has no enclosure: its flow blows up, or leaves a function's domain"
    verb = {
        "target": "misses the target",
        "safe": "leaves the safe zone",
        "obstacle": "enters an obstacle",
    }[miss.cause]
    excess = f"{verb} by {miss.amount:.3g} in {problem.states[miss.axis]}"
    if miss.in_proof:
        return f"{pattern} works in floats, but the enclosure width is too great: it {excess}"
    return f"{pattern} {excess}"


def _advice(problem: Problem, stuck: StuckError) -> Iterator[str]:
    limits, miss = problem.search, stuck.miss or (stuck.plain and stuck.plain.miss)
    if stuck.timed_out or stuck.reason == "time":
        yield "allow more time with --time-limit"
    if stuck.reason == "depth":
        yield "allow smaller cells with --max-depth"
    if stuck.reason in ("state", "depth", "funnel") and not stuck.hopeless and limits.max_length:
        yield "allow longer patterns with --max-length"
    if not limits.waypoints and not stuck.hopeless:
        yield "allow waypoints: remove `waypoints = false`"
    if miss and miss.in_proof:
        yield "try a method of higher order with --method"
    if stuck.reason == "no room" or (miss and miss.cause == "target"):
        yield "widen the target, or add a mode that drives the state there; check the modes' signs"
    if "start" in stuck.reason or (miss and miss.cause in ("safe", "obstacle")):
        yield "leave more room between this zone, the safe zone's edge and the obstacles"
    if miss and miss.cause == "enclosure":
        yield "keep the zones in the dynamics' domain; `switchcert enclose` names the term"
    if stuck.reason in ("state", "funnel", "work"):
        yield "shorten the period, or narrow the uncertainty, if the plant allows"
    if stuck.reason != "no room":
        yield "certify the part of the start zone that can be won, with --maximal"
