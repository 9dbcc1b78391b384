"""Proving a given controller by parts, as `synth` proves a law of its own."""

import math
from collections.abc import Callable
from functools import partial

from certify import deadline
from certify.certificate.frame import plain_hull
from certify.certificate.law import Law
from certify.certificate.model import PartedCell, Stage
from certify.model.problem import Problem
from certify.proof.parts.flaws import Flaw, find_flaws
from synth.closure.closure import Closure
from synth.closure.deepening import deepen
from synth.closure.direct import DirectProof, may_fit
from synth.closure.partition import Partition
from synth.closure.setting import Setting
from synth.closure.storing import Store
from synth.closure.trials import Trial, draw_starts, try_law
from synth.floats.plant import Plant
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.rules.findings import Doubt, Finding, NotProvedError
from synth.rules.forms import Form, forms_of, law_of
from synth.rules.model import Rules
from synth.rules.part_findings import flaw_findings, graph_findings, table_findings
from synth.rules.whole import suits_format_1
from synth.tuning import closure as tuning

Stages = tuple[Stage[PartedCell], ...]

_LEFT_OUT = "; so the proof must show that no run comes to such a reading"


class PartProver:
    def __init__(
        self,
        shared: SharedProblem,
        rules: Rules,
        workers: Workers,
        tell: Callable[[str], None],
        effort: float,
        size_limit: float = math.inf,
    ) -> None:
        self.shared, self.rules, self.workers = shared, rules, workers
        self.tell, self.effort, self.size_limit = tell, effort, size_limit
        self.size = 0.0
        """That of the first graph with no fault."""
        self._given = law = law_of(rules)
        self.setting = setting = _setting_for(shared.problem, shared.derived(Plant), law)
        self._flaws = list(find_flaws(shared.problem, law, setting.claims, setting.proved_ranges))
        self._latest: tuple[Form, Closure] | None = None

    def prove(self) -> tuple[Form, Stages]:
        """The form that is proved, and its stages. Raises NotProvedError, also if time runs out."""
        try:
            *firsts, last = forms = forms_of(self.shared.problem, self.rules, self._flaws)
            if forms[0].rules.stages != self.rules.stages and (stages := self._prove_uncut()):
                return Form(self.rules, {s.name: s.name for s in stages}), stages
            for form in firsts:
                if not any(table_findings(self.setting, form.law)) and (
                    stages := self._prove(form, is_last=False)
                ):
                    return form, stages
            if findings := list(table_findings(self.setting, last.law)):
                raise NotProvedError(findings)
            if stages := self._prove(last, is_last=True):
                return last, stages
        except deadline.OutOfTimeError:
            raise NotProvedError(self._findings(), is_out_of_time=True) from None
        raise NotProvedError(self._findings())

    def _prove_uncut(self) -> Stages | None:
        """Rules that overlap need no cuts if each holds from its whole box.

        Where format 1 could state them, that has been tried.
        """
        setting, law = self.setting, self._given
        if suits_format_1(setting.problem, self.rules) or not may_fit(setting.problem, law):
            return None
        if any(table_findings(setting, law)):
            return None
        store = Store(
            Partition(setting, law, slack=tuning.GIVEN_SLACKS[0]), self.shared, self.workers
        )
        return law.with_parts(store.parts()) if DirectProof(store, self.tell).run() else None

    def _prove(self, form: Form, is_last: bool) -> Stages | None:
        setting, law = self.setting, form.law
        partition = Partition(setting, law, slack=tuning.GIVEN_SLACKS[0])
        store = Store(partition, self.shared, self.workers)
        if may_fit(setting.problem, law) and DirectProof(store, self.tell).run():
            return law.with_parts(store.parts())
        self.tell("simulating the rules")
        starts = draw_starts(setting, tuning.RUNS)
        trial = try_law(setting, law, starts, *_trial_periods(setting, law))
        is_refuted = self._is_refuted(trial)
        if is_refuted and not is_last:
            return None
        closure = Closure(setting, law, trial, partition)
        self._latest = form, closure
        # Where a run has failed, the parts are cut only to find out which rule is to blame.
        most = self._most(law, is_brief=is_refuted or not is_last)
        if not deepen(closure, most, self.tell):
            return None
        self.size = closure.size
        closure = closure.polished()
        self._latest = form, closure
        room = tuning.ROOM_TO_MEND * self._most(law, is_brief=False)
        mend = partial(deepen, closure, room, self.tell)
        return closure.prove(self.shared, self.workers, mend, self.tell)

    def _is_refuted(self, trial: Trial) -> bool:
        """A run that has not settled may only be slow, so more effort is spent on it."""
        return bool((trial.fails if self.effort == 1 else trial.is_broken).any())

    def _most(self, law: Law, is_brief: bool) -> float:
        """The size at which the proof is given up."""
        for_rules = tuning.SIZE_OF_A_RULE * len(law.rules)
        if is_brief:
            return tuning.SIZE_OF_A_REFUTATION + for_rules
        if self.effort == math.inf:
            return tuning.SIZE_IN_MEMORY + for_rules
        return self.effort * (min(tuning.SIZE_OF_GIVEN_RULES, self.size_limit) + for_rules)

    def _findings(self) -> list[Finding]:
        """Where the latest graph lost the proof."""
        if self._latest is None or (latest := self._latest[1].latest) is None:
            return [Doubt("the proof", "the time limit ended it")]
        form, closure = self._latest
        findings = list(graph_findings(closure.partition, latest, form.given_rules(self.rules)))
        if any(fault.cause == "no rule" for fault in latest.faults):  # maybe what was left out
            flaws = flaw_findings(self.shared.problem, self._given, self._left_out())
            findings += [Doubt(subject, cause + _LEFT_OUT) for subject, cause in flaws]
        return findings

    def _left_out(self) -> list[Flaw]:
        return [flaw for flaw in self._flaws if flaw.claim != "delay"]


def _setting_for(problem: Problem, plant: Plant, law: Law) -> Setting:
    boxes = [
        plain_hull(frame, box)
        for stage, frame in zip(law.stages, law.stage_frames, strict=True)
        for box in (*stage.region, *(cell.box for cell in stage.cells))
    ]
    return Setting(problem, plant, boxes)


def without_flaws(problem: Problem, rules: Rules) -> Rules | None:
    """As a proof would state them, if it must leave out some of their readings; or else None."""
    law = law_of(rules)
    setting = _setting_for(problem, Plant(problem), law)
    flaws = find_flaws(problem, law, setting.claims, setting.proved_ranges)
    form = forms_of(problem, rules, flaws)[-1]
    return form.rules if form.leaves_out else None


def _trial_periods(setting: Setting, law: Law) -> tuple[int, int]:
    """The least, and the most."""
    longest = max((len(rule.pattern) for rule in law.rules), default=1)
    times = [setting.objective.within, setting.objective.every]
    asked = [int(setting.periods_in(time)) + 1 for time in times if time is not None]
    fewest, most = tuning.PERIODS_OF_A_TRIAL
    least = min(max(fewest, tuning.PATTERNS_OF_A_TRIAL * longest, *asked), most)
    return least, most
