"""Where a certificate's controller and a file's differ, on any sequence of readings.

Between two patterns, all that a controller remembers is the list of stages that it will try. Two
such lists agree if each reading gets the same pattern from both, and the lists that follow agree
too. So a walk over pairs of lists, from the initial ones, decides it. The names of stages, and how
a rule is cut into boxes, play no part.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby, islice
from typing import NamedTuple

from certify.certificate.model import Certificate
from certify.model.problem import Problem
from certify.reader.suggest import listing, quote
from certify.sets.numbers import spell
from certify.sets.zones import subtract
from synth.io.formulas import write_formula
from synth.rules.comparison.choices import Choice, Meeting, Names, Reading
from synth.rules.comparison.overlay import DependentError, Overlay, View
from synth.rules.comparison.probes import probes
from synth.rules.model import Rules
from synth.rules.readings import legal_readings
from synth.rules.source import certificate_rules

MAX_DIFFERENCES = 100
_MAX_PROBES = 5000
"""They only look for an example: the verdict is the same if none is found."""
_READINGS_SHOWN = 4
_RUNS_SHOWN = 8
"""Of one mode, in a pattern."""
_ADDS_STOPS = "It also stops in the target, where the file does not say when to stop"
_LEAVES_OUT = (
    "It leaves out readings on which the file stops out of place or has no rule; "
    "if it is verified, no run comes to them"
)


class Comparison(NamedTuple):
    differences: list[str]
    adds_stops: bool
    """The certificate stops in the target, where the file does not say when to stop."""
    leaves_out: bool = False
    """It lacks readings on which the file stops out of place, or has a region but no rule."""

    @property
    def remarks(self) -> list[str]:
        """They qualify the finding that the two are the same."""
        return [_ADDS_STOPS] * self.adds_stops + [_LEAVES_OUT] * self.leaves_out


class _Step(NamedTuple):
    """A pair of lists, and one way to come to it."""

    ours: Names
    theirs: Names
    readings: tuple[Reading, ...] = ()
    """The last few."""
    decisions: int = 0
    is_entered: bool = True
    """If not, the walk began at a stage that no sequence of readings comes to."""


def compare_rules(certificate: Certificate, rules: Rules) -> Comparison:
    """`rules` are over the states and modes of the certificate, which is not malformed."""
    problem = certificate.problem
    ours = certificate_rules(certificate, problem)
    comparison = _compare(problem, ours, rules)
    if comparison.differences and (reduced := _reduced(problem, rules)):
        second = _compare(problem, ours, reduced)
        if not second.differences:
            return second._replace(leaves_out=True)
    return comparison


def _compare(problem: Problem, ours: Rules, theirs: Rules) -> Comparison:
    walk = _Walk(problem, ours, theirs)
    differences = list(islice(walk.differences(), MAX_DIFFERENCES))
    return Comparison(differences, walk.adds_stops)


def _reduced(problem: Problem, rules: Rules) -> Rules | None:
    """Less the readings that no certificate can have: a stop out of place, or a gap in a region.

    The two act alike up to the first reading that is left out. A verified certificate has a rule
    for each reading that a run can give, so on every run from the start it acts as `rules` do.
    """
    may_have_flaw = any(
        subtract(stage.region, [rule.box for rule in stage.rules])
        for stage in rules.stages
        if not stage.is_inferred
    )
    if not may_have_flaw:
        return None
    from synth.rules.by_parts import without_flaws  # only then are NumPy and SciPy loaded

    return without_flaws(problem, rules)


class _Walk:
    def __init__(self, problem: Problem, ours: Rules, theirs: Rules) -> None:
        self._problem = problem
        has_final = any(not (stage.rules or stage.is_inferred) for stage in theirs.stages)
        self._may_stop = not (has_final or theirs.names_stops)
        """The file says nothing of stopping. That each stop is in the target is the checker's."""
        self._has_errors = not theirs.has_inferred_errors
        self._ours, self._theirs = (_Controller(own, len(problem.states)) for own in (ours, theirs))
        self._overlays: dict[tuple[View, View], Overlay | None] = {}
        self._entered: set[str] = set()
        """Of the file's stages."""
        self.adds_stops = False
        self._probes_left = _MAX_PROBES

    def differences(self) -> Iterator[str]:
        found = False
        for difference in self._from(_Step(self._ours.initial, self._theirs.initial)):
            found = True
            yield difference
        if not found:
            yield from self._in_stages_never_entered()
        yield from self._of_frames(with_dependence=not found)

    def _from(self, start: _Step) -> Iterator[str]:
        pending, seen = deque([start]), {start[:2]}
        told: set[str] = set()
        while pending:
            step = pending.popleft()
            for ours, theirs, reading in self._meetings(step):
                if theirs.stage:
                    self._entered.add(theirs.stage.name)
                if ours.rule and theirs.rule and ours.rule.pattern == theirs.rule.pattern:
                    if (lists := (ours.rule.next, theirs.rule.next)) not in seen:
                        seen.add(lists)
                        readings = (*step.readings, reading)[-_READINGS_SHOWN:]
                        pending.append(_Step(*lists, readings, step.decisions + 1, step.is_entered))
                elif ours.stops and self._may_stop:
                    self.adds_stops = True
                elif ours.action != theirs.action and (step.is_entered or ours.stage):
                    contrast = f"the certificate {_words(ours)}, but the file {_words(theirs)}"
                    if contrast not in told:
                        told.add(contrast)
                        yield f"{self._when(step, reading)}: {contrast}"

    def _in_stages_never_entered(self) -> Iterator[str]:
        """Only its name can say which stage of the certificate stands for such a one."""
        for name in self._theirs.stages:
            if name in self._ours.stages and name not in self._entered:
                yield from self._from(_Step((name,), (name,), is_entered=False))

    def _meetings(self, step: _Step) -> Iterator[Meeting]:
        views = self._ours.view(step.ours), self._theirs.view(step.theirs)
        if views not in self._overlays:
            self._overlays[views] = self._overlay(*views)
        if overlay := self._overlays[views]:
            yield from overlay.meetings(step.ours, step.theirs)
            return
        tried = probes(views[0], step.ours, views[1], step.theirs)
        for meeting in islice(tried, self._probes_left):
            self._probes_left -= 1
            yield meeting

    def _overlay(self, ours: View, theirs: View) -> Overlay | None:
        try:
            return Overlay(ours, theirs, legal_readings(self._problem))
        except DependentError:
            return None

    def _of_frames(self, with_dependence: bool) -> Iterator[str]:
        """Without an overlay, no probe that agrees is a proof."""
        states = self._problem.states
        for (ours, theirs), overlay in self._overlays.items():
            if overlay is None and with_dependence:
                lists = (
                    listing(write_formula(d, states) for d in v.errors) for v in (ours, theirs)
                )
                yield (
                    "the certificate compares {}, and the file {}. No frame has all these, so it "
                    "is not confirmed that they agree".format(*lists)
                )
            for direction, error in theirs.errors.items() if self._has_errors else ():
                if (allowed := ours.errors.get(direction, error)) != error:
                    yield (
                        f"in computing {write_formula(direction, states)}, the certificate allows "
                        f"an error of {spell(allowed)}, but the file one of {spell(error)}"
                    )

    def _when(self, step: _Step, reading: Reading) -> str:
        now = f"on the reading {self._show(reading)}"
        if not step.decisions:
            return f"at first, {now}" if step.is_entered else now
        earlier = ["..."] * (step.decisions > len(step.readings))
        return f"after {', '.join([*earlier, *map(self._show, step.readings)])}, {now}"

    def _show(self, reading: Reading) -> str:
        pairs = zip(self._problem.states, reading, strict=True)
        return f"({', '.join(f'{state} = {spell(value)}' for state, value in pairs)})"


class _Controller:
    """Rules as they were written: without a final stage that was only inferred."""

    def __init__(self, rules: Rules, size: int) -> None:
        inferred = {stage.name for stage in rules.stages if stage.is_inferred}

        def written(names: Iterable[str]) -> Names:
            return tuple(name for name in names if name not in inferred)

        self.stages = {
            s.name: replace(s, rules=tuple(replace(r, next=written(r.next)) for r in s.rules))
            for s in rules.stages
            if not s.is_inferred
        }
        self.initial = written(rules.initial or self.stages)
        own = replace(rules, stages=tuple(self.stages.values()))
        self._view_in = cache(lambda frame: View(own, frame, size))
        self._no_stages = View(Rules(()), None, size)

    def view(self, names: Names) -> View:
        """A list that named only the inferred stage is empty."""
        return self._view_in(self.stages[names[0]].frame) if names else self._no_stages


def _words(choice: Choice) -> str:
    if choice.stage is None:
        return "has no rule"
    stage = f"stage {quote(choice.stage.name)}"
    if choice.rule is None:
        return f"stops ({stage})" if choice.stops else f"has no rule ({stage})"
    runs = [(mode, len(list(run))) for mode, run in groupby(choice.rule.pattern)]
    modes = [mode + f"*{count}" * (count > 1) for mode, count in runs[:_RUNS_SHOWN]]
    more = f" ... {len(choice.rule.pattern)} in all" if len(runs) > _RUNS_SHOWN else ""
    return f"applies {' '.join(modes)}{more} ({stage}, {choice.rule.place})"
