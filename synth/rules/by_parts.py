"""Proving a given controller by parts, as `synth` proves a law of its own."""

from collections.abc import Callable
from functools import partial

from certify.certificate.frame import plain_hull
from certify.certificate.law import Law
from certify.certificate.model import PartedCell, Stage
from synth.closure.closure import Closure
from synth.closure.direct import DirectProof, may_fit
from synth.closure.partition import Partition
from synth.closure.setting import Setting
from synth.closure.storing import Store
from synth.closure.trials import draw_starts, try_law
from synth.floats.plant import Plant
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.rules.findings import NotProvedError
from synth.rules.model import Rule, Rules
from synth.rules.part_findings import graph_findings, table_findings
from synth.rules.precedence import without_shadows
from synth.tuning import closure as tuning


def prove_by_parts(
    shared: SharedProblem, rules: Rules, workers: Workers, tell: Callable[[str], None], effort: int
) -> tuple[tuple[Stage[PartedCell], ...], tuple[str, ...]]:
    """The stages, and those in which the controller may begin. Raises NotProvedError."""
    problem, unshadowed = shared.problem, without_shadows(rules)
    law = _law(unshadowed)
    boxes = [
        plain_hull(frame, box)
        for stage, frame in zip(law.stages, law.stage_frames, strict=True)
        for box in (*stage.region, *(cell.box for cell in stage.cells))
    ]
    setting = Setting(problem, shared.derived(Plant), boxes)
    if findings := list(table_findings(setting, law)):
        raise NotProvedError(findings)
    partition = Partition(setting, law)
    store = Store(partition, shared, workers)
    if may_fit(problem, law) and DirectProof(store, tell).run():
        return law.with_parts(store.parts()), law.initial
    tell("simulating the rules")
    trial = try_law(setting, law, draw_starts(setting, tuning.RUNS), *_trial_periods(setting, law))
    closure = Closure(setting, law, trial, partition)
    # Where a run has failed, the parts are cut only to find out which rule is to blame.
    most = tuning.SIZE_OF_A_REFUTATION if trial.is_broken.any() else tuning.SIZE_OF_GIVEN_RULES
    most = effort * (most + tuning.SIZE_OF_A_RULE * len(law.rules))
    tell("cutting the rules into parts")
    if closure.refine(most):
        closure = closure.polished()
    elif setting.objective.within is None:  # then no claim asks for a settling time
        closure.tolerated = {"unsettled"}
    mend = partial(closure.refine, tuning.ROOM_TO_MEND * most)
    if closure.look() or (stages := closure.prove(shared, workers, mend, tell)) is None:
        raise NotProvedError(list(graph_findings(closure, _as_given(unshadowed, rules))))
    return stages, law.initial


def _law(rules: Rules) -> Law:
    stages = [
        Stage(
            s.name,
            s.region,
            tuple(PartedCell(r.box, r.pattern, r.next, ()) for r in s.rules),
            s.frame,
        )
        for s in rules.stages
    ]
    initial = list(dict.fromkeys(rules.initial or [stage.name for stage in stages]))
    return Law(stages, initial, rules.frames)


def _as_given(unshadowed: Rules, rules: Rules) -> list[tuple[str, Rule]]:
    """For each rule of the law, its stage and the given rule that it is a piece of."""
    given = {(stage.name, rule.place): rule for stage in rules.stages for rule in stage.rules}
    return [(s.name, given[s.name, rule.place]) for s in unshadowed.stages for rule in s.rules]


def _trial_periods(setting: Setting, law: Law) -> tuple[int, int]:
    """The least, and the most."""
    longest = max((len(rule.pattern) for rule in law.rules), default=1)
    times = [setting.objective.within, setting.objective.every]
    asked = [int(setting.periods_in(time)) + 1 for time in times if time is not None]
    fewest, most = tuning.PERIODS_OF_A_TRIAL
    least = min(max(fewest, tuning.PATTERNS_OF_A_TRIAL * longest, *asked), most)
    return least, most
