"""Proving a given controller by parts, as `synth` proves a law of its own."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from certify.certificate.law import Law
from certify.certificate.model import PartedCell, Stage
from certify.model.problem import Problem
from certify.proof.parts.roots import Kind
from certify.proof.parts.switching import delay_is_kept
from certify.reader.suggest import quote
from certify.sets.boxes import show, widen_zone
from certify.sets.numbers import spell
from certify.sets.zones import subtract
from synth.closure.causes import describe
from synth.closure.closure import Closure
from synth.closure.setting import Setting
from synth.closure.trials import draw_starts, try_law
from synth.floats.plant import Plant
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.rules.findings import Finding, NotProvedError, rule_text
from synth.rules.model import Rule, Rules
from synth.rules.precedence import without_shadows
from synth.rules.stops import why_not_stop
from synth.tuning import closure as tuning

_RULES_NAMED = 5
"""For each way in which the proof fails."""


def prove_by_parts(
    shared: SharedProblem, rules: Rules, workers: Workers, tell: Callable[[str], None]
) -> tuple[tuple[Stage[PartedCell], ...], tuple[str, ...]]:
    """The stages, and those in which the controller may begin. Raises NotProvedError."""
    problem, rules = shared.problem, without_shadows(rules)
    law = _law(rules)
    boxes = [box for stage in law.stages for box in (*stage.region, *(c.box for c in stage.cells))]
    setting = Setting(problem, shared.derived(Plant), boxes)
    if findings := list(_faults_of_the_table(setting, law)):
        raise NotProvedError(findings)
    tell("simulating the rules")
    trial = try_law(setting, law, draw_starts(setting, tuning.RUNS), *_trial_periods(setting, law))
    closure = Closure(setting, law, trial)
    # Where a run has failed, the parts are cut only to find out which rule is to blame.
    most = tuning.SIZE_OF_A_REFUTATION if trial.is_broken.any() else tuning.SIZE_OF_GIVEN_RULES
    most += tuning.SIZE_OF_A_RULE * len(law.rules)
    tell("cutting the rules into parts")
    if closure.refine(most):
        closure.tighten(min(most, tuning.TIGHTER * closure.size + tuning.FREE_SIZE))
    elif setting.objective.within is None:  # then no claim asks for a settling time
        closure.tolerated = {"unsettled"}
    mend = partial(closure.refine, tuning.ROOM_TO_MEND * most)
    if closure.look() or (stages := closure.prove(shared, workers, mend, tell)) is None:
        given = [(stage.name, rule) for stage in rules.stages for rule in stage.rules]
        raise NotProvedError(list(_faults_of_the_graph(closure, given)))
    return stages, law.initial


def _law(rules: Rules) -> Law:
    stages = [
        Stage(s.name, s.region, tuple(PartedCell(r.box, r.pattern, r.next, ()) for r in s.rules))
        for s in rules.stages
    ]
    return Law(stages, rules.initial or [stage.name for stage in stages])


def _trial_periods(setting: Setting, law: Law) -> tuple[int, int]:
    """The least, and the most."""
    longest = max((len(rule.pattern) for rule in law.rules), default=1)
    times = [setting.objective.within, setting.objective.every]
    asked = [int(setting.periods_in(time)) + 1 for time in times if time is not None]
    fewest, most = tuning.PERIODS_OF_A_TRIAL
    least = min(max(fewest, tuning.PATTERNS_OF_A_TRIAL * longest, *asked), most)
    return least, most


def _faults_of_the_table(setting: Setting, law: Law) -> Iterator[Finding]:
    """What is wrong whatever the plant does."""
    problem, delay = setting.problem, setting.problem.switching.delay
    if box := setting.start_beyond_domain():
        yield Finding(
            f"the start ({show(box, problem.states)})", "is not all safe, or has no bound"
        )
    if (goal := setting.objective.reach) and all(stage.cells for stage in law.stages):
        yield Finding("the rules", f"they never stop: give rows of (final) within {quote(goal)}")
    for stage in law.stages:
        name = f"stage {quote(stage.name)}"
        if not stage.cells:
            states = setting.lattice.units.outer(widen_zone(stage.region, problem.error_bounds))
            if setting.claims.may_stop_badly(states, setting.proved_ranges).any():
                yield Finding(name, f"the controller stops, although {why_not_stop(problem)}")
        elif holes := subtract(stage.region, [cell.box for cell in stage.cells]):
            yield Finding(
                f"{name} ({show(holes[0], problem.states)})", "the region has no rule here"
            )
    for numbers in law.lists if delay else ():
        stages = [law.stages[number] for number in numbers]
        if not delay_is_kept(delay, [cell.pattern for stage in stages for cell in stage.cells]):
            yield Finding(
                f"the rules of {', '.join(quote(stage.name) for stage in stages)}",
                f"with a delay of {delay}, their patterns must all begin with the same {delay} "
                "of their modes, since those are applied before the reading can count",
            )


def _faults_of_the_graph(closure: Closure, given: list[tuple[str, Rule]]) -> Iterator[Finding]:
    """For each fault the rules that it lies in, first those that runs were seen to take there."""
    partition, problem = closure.partition, closure.setting.problem
    if not closure.faults:
        yield Finding("the rules", describe("lost", "", ""))
    for fault in closure.faults:
        nodes, is_rule = fault.nodes, partition.kind == Kind.RULE
        if (nodes & ~is_rule & partition.entries).any():
            yield Finding("the start", _cause(problem, fault.cause, fault.zone, fault.periods))
        leaves = np.flatnonzero((nodes & is_rule) | partition.graph.before(nodes & ~is_rule))
        leaves = leaves[np.argsort(~partition.is_seen[leaves], kind="stable")]
        numbers = partition.roots.owner[partition.forest.root[leaves]].tolist()
        firsts = dict(zip(numbers[::-1], leaves[::-1].tolist(), strict=True))
        for number in list(dict.fromkeys(numbers))[:_RULES_NAMED]:
            (box,) = closure.setting.lattice.units.boxes(partition.forest.boxes[[firsts[number]]])
            cause = _cause(problem, fault.cause, fault.zone, fault.periods)
            where = f"from {show(box, problem.states)}, as far as the parts were cut"
            yield Finding(rule_text(problem, *given[number]), f"{where}, {cause}")


def _cause(problem: Problem, cause: str, zone: str, periods: int) -> str:
    return describe(cause, quote(zone), spell(periods * problem.period))
