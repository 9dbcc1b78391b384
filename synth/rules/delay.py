"""Rules whose decisions take effect late, as a certificate spells them.

In a certificate a pattern is what the plant gets from the reading on. So with a delay of d it
begins with the d modes that are under way, and the stage remembers which those are.
"""

from dataclasses import replace
from functools import cache

from certify.certificate.model import Pattern
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.model.specification import MAX_NAME, unused_name
from certify.reader.suggest import quote
from certify.sets.index import NamedZones
from synth.io.sheet import MAX_ROWS
from synth.rules.model import Rule, Rules, RuleStage


def allows_for_delay(rules: Rules, delay: int) -> bool:
    """Whether the patterns that may come next always begin with the same `delay` modes."""
    openings = {s.name: {rule.pattern[:delay] for rule in s.rules} for s in rules.stages}
    lists = {rules.initial or tuple(openings), *(r.next for s in rules.stages for r in s.rules)}
    return all(len(set().union(*(openings[name] for name in names))) <= 1 for names in lists)


def spelled_out(rules: Rules, delay: int) -> Rules | None:
    """The same controller, if its patterns already begin with the modes under way; or else None.

    A stage that is never first in its list does not count there, and is then left out of it. So
    rules with a stage for each mode under way need not say that they begin in the first.
    """
    if not delay or allows_for_delay(rules, delay):
        return rules
    pruned = _without_hidden_stages(rules)
    return pruned if allows_for_delay(pruned, delay) else None


def _without_hidden_stages(rules: Rules) -> Rules:
    regions = {stage.name: stage.region for stage in rules.stages}
    index = NamedZones(regions)

    def is_hidden(name: str, earlier: tuple[str, ...]) -> bool:
        among = index.union(earlier)
        return not any(gap for box in regions[name] for gap in index.gaps(box, among))

    @cache
    def visible(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for place, name in enumerate(names) if not is_hidden(name, names[:place]))

    stages = tuple(
        replace(stage, rules=tuple(replace(rule, next=visible(rule.next)) for rule in stage.rules))
        for stage in rules.stages
    )
    return replace(rules, stages=stages, initial=visible(rules.initial or tuple(regions)))


def delayed_from_rest(rules: Rules, problem: Problem) -> Rules | None:
    """For rules that do not say what the plant gets at first: the mode whose inputs are all 0.

    A notice tells of that. None if there is no such mode, or more than one.
    """
    idle = [label for label, given in problem.modes.items() if set(given.values()) == {"0"}]
    if len(idle) != 1:
        return None
    delay = problem.switching.delay
    late = delayed(rules, delay, (idle[0],) * delay)
    notice = (
        f"each pattern takes effect {delay} period{'s' * (delay > 1)} after its reading. Before "
        f"the first does, the plant is taken to get {quote(idle[0])}; for other modes, give "
        "'first_modes'"
    )
    return replace(late, notices=(*late.notices, notice))


def delayed(rules: Rules, delay: int, first_modes: Pattern) -> Rules:
    """Each pattern begins `delay` periods after its reading. Until then, `first_modes` apply."""
    if not delay:
        raise ProblemError("the problem has no 'delay' in [switching], so leave this out")
    if len(first_modes) != delay:
        raise ProblemError(
            f"expected one mode for each period of the delay, which is {delay}, "
            f"but found {len(first_modes)}"
        )
    return _Pipeline(rules, delay).from_start(first_modes)


class _Pipeline:
    def __init__(self, rules: Rules, delay: int) -> None:
        self._rules, self._delay = rules, delay
        self._given = {stage.name: stage for stage in rules.stages}
        self._finals = [stage for stage in rules.stages if not stage.rules]
        self._taken = {stage.name for stage in self._finals}
        self._names: dict[tuple[str, Pattern], str] = {}
        self._pending: list[tuple[str, Pattern]] = []

    def from_start(self, first_modes: Pattern) -> Rules:
        initial = self._stages(self._rules.initial or tuple(self._given), first_modes)
        stages: list[RuleStage] = []
        count = 0
        for name, under_way in self._pending:  # which grows meanwhile
            given = self._given[name]
            rules = tuple(self._late(name, rule, under_way) for rule in given.rules)
            stages.append(replace(given, name=self._names[name, under_way], rules=rules))
            if (count := count + len(rules)) > MAX_ROWS:
                raise ProblemError(f"with the modes under way, there are over {MAX_ROWS:,} rules")
        return replace(self._rules, stages=(*self._finals, *stages), initial=initial)

    def _late(self, stage: str, rule: Rule, under_way: Pattern) -> Rule:
        delay = self._delay
        if len(rule.pattern) < delay:
            raise ProblemError(
                f"with a delay of {delay}, each pattern needs at least {delay} modes, since a "
                f"certificate has only one decision under way; that of stage {quote(stage)}, "
                f"{rule.place} has {len(rule.pattern)}"
            )
        following = self._stages(rule.next, rule.pattern[-delay:])
        return replace(rule, pattern=(*under_way, *rule.pattern[:-delay]), next=following)

    def _stages(self, names: tuple[str, ...], under_way: Pattern) -> tuple[str, ...]:
        return tuple(self._stage(name, under_way) for name in names)

    def _stage(self, name: str, under_way: Pattern) -> str:
        if not self._given[name].rules:
            return name
        if (key := (name, under_way)) not in self._names:
            label = unused_name(f"{name} during {' '.join(under_way)}"[:MAX_NAME], self._taken)
            self._taken.add(label)
            self._names[key] = label
            self._pending.append(key)
        return self._names[key]
