"""The forms in which given rules can stand in a certificate, the most faithful first.

Each acts as the rules do, up to any reading for which it has no region. A proof shows that no run
comes to such a reading. So a form may leave out a place that breaks a claim, if no run gets there.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from certify.certificate.frame import Frame
from certify.certificate.law import Law
from certify.certificate.model import Certificate, PartedCell, Stage
from certify.model.problem import Problem
from certify.proof.parts.flaws import Flaw
from certify.reader.suggest import listing, quote
from certify.sets.boxes import Zone, ZoneBox, widen_zone
from certify.sets.index import BoxIndex
from certify.sets.joining import coalesce
from certify.sets.numbers import decimal_grain
from certify.sets.zones import subtract
from synth.rules.model import Rule, Rules, RuleStage
from synth.rules.precedence import with_copies, without_shadows
from synth.rules.stops import stops_in, why_not_stop

_HAIR = Fraction(1, 10**6)
"""Of its size: a place that is left out takes so much more from the stages after it."""


class Form(NamedTuple):
    rules: Rules
    origins: dict[str, str]
    """For each stage, the given one."""
    notices: tuple[str, ...] = ()
    leaves_out: bool = False
    """Whether it has no region for some readings that the given rules have one for."""

    @property
    def law(self) -> Law:
        return law_of(self.rules)

    def given_rules(self, given: Rules) -> list[tuple[str, Rule]]:
        """For each of its own, the given stage and rule that it is a piece of."""
        rules = {(stage.name, rule.place): rule for stage in given.stages for rule in stage.rules}
        own = ((self.origins[s.name], rule) for s in self.rules.stages for rule in s.rules)
        return [(name, rules[name, rule.place]) for name, rule in own]


def law_of(rules: Rules) -> Law:
    """They stand in it as they are."""
    stages = [
        Stage(
            stage.name,
            stage.region,
            tuple(PartedCell(rule.box, rule.pattern, rule.next, ()) for rule in stage.rules),
            stage.frame,
        )
        for stage in rules.stages
    ]
    initial = list(dict.fromkeys(rules.initial or [stage.name for stage in stages]))
    return Law(stages, initial, rules.frames)


def without_proof(rules: Rules, problem: Problem) -> Certificate:
    """It only holds the rules: no cell has a part."""
    stages = law_of(rules).stages
    return Certificate(problem, stages, initial=rules.initial, frames=rules.frames)


def forms_of(problem: Problem, rules: Rules, flaws: Iterable[Flaw]) -> list[Form]:
    """One or two. A flaw that cannot be left out stays, for the proof to report."""
    unshadowed, names = without_shadows(rules), [stage.name for stage in rules.stages]
    plain = Form(unshadowed, dict(zip(names, names, strict=True)), _never_taken(rules, unshadowed))
    flawed = {flaw.stages[0] for flaw in flaws if flaw.claim != "delay"}
    stages, taken, notices = [], {}, []
    for stage in rules.stages:
        taken[stage.name] = stage.region
        if stage.name in flawed:
            region, notice = _sound_part(problem, stage, rules.frame_of(stage))
            taken[stage.name] += _a_hair_wider(subtract(stage.region, region))
            stage = replace(stage, region=region)
            notices.append(notice)
        stages.append(stage)
    copied = with_copies(replace(rules, stages=tuple(stages)), taken)
    if copied is None:
        return [plain]
    form = Form(*copied, (*plain.notices, *notices, *_changes(rules, *copied)))
    if flawed:
        return [form._replace(leaves_out=True)]
    return [plain] if form.rules == plain.rules else [plain, form]


def _never_taken(given: Rules, unshadowed: Rules) -> tuple[str, ...]:
    kept = {(stage.name, rule.place) for stage in unshadowed.stages for rule in stage.rules}
    return tuple(
        f"stage {quote(stage.name)}, {rule.place} is left out: earlier rules take all its readings"
        for stage in given.stages
        for rule in stage.rules
        if (stage.name, rule.place) not in kept
    )


def _sound_part(problem: Problem, stage: RuleStage, frame: Frame | None) -> tuple[Zone, str]:
    """Of its region, and a notice about the rest."""
    allowed: Sequence[ZoneBox] = [rule.box for rule in stage.rules]
    why = "have no rule"
    if not stage.rules:
        allowed = stops_in(problem, frame)
        why = f"would stop the controller, although {why_not_stop(problem)}"
    index = BoxIndex(allowed)
    region = coalesce(part for box in stage.region for part in index.inside(box))
    return region, (
        f"some readings of the stage {quote(stage.name)} {why}; no run comes to them, and the "
        "certificate leaves them out"
    )


def _a_hair_wider(zone: Zone) -> Zone:
    """A later stage must not take over a reading that was left out, even on a face."""
    hairs = []
    for sides in zip(*zone, strict=True):
        ends = [abs(end) for side in sides for end in side if isinstance(end, Fraction)]
        hairs.append(decimal_grain(_HAIR * (max(ends, default=0) or 1)))
    return widen_zone(zone, hairs)


def _changes(given: Rules, copied: Rules, origins: dict[str, str]) -> list[str]:
    notices = []
    if split := dict.fromkeys(name for copy, name in origins.items() if copy != name):
        notices.append(
            f"the certificate has copies of {listing(split)}, since what earlier "
            "stages take of the region depends on where the controller comes from"
        )
    if dropped := [s.name for s in given.stages if s.name not in origins]:
        notices.append(f"no run enters {listing(dropped)}; the certificate lacks it")
    lists = {(s.name, rule.place): rule.next for s in given.stages for rule in s.rules}
    if any(
        len(r.next) < len(lists[origins[s.name], r.place]) for s in copied.stages for r in s.rules
    ):
        notices.append("the certificate's `next` leaves out each stage that is never taken there")
    return notices
