"""The same controller, with nothing in a rule or a region that an earlier one always takes.

A proof by parts must hold for every rule whose box has the reading, even one that is never first.

Boxes are closed, so each keeps the faces that it shares, and there the order decides. What a
reading selects is unchanged. The first box that held it loses only readings of earlier boxes, so
still holds it; and no earlier box has grown. That goes for the rules of a stage, and for the
regions of a list.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from certify import deadline
from certify.model.specification import MAX_NAME, unused_name
from certify.sets.boxes import Zone
from certify.sets.index import BoxIndex, NamedZones, first
from certify.sets.joining import coalesce
from synth.rules.model import Rule, Rules, RuleStage

Names = tuple[str, ...]

_GROWTH, _FREE_RULES = 4, 2000
"""Copies of stages may multiply the rules by so much, and add so many besides."""


def without_shadows(rules: Rules) -> Rules:
    """With the same stages and lists. A region that is never entered stays as it is."""
    always: dict[str, set[str]] = {}
    for names in _lists(rules):
        for place, name in enumerate(names):
            always[name] = always.get(name, set(names)).intersection(names[:place])
    taken = NamedZones({stage.name: stage.region for stage in rules.stages})
    stages = []
    for stage in rules.stages:
        region = _rest(stage.region, taken, tuple(always.get(stage.name, ()))) or stage.region
        stages.append(replace(stage, region=region, rules=_own_parts(stage)))
    return replace(rules, stages=tuple(stages))


def with_copies(rules: Rules, taken: Mapping[str, Zone]) -> tuple[Rules, dict[str, str]] | None:
    """A copy of each stage for each region that the lists leave it; and the stage of each copy.

    What a stage `taken`s from those after it holds its region, and may be more. A stage that is
    left nothing drops out of that list. None if a list ends up empty, or the copies are too many.
    """
    copies = _Copies(rules, taken)
    most = _GROWTH * sum(len(stage.rules) for stage in rules.stages) + _FREE_RULES
    lists = {}
    for names in _lists(rules):
        lists[names] = copies.of_list(names)
        if not lists[names] or copies.rule_count > most:
            return None
    stages = []
    for stage in rules.stages:
        own = tuple(replace(rule, next=lists[rule.next]) for rule in _own_parts(stage))
        for region, name in copies.names[stage.name].items():
            stages.append(RuleStage(name, region, own, stage.frame))
    initial = lists[_lists(rules)[0]]
    is_default = not rules.initial and initial == tuple(stage.name for stage in stages)
    origins = {copy: name for name, own in copies.names.items() for copy in own.values()}
    return replace(rules, stages=tuple(stages), initial=None if is_default else initial), origins


class _Copies:
    def __init__(self, rules: Rules, taken: Mapping[str, Zone]) -> None:
        self._stages = {stage.name: stage for stage in rules.stages}
        self._taken, self._labels = NamedZones(taken), set(self._stages)
        self._owners = [name for name, zone in taken.items() for _ in zone]
        self._rivals, self._copy = cache(self._find_rivals), cache(self._find_copy)
        self.names: dict[str, dict[Zone, str]] = {name: {} for name in self._stages}
        """For each stage, the name of its copy with each region. The first keeps its own."""
        self.rule_count = 0

    def of_list(self, names: Names) -> Names:
        copies = (
            self._copy(name, tuple(sorted(self._rivals(name).intersection(names[:place]))))
            for place, name in enumerate(names)
        )
        return tuple(filter(None, copies))

    def _find_rivals(self, name: str) -> set[str]:
        """The stages that take some reading of its region."""
        region = self._stages[name].region
        return {self._owners[place] for box in region for place in self._taken.meeting(box)}

    def _find_copy(self, name: str, earlier: Names) -> str | None:
        stage, copies = self._stages[name], self.names[name]
        if not (region := _rest(stage.region, self._taken, earlier)):
            return None
        if region not in copies:
            label = f"{name[: MAX_NAME // 2]}.{len(copies) + 1}"
            copies[region] = unused_name(label, self._labels) if copies else name
            self._labels.add(copies[region])
            self.rule_count += len(stage.rules)
        return copies[region]


def _lists(rules: Rules) -> list[Names]:
    """Each once, and the initial one first."""
    initial = rules.initial or tuple(stage.name for stage in rules.stages)
    return list(dict.fromkeys([initial, *(r.next for stage in rules.stages for r in stage.rules)]))


def _rest(region: Zone, taken: NamedZones, earlier: Names) -> Zone:
    deadline.check()
    among = taken.union(earlier)
    rest = tuple(gap for box in region for gap in taken.gaps(box, among))
    return region if rest == region else coalesce(rest)


def _own_parts(stage: RuleStage) -> tuple[Rule, ...]:
    index, parts = BoxIndex([rule.box for rule in stage.rules]), []
    for number, rule in enumerate(stage.rules):
        deadline.check()
        gaps = tuple(index.gaps(rule.box, first(number)))
        parts += [replace(rule, box=box) for box in (coalesce(gaps) if gaps[1:] else gaps)]
    return tuple(parts)
