"""What a proof by parts tells of the rules that it could not prove."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

import numpy as np

from certify.certificate.frame import Frame
from certify.certificate.law import Law
from certify.certificate.model import Pattern
from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.model.problem import Problem
from certify.model.specification import start_states
from certify.proof.parts.flaws import Flaw, find_flaws
from certify.proof.parts.roots import Kind
from certify.reader.suggest import quote
from certify.sets.boxes import ZoneBox, bounded, hull, show
from certify.sets.matrices import identity
from synth.closure.causes import describe
from synth.closure.closure import Look
from synth.closure.partition import Partition
from synth.closure.setting import Setting
from synth.rules.findings import Doubt, Finding, rule_text, show_in
from synth.rules.model import Rule
from synth.rules.stops import why_not_stop

_RULES_NAMED = 5
"""For each way in which the proof fails."""


def table_findings(setting: Setting, law: Law) -> Iterator[Finding]:
    """What is wrong whatever the plant does."""
    problem = setting.problem
    if box := setting.start_beyond_domain():
        cause = "may not be all safe" if bounded(box) else "a proof needs bounds on each state here"
        yield Finding(f"the start ({show(box, problem.states)})", cause)
    if (goal := setting.objective.reach) and all(stage.cells for stage in law.stages):
        yield Finding("the rules", f"they never stop: give rows of (final) within {quote(goal)}")
    flaws = find_flaws(problem, law, setting.claims, setting.proved_ranges)
    yield from flaw_findings(problem, law, flaws)
    yield from _bounds_on_unmeasured_states(problem, law)


def flaw_findings(problem: Problem, law: Law, flaws: Iterable[Flaw]) -> Iterator[Finding]:
    return (_of_flaw(problem, law, flaw) for flaw in flaws)


def graph_findings(
    partition: Partition, look: Look, given: list[tuple[str, Rule]]
) -> Iterator[Finding]:
    """For each fault the rules that it lies in, first those that runs were seen to take there.

    `given` has the stage and the given rule for each of the law's.
    """
    setting, law = partition.setting, partition.law
    problem, is_rule = setting.problem, partition.kind[: look.graph.size] == Kind.RULE
    if not look.faults:
        yield Doubt(
            "the rules", "floats find no fault, but validated flows have not confirmed that"
        )
    for fault in look.faults:
        cause = describe(problem, fault.cause, fault.zone, fault.periods)
        ends = fault.nodes & ~is_rule
        if (ends & look.entries).any():
            yield Doubt("the start", cause + _start_gap(partition) * (fault.cause == "no rule"))
        leaves = np.flatnonzero((fault.nodes & is_rule) | look.graph.before(ends))
        leaves = leaves[np.argsort(~look.is_seen[leaves], kind="stable")]
        numbers = partition.roots.owner[partition.forest.root[leaves]]
        firsts: dict[tuple[str, Rule], int] = {}
        for place in np.sort(np.unique(numbers, return_index=True)[1]):
            firsts.setdefault(given[numbers[place]], place)
        for (stage, rule), place in list(firsts.items())[:_RULES_NAMED]:
            own, leaf = law.rules[numbers[place]], leaves[place : place + 1]
            (box,) = setting.lattice.exact(partition.plain_boxes(leaf))
            why = f"from {show(box, problem.states)}, as far as the parts were cut, {cause}"
            if fault.cause == "no rule":
                post = partition.atlas.lattices[partition.target[leaf[0]]].exact(
                    partition.posts[leaf]
                )
                why += _gap(partition, own.next, post)
            elif fault.cause == "lost":
                why += _why_lost(problem, box, rule.pattern)
            yield Doubt(
                rule_text(problem, stage, rule, law.stage_frames[own.stage]), why, stage, box
            )


def _start_gap(partition: Partition) -> str:
    frame, boxes = partition.law.list_frames[0], start_states(partition.setting.problem)
    return _gap(partition, 0, [frame.from_plain(box) if frame else box for box in boxes])


def _gap(partition: Partition, number: int, states: Sequence[ZoneBox]) -> str:
    """Some readings of these states that a list of stages has no region for, if one is found."""
    gaps = [gap for box in states for gap in partition.roots.regions.gaps(number, box)]
    frame = partition.law.list_frames[number]
    return f": {show_in(partition.setting.problem, frame, gaps[0])}" if gaps else ""


def _why_lost(problem: Problem, box: ZoneBox, pattern: Pattern) -> str:
    """What a validated flow from the box says, if it is lost too."""
    integrator = Integrator(problem)
    try:
        if start := bounded(box):
            reduce(integrator.advance, pattern, integrator.start(start))
    except NoEnclosureError as error:
        return f": {error}"
    return ""


def _frames(law: Law) -> dict[str, Frame | None]:
    return {stage.name: own for stage, own in zip(law.stages, law.stage_frames, strict=True)}


def _of_flaw(problem: Problem, law: Law, flaw: Flaw) -> Finding:
    names, delay = ", ".join(map(quote, flaw.stages)), problem.switching.delay
    if flaw.claim == "stop":
        return Finding(f"stage {names}", f"the controller stops, although {why_not_stop(problem)}")
    if flaw.claim == "cover":
        where = show_in(problem, _frames(law)[flaw.stages[0]], flaw.box)
        return Finding(f"stage {names} ({where})", "the region has no rule here")
    opening = "mode, since that is" if delay == 1 else f"{delay} modes, since those are"
    return Finding(
        f"the rules of {names}",
        f"with a delay of {delay}, their patterns must all begin with the same {opening} applied "
        "before the reading can count. A TOML law may be written as if there were no delay",
    )


def _bounds_on_unmeasured_states(problem: Problem, law: Law) -> Iterator[Finding]:
    """Such a state may read as anything, so initial regions that all bound it hold no start."""
    boxes = [box for number in law.lists[0] for box in law.stages[number].region]
    frame, sides = law.list_frames[0], hull(boxes)
    rows = frame.matrix if frame else identity(len(sides))
    for axis, (state, is_measured) in enumerate(zip(problem.states, problem.measured, strict=True)):
        reading_it = [side for side, row in zip(sides, rows, strict=True) if row[axis]]
        if not is_measured and any(side != (-np.inf, np.inf) for side in reading_it):
            cause = f"{quote(state)} is not measured, so they must hold for any value of it"
            yield Finding("the rules", f"{cause}: leave its bounds out")
