"""A proof of given rules, with a search for a counterexample before it and, if it fails, after."""

from collections.abc import Callable, Sequence

from certify import deadline
from certify.errors import ProblemError
from certify.model.problem import Problem
from synth.control.controller import Controller
from synth.control.integrate import SimulationError
from synth.falsification.evidence import counterexample_of, describe
from synth.falsification.replay import Replay
from synth.falsification.rigour import is_proved
from synth.falsification.search import Lead, Search
from synth.falsification.trace import unproved_controller
from synth.rules.findings import Doubt, Finding, NotProvedError
from synth.rules.model import Rules
from synth.rules.recertify import Recertified
from synth.tuning import falsification as tuning

Prove = Callable[[Problem, Rules], Recertified]
"""Raises NotProvedError."""

_MORE_TIME = "To allow more, raise --time-limit."
_MORE_EFFORT = "To allow a finer proof, raise --effort; it multiplies the parts that may be used."
_PARAMETERS = (
    "The proof also lets a parameter change from one pattern to the next. If that is what it "
    "fails on, split the parameter's range, and certify each piece."
)


def prove_or_refute(
    problem: Problem, rules: Rules, prove: Prove, tell: Callable[[str], None]
) -> Recertified:
    """Raises NotProvedError, which says all that was found out. It keeps to the time limit."""
    if (controller := runnable(problem, rules)) is None:
        return _proved_in_time(problem, rules, prove)
    tell("looking for a run that breaks the objective")
    with deadline.reserving(1 - tuning.SHARE_OF_A_QUICK_SEARCH):
        first = Search(controller, tuning.QUICK)
        found = first.find()
        if first.slow and not found:  # a longer look is then likelier to pay than a proof
            found = Search(controller, tuning.THOROUGH).find()
    if found:
        raise _refuted(found, rules)
    try:
        with deadline.reserving(tuning.SHARE_OF_A_LAST_SEARCH):
            return _proved_in_time(problem, rules, prove)
    except NotProvedError as error:
        failure = error
    tell("not proved; looking harder for a run that breaks the objective")
    doubts = [own for own in failure.findings if isinstance(own, Doubt) and own.box]
    doubts = doubts[: tuning.AIMS_OF_A_KIND]
    search = Search(controller, tuning.THOROUGH, [Lead(own.stage, own.box) for own in doubts])
    if found := search.find():
        raise _refuted(found, rules)
    reached = [own for number, own in enumerate(doubts) if search.came_to(number)]
    slow = (first if first.slow and search.slow else search).suspect()  # the shorter is quicker
    if slow and slow.is_broken:
        raise _refuted(slow, rules)
    raise _undecided(problem, rules, failure, reached, search, slow)


def runnable(problem: Problem, rules: Rules) -> Controller | None:
    """None if the rules, or numbers beyond the doubles, allow no run. A proof will say more."""
    try:
        return unproved_controller(problem, rules)
    except (ProblemError, SimulationError):
        return None


def _proved_in_time(problem: Problem, rules: Rules, prove: Prove) -> Recertified:
    try:
        return prove(problem, rules)
    except deadline.OutOfTimeError:
        finding = Doubt("the proof", "the time limit ended it")
        raise NotProvedError([finding], [_MORE_TIME], is_out_of_time=True) from None


def _refuted(found: Replay, rules: Rules) -> NotProvedError:
    breach = found.breaches[0]
    run = counterexample_of(found, breach, rules, is_proved(found.trace, breach))
    return NotProvedError([], [f"  {line}" for line in describe(run)], counterexample=run)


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
        Finding("states that no simulated run came to", own.cause)
        if isinstance(own, Doubt) and own.box and own not in reached
        else own
        for own in failure.findings
    ]
    run = counterexample_of(slow, slow.breaches[0], rules, is_proved=False) if slow else None
    if run:
        advice = ["No run was found that surely breaks the objective, but one is suspect."]
        advice += [f"  {line}" for line in describe(run)]
    else:
        where = f"in runs of {search.periods:,} periods"
        seen = "before the time limit" if search.is_out_of_time else where
        advice = [f"No run was found that breaks the objective, {seen}."]
    if not all(isinstance(own, Doubt) for own in failure.findings):
        advice.append("A certificate must meet the above even where no run comes.")
    elif failure.is_out_of_time:
        advice.append(f"The rules may be right. {_MORE_TIME}")
    else:
        advice += ["The rules may be right, and the proof only too coarse.", _MORE_EFFORT]
        if any(low < high for low, high in problem.parameters.values()):
            advice.append(_PARAMETERS)
    return NotProvedError(
        findings, advice, counterexample=run, is_out_of_time=failure.is_out_of_time
    )
