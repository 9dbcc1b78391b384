"""The same controller, with nothing in a rule or a region that an earlier one always takes.

A proof by parts must hold for every rule whose box has the reading, even one that is never first.
"""

from dataclasses import replace

from certify.sets.boxes import Zone, ZoneBox
from certify.sets.index import BoxIndex, first
from certify.sets.joining import coalesce
from certify.sets.zones import subtract
from synth.rules.model import Rule, Rules, RuleStage


def without_shadows(rules: Rules) -> Rules:
    """Boxes are closed, so each keeps the faces that it shares, and there the order decides.

    What a reading selects is unchanged. The first box that held it loses only readings of earlier
    boxes, so still holds it; and no earlier box has grown. That goes for the rules of a stage, and
    for the regions of each list of stages.
    """
    names = tuple(stage.name for stage in rules.stages)
    lists = {rules.initial or names, *(rule.next for stage in rules.stages for rule in stage.rules)}
    regions = {stage.name: stage.region for stage in rules.stages}
    stages = []
    for stage in rules.stages:
        before = [set(own[: own.index(stage.name)]) for own in lists if stage.name in own]
        always = [name for name in names if before and all(name in each for each in before)]
        taken = [box for name in always for box in regions[name]]
        stages.append(replace(stage, region=_rest(stage.region, taken), rules=_own_parts(stage)))
    return replace(rules, stages=tuple(stages))


def _rest(region: Zone, taken: list[ZoneBox]) -> Zone:
    """A region may not be empty, so one that is never entered stays as it is."""
    rest = subtract(region, taken)
    return region if rest in (region, ()) else coalesce(rest)


def _own_parts(stage: RuleStage) -> tuple[Rule, ...]:
    index = BoxIndex([rule.box for rule in stage.rules])
    return tuple(
        replace(rule, box=box)
        for number, rule in enumerate(stage.rules)
        for box in coalesce(index.gaps(rule.box, first(number)))
    )
