"""A failure, told so that it teaches: where, what stopped it, and what to change."""

import itertools
from collections.abc import Iterator, Sequence

from certify.model.problem import Problem
from certify.model.specification import objective_of
from certify.sets.boxes import Box, ZoneBox, show
from certify.sets.numbers import spell
from synth.frame_failure import frames_account, frames_advice
from synth.law_failure import law_account, law_advice
from synth.patterns.finding import NearMiss
from synth.solvers.protocol import Diagnosis, Failure, Played, Times
from synth.tuning.law import MOST_STATES

_RUNS_SHOWN = 12
_NO_SPLIT = ", so splitting will not help."
_ONLY_A_LAW = f". Only the search for a small law takes that, with at most {MOST_STATES} states."
_ACCOUNTS = {
    "doomed": "From the single state {state}, every pattern leaves the safe zone or meets an "
    "obstacle in the float search{sensed}" + _NO_SPLIT,
    "state": "The single state {state} already has no pattern of length {length} or less in the "
    "float search{sensed}" + _NO_SPLIT,
    "depth": "No pattern of length {length} or less was found for it, and it may not be halved "
    "again.",
    "work": "No pattern of length {length} or less had been found for it when its share of the "
    "work ran out.",
    "time": "The search had not finished with it.",
    "route": "The float search found no route of any length from the single state {state}"
    + _NO_SPLIT,
    "orbit": "The float search found no route from the single state {state} that keeps returning"
    + _NO_SPLIT,
    "route work": "The search for a route from the single state {state} ran out of its share of "
    "the work.",
    "funnel work": "A route leads from its centre, but the work ran out with the box carried to "
    "near {state}.",
    "funnel": "A route leads from its centre, but no whole box was kept on it near {state}.",
    "game": "The game was not won from all of it, on the grids that were played.",
    "paving": "No part of it was won with patterns of length {length} or less.",
    "unmeasured": "A state is not measured" + _ONLY_A_LAW,
    "switching": "There is a `forbid`, a `delay`, or a `min_time` beyond the longest pattern"
    + _ONLY_A_LAW,
    "every": "`every` is shorter than the period or than a `min_time`" + _ONLY_A_LAW,
    "law": "No law was proved for all of it.",
    "frames": "No chain of leaning boxes was proved from all of it.",
    "start beyond": "This box of the start has no bound in some state, or may not be all safe.",
    "cannot stay": "The float search found no way to keep the single state {state} within the "
    "zone to stay in{sensed}.",
    "thin zone": "No box of states was found in this zone that is safe and clear of "
    "obstacles{sensed}.",
    "start at an edge": "Boxes around these start states were not shown to be safe and clear of "
    "obstacles{sensed}.",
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


def explain(
    problem: Problem, failure: Failure, diagnosis: Diagnosis, seconds: float, maximal: bool
) -> NotFoundError:
    """The error to raise, after a search with this time limit, and with `--maximal` or not."""
    lines = [f"{problem.name}: controller not found.", *_account(problem, failure)]
    if failure.plain and failure.reason != "time":
        lines += ["Without waypoints:", *_account(problem, failure.plain)]
    if failure.best:
        lines.append(_time_account(problem, failure.best))
    if failure.played and not (failure.best and failure.played.share == 1):
        lines.append(_game_account(failure.played))
    if failure.sought:
        lines.append(law_account(problem, failure.sought))
    if failure.shortfall:
        lines.append(frames_account(problem, failure.shortfall))
    if failure.timed_out:
        lines.append(f"The search ended at its time limit of {seconds:g} s.")
    for title, items in (
        (
            "Estimates, from quick games in floats that prove nothing:",
            _estimates(failure, diagnosis, maximal),
        ),
        ("What to change:", _advice(problem, failure, maximal)),
    ):
        if listed := [f"  - {item}" for item in items]:
            lines += [title, *listed]
    return NotFoundError(lines, failure.box, failure.controlled)


def _account(problem: Problem, failure: Failure) -> Iterator[str]:
    """Where it failed, and what stopped it."""
    if failure.reason == "slow":
        return
    if failure.reason == "drift" and failure.axis is not None:
        state = problem.states[failure.axis]
        yield f"  Every mode moves {state} the same way, wherever the state may remain."
        yield "  So each run leaves all bounded boxes, and a proof for all time cannot follow it."
        return
    source = f" of {failure.source}" if failure.source else ""
    leg = f", on the way to {failure.target}" if failure.target else ""
    yield f"  Not controlled: the box {show(failure.box, problem.states)}{source}{leg}."
    account = _ACCOUNTS[failure.reason]
    # The zones' own boxes may be unbounded, and then have no middle.
    state = _show_state(problem, failure.state or failure.box) if "{state}" in account else ""
    yield "  " + account.format(
        state=state,
        length=failure.length,
        sensed=", allowing for the sensor error" if any(problem.error_bounds) else "",
    )
    if failure.miss:
        yield f"  Nearest miss: {_describe(problem, failure.miss)}."


def _show_state(problem: Problem, box: ZoneBox) -> str:
    middles = (float(low + high) / 2 for low, high in box)
    return (
        "("
        + ", ".join(f"{s} = {x:.6g}" for s, x in zip(problem.states, middles, strict=True))
        + ")"
    )


def _describe(problem: Problem, miss: NearMiss) -> str:
    """The pattern, in runs of one mode, and what it ran into."""
    names = tuple(problem.modes)
    runs = [(names[mode], len(list(run))) for mode, run in itertools.groupby(miss.pattern)]
    shown = [name if count == 1 else f"{name} ×{count}" for name, count in runs[:_RUNS_SHOWN]]
    if len(runs) > _RUNS_SHOWN:
        shown.append("...")
    pattern = f"the pattern [{'; '.join(shown)}]" if runs else "each pattern"
    if miss.cause == "enclosure" or miss.axis is None:
        return f"{pattern} has no enclosure: its flow blows up, or leaves a function's domain"
    verb = {
        "target": "misses the target",
        "safe": "leaves the safe zone",
        "stay": "leaves the zone to stay in",
        "obstacle": "enters an obstacle",
    }[miss.cause]
    excess = f"{verb} by {miss.amount:.3g} in {problem.states[miss.axis]}"
    if miss.in_proof:
        return f"{pattern} works in floats, but the enclosure width is too great: it {excess}"
    return f"{pattern} {excess}"


def _time_account(problem: Problem, best: Times) -> str:
    goal = objective_of(problem)
    pairs = zip(best._fields, best, (goal.within, goal.every), strict=True)
    proved = [f"`{key} = {spell(time)}`" for key, time, asked in pairs if asked is not None]
    return f"Only slower controllers were found. The best of them proves {' and '.join(proved)}."


def _game_account(played: Played) -> str:
    if played.share == 1:
        return "The game won the whole start zone in floats, but its moves were not all proved."
    share = f"about {_rounded(played.share)}" if played.share else "none"
    return f"The game, on grids of up to {played.cells:,} cells, won {share} of the start zone."


def _estimates(failure: Failure, diagnosis: Diagnosis, maximal: bool) -> Iterator[str]:
    """What the quick games showed."""
    if diagnosis.wins_as_it_is:
        yield "a controller is found for the problem as it is, but none was proved"
    yield from (f"found {change}" for change in diagnosis.helps)
    if diagnosis.does_not_help:
        yield f"not found {'; nor '.join(diagnosis.does_not_help)}"
    share = max(diagnosis.share, failure.played.share if failure.played else 0)
    if 0 < share < 1 and not (maximal or diagnosis.wins_as_it_is):
        yield f"found for about {_rounded(share)} of the start zone, which --maximal would certify"


def _rounded(share: float) -> str:
    """Never as all or nothing, which it is not."""
    return f"{min(max(100 * share, 0.1), 99.9):.1f} %"


def _advice(problem: Problem, failure: Failure, maximal: bool) -> Iterator[str]:
    """What the failure itself shows to stand in the way."""
    limits, miss = problem.search, failure.miss or (failure.plain and failure.plain.miss)
    if failure.timed_out:
        yield "allow more time with --time-limit"
    if failure.reason == "depth" and limits.max_depth is not None:
        yield "allow smaller cells with --max-depth"
    is_short = failure.reason in ("state", "depth", "funnel") and not failure.hopeless
    if is_short and limits.max_length:
        yield "allow longer patterns with --max-length"
    if not limits.waypoints and not failure.hopeless:
        yield "allow waypoints: remove `waypoints = false`"
    if miss and miss.in_proof:
        yield "try a method of higher order with --method"
    if miss and miss.cause == "enclosure":
        yield "keep the zones in the dynamics' domain; `switchcert enclose` names the term"
    if failure.reason == "drift" and failure.axis is not None:
        yield from _drift_advice(problem.states[failure.axis])
    if failure.reason in ("unmeasured", "switching", "every"):
        yield f"model the plant with at most {MOST_STATES} states"
    if failure.reason == "every":
        yield "make `every` at least as long as the period, and as each `min_time`"
    if failure.sought:
        yield from law_advice(problem, failure.sought)
    if failure.shortfall:
        yield from frames_advice(problem, failure.shortfall)
    if failure.reason == "thin zone":
        yield "widen this zone"
    if failure.reason == "no room":
        yield "widen this target"
    if (
        failure.reason in ("unsafe start", "start on obstacle", "start at an edge", "start beyond")
        and not maximal
    ):
        yield "leave these states out of the start zone, or let --maximal do so"


def _drift_advice(state: str) -> Iterator[str]:
    yield (
        f"if the dynamics repeat in {state}, as in an angle or a time of day, give the range of "
        f'one turn under [periodic], as in `{state} = ["-pi", "pi"]` or `{state} = [0, 24]`'
    )
    yield f"if nothing depends on {state}, leave it out; `within` and `every` bound times"
