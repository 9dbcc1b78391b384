"""A proof of given rules, with a search for a counterexample before it and, if it fails, after."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from certify import deadline
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.model.specification import objective_of, start_states
from certify.sets.boxes import ZoneBox, hull
from certify.sets.numbers import Bound, to_float
from synth.control.controller import Controller
from synth.control.integrate import SimulationError
from synth.falsification.evidence import counterexample_of, describe
from synth.falsification.replay import Replay
from synth.falsification.rigour import is_proved
from synth.falsification.search import Lead, Search, is_sure
from synth.falsification.ties import first_tie
from synth.falsification.trace import unproved_controller
from synth.rules.findings import Doubt, Finding, NotProvedError
from synth.rules.model import Rules
from synth.rules.recertify import Recertified
from synth.tuning import falsification as tuning

Prove = Callable[[Problem, Rules], Recertified]
"""Raises NotProvedError."""

_TOO_COARSE = "The rules may be right, and the proof only too coarse where it was lost, as above."
_MORE_TIME = "The time limit ended it. To allow more, raise --time-limit."
_MORE_EFFORT = "To allow more, give --time-limit SECONDS, until which it is refined, or --effort N."
_NO_MORE = "It could not be refined any further, so more time will not help."
_PARAMETERS = (
    "The proof also lets a parameter change from one pattern to the next. If that is what it "
    "fails on, split the parameter's range, and certify each piece."
)
_FRAMES = (
    "Boxes that lean cost margin however fine they are. A table of the same law has upright ones: "
    "see `synth.tabulate`."
)
_ON_A_FACE = (
    "The start touches a face of the safe zone, and leaning boxes around it may stick out however "
    "fine they are. Move that face out a little, or prove a table of the law: see `synth.tabulate`."
)
_TIE = (
    "the reading is on the threshold of a '<' or a '>', where a proof must allow either side. "
    "If the controller surely takes the other, move that threshold a little"
)


def prove_or_refute(
    problem: Problem, rules: Rules, prove: Prove, tell: Callable[[str], None]
) -> Recertified:
    """Raises NotProvedError, which says all that was found out. It keeps to the time limit."""
    if (controller := runnable(problem, rules)) is None:
        return _proved_in_time(problem, rules, prove)
    new_search = partial(Search, controller, is_tied=lambda run: first_tie(run, rules) is not None)
    tell("looking for a run that breaks the objective")
    with deadline.reserving(1 - tuning.SHARE_OF_A_QUICK_SEARCH):
        first = new_search(tuning.QUICK)
        found = first.find()
        if first.slow and not found:  # a longer look is then likelier to pay than a proof
            found = new_search(tuning.THOROUGH).find()
    if found:
        raise _refuted(found, rules)
    try:
        with deadline.reserving(tuning.SHARE_OF_A_LAST_SEARCH):
            return _proved_in_time(problem, rules, prove)
    except NotProvedError as error:
        failure = error
    tell("not proved; looking harder for a run that breaks the objective")
    doubts = [own for own in failure.findings if isinstance(own, Doubt) and own.box]
    search = new_search(tuning.THOROUGH, [Lead(own.stage, own.box) for own in doubts])
    if found := search.find():
        raise _refuted(found, rules)
    reached = [own for number, own in enumerate(doubts) if search.came_to(number)]
    slow = (first if first.slow and search.slow else search).suspect()  # the shorter is quicker
    if slow and is_sure(slow):
        raise _refuted(slow, rules)
    raise _undecided(problem, rules, failure, reached, search, slow)


def runnable(problem: Problem, rules: Rules) -> Controller | None:
    """None if the rules, or numbers beyond the doubles, allow no run. A proof will say more."""
    starts = (box for label in objective_of(problem).start for box in problem.zones[label])
    boxes: list[ZoneBox] = [
        *starts,
        tuple(problem.parameters.values()),
        tuple(problem.disturbances.values()),
    ]
    ends: list[Bound] = [
        *(end for box in boxes for side in box for end in side),
        *problem.error_bounds,
    ]
    if any(isinstance(end, Fraction) and abs(end) > tuning.LARGEST_BOUND for end in ends):
        return None
    try:
        return unproved_controller(problem, rules)
    except (ProblemError, SimulationError):
        return None


def _proved_in_time(problem: Problem, rules: Rules, prove: Prove) -> Recertified:
    try:
        return prove(problem, rules)
    except deadline.OutOfTimeError:
        finding = Doubt("the proof", "the time limit ended it")
        raise NotProvedError([finding], is_out_of_time=True) from None


def _refuted(found: Replay, rules: Rules) -> NotProvedError:
    breach = found.breaches[0]
    run = counterexample_of(found, rules, "proved" if is_proved(found.trace, breach) else "clear")
    lines = describe(found, run)
    if (period := first_tie(found, rules)) is not None:
        when = found.samples.show(to_float(period * found.trace.problem.period))
        lines.append(f"at t = {when} {_TIE}")
    return NotProvedError([], [f"  {line}" for line in lines], counterexample=run)


def _undecided(
    problem: Problem,
    rules: Rules,
    failure: NotProvedError,
    reached: Sequence[Doubt],
    search: Search,
    slow: Replay | None,
) -> NotProvedError:
    """A rule is named only for states that some run did come to."""
    findings = [
        Finding("states that no run is known to reach", own.cause)
        if isinstance(own, Doubt) and own.box and own not in reached
        else own
        for own in failure.findings
    ]
    run = counterexample_of(slow, rules, "suspect") if slow else None
    if slow and run:
        advice = ["No run was found that surely breaks the objective, but one is suspect."]
        advice += [f"  {line}" for line in describe(slow, run)]
    else:
        where = f"in runs of {search.periods:,} periods"
        seen = "before the time limit" if search.is_out_of_time else where
        advice = [f"No run was found that breaks the objective, {seen}."]
    advice += _how_to_allow_more(problem, rules, failure)
    return NotProvedError(
        findings, advice, counterexample=run, is_out_of_time=failure.is_out_of_time
    )


def _how_to_allow_more(problem: Problem, rules: Rules, failure: NotProvedError) -> list[str]:
    if not all(isinstance(own, Doubt) for own in failure.findings):
        return ["But a certificate needs the above, whatever the plant does."]
    if failure.is_out_of_time:
        how = _MORE_TIME
    else:
        how = _MORE_EFFORT if deadline.seconds_left() == math.inf else _NO_MORE
    has_range = any(low < high for low, high in problem.parameters.values())
    return [
        _TOO_COARSE,
        how,
        *([_PARAMETERS] if has_range else []),
        *([_ON_A_FACE if _starts_on_a_face(problem) else _FRAMES] if rules.frames else []),
    ]


def _starts_on_a_face(problem: Problem) -> bool:
    if problem.safe_zone is None:
        return False
    sides = zip(hull(start_states(problem)), hull(problem.safe_zone), strict=False)
    return any(
        end == wall and isinstance(wall, Fraction)
        for start, safe in sides
        for end, wall in zip(start, safe, strict=True)
    )
