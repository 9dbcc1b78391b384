"""From the rules of a law to stages of closed boxes, with their frames and their stops."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx

from certify.certificate.frame import Frame
from certify.certificate.model import Pattern
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.model.specification import unused_name
from certify.reader.entry import Entry
from certify.reader.suggest import listing, quote
from certify.sets.boxes import Zone, everywhere, show
from certify.sets.joining import coalesce
from certify.sets.matrices import Row
from certify.sets.zones import intersect, subtract
from synth.io.formulas import write_formula
from synth.io.labels import Vocabulary
from synth.rules.frames import check_frames
from synth.rules.laws.conditions import ALWAYS, Case
from synth.rules.laws.framing import Framing
from synth.rules.model import Rules, RuleStage
from synth.rules.readings import legal_readings
from synth.rules.stops import stop_label, stop_stage
from synth.rules.strays import stray_notices
from synth.rules.table_reader import USUAL_NEXT
from synth.rules.thresholds import closed_rule, closed_rules, dimension, first_held

Names = tuple[str, ...]


class Clause(NamedTuple):
    """One [[rule]]."""

    entry: Entry
    place: str
    stage: str
    cases: Sequence[Case]
    pattern: Pattern
    """Empty where the controller stops."""
    next: Entry | None


class Stages:
    def __init__(
        self,
        problem: Problem,
        clauses: Sequence[Clause],
        rows: Mapping[Row, Row],
        initial: Entry | None,
    ) -> None:
        self._problem, self._rows = problem, rows
        self._clauses: dict[str, list[Clause]] = {}
        for clause in clauses:
            self._clauses.setdefault(clause.stage, []).append(clause)
        self._active = [name for name, own in self._clauses.items() if any(c.pattern for c in own)]
        self._infers_stop = all(clause.pattern for clause in clauses)
        # As in a table, `next` may name the target, although no rule is in that stage.
        target = stop_label(problem) if self._infers_stop else None
        self._vocabulary = Vocabulary([*self._clauses, *filter(None, [target])], "stage")
        self._has_initial = initial is not None
        self._initial = self._named(initial) if initial else tuple(self._clauses)
        if initial and not self._initial:
            raise initial.error("expected at least one stage that has rules")
        self._next = {clause.place: self._following(clause) for clause in clauses}
        self._taken = set(self._clauses)
        self._frames: dict[str, Frame] = {}
        self._notices: list[str] = []
        self._stops: dict[str, str] = {}
        """For a stage of the law, the final stage that is tried before it."""

    def rules(self) -> Rules:
        stages = [stage for group in self._framed_groups() for stage in self._group(*group)]
        self._check_omitted_next({stage.name: stage.region for stage in stages})
        stages = [self._linked(stage) for stage in stages]
        initial = self._with_stops(self._initial)
        places = {name: own[0].place for name, own in self._clauses.items()}
        self._notices += stray_notices(
            stages, initial if self._has_initial else None, places, "rule"
        )
        is_default = not self._has_initial and initial == tuple(stage.name for stage in stages)
        rules = Rules(tuple(stages), tuple(self._notices), None if is_default else initial)
        count = sum(map(len, self._clauses.values()))
        rules = replace(rules, names_stops=not self._infers_stop, written_rules=count)
        return check_frames(replace(rules, frames=self._frames, has_inferred_errors=True))

    def _named(self, entry: Entry) -> Names:
        """Less the target, which is tried first whether it is named or not."""
        names: list[str] = []
        for item in entry.items():
            label = item.label()
            with item.blamed():
                names += [label] if label in self._clauses else self._vocabulary.read(label)
        if not names:
            raise entry.error("expected at least one stage")
        return tuple(name for name in dict.fromkeys(names) if name in self._clauses)

    def _following(self, clause: Clause) -> Names:
        if clause.next is not None:
            return self._named(clause.next)
        if not clause.pattern:
            return ()
        finals = [name for name in self._clauses if name not in self._active]
        turn = self._active.index(clause.stage) + 1
        return (*finals, *self._active[turn:], *self._active[:turn])

    def _framed_groups(self) -> list[tuple[Names, Framing]]:
        """One frame for the whole law if that suits each direction, or else one for each set of
        stages that a decision chooses among.
        """
        try:
            whole = self._framing(self._clauses)
            if len(self._clauses) == 1 or not whole.is_cramped:
                return [(tuple(self._clauses), whole)]
        except ProblemError:
            if len(self._clauses) == 1:
                raise
        self._initial = self._ever_tried(self._initial)
        self._next = {place: self._ever_tried(names) for place, names in self._next.items()}
        together: nx.Graph[str] = nx.empty_graph(self._clauses)
        for names in (self._initial, *self._next.values()):
            nx.add_path(together, names)
        groups = []
        for members in nx.connected_components(together):
            names = tuple(name for name in self._clauses if name in members)
            which = "stages {}, which one decision chooses among" if names[1:] else "stage {}"
            try:
                groups.append((names, self._framing(names)))
            except ProblemError as error:
                raise ProblemError(error.cause, key=which.format(listing(names))) from None
        return groups

    def _framing(self, names: Iterable[str]) -> Framing:
        cases = [case for name in names for clause in self._clauses[name] for case in clause.cases]
        return Framing(self._problem, cases, self._rows)

    def _ever_tried(self, names: Names) -> Names:
        """A stage with a default rule takes every reading."""
        for place, name in enumerate(names):
            if any(clause.cases == ALWAYS for clause in self._clauses[name]):
                return names[: place + 1]
        return names

    def _group(self, names: Names, framing: Framing) -> list[RuleStage]:
        label = None
        if framing.frame:
            label = names[0]
            self._frames[label] = framing.frame
        stages = [stage for name in names for stage in self._stage(name, framing)]
        stop = stop_stage(self._problem, self._taken, framing.frame) if self._infers_stop else None
        if stop:
            self._taken.add(stop.name)
            self._stops |= dict.fromkeys(names, stop.name)
            stages.insert(0, stop)
        return [replace(stage, frame=label) for stage in stages]

    def _stage(self, name: str, framing: Framing) -> list[RuleStage]:
        """The stage, after a final one if some of its rules stop."""
        clauses = self._clauses[name]
        boxes = [(clause, framing.box(case)) for clause in clauses for case in clause.cases]
        held = first_held([box for _, box in boxes])
        rules = [closed_rule(box, c.pattern, self._next[c.place], c.place) for c, box in boxes]
        self._note_unused(clauses, {r.place for r, zone in zip(rules, held, strict=True) if zone})
        pairs = list(zip(rules, held, strict=True))
        stops = coalesce(box for rule, zone in pairs if not rule.pattern for box in zone)
        moves = tuple(rule for rule in closed_rules(rules, held) if rule.pattern)
        if not (moves or stops):
            raise clauses[0].entry.error(f"no rule of the stage {quote(name)} can ever hold")
        if not moves:
            return [RuleStage(name, stops)]
        stage = RuleStage(name, coalesce(rule.box for rule in moves), moves)
        if len(self._clauses) == 1:
            self._note_gap((*stage.region, *stops), framing.frame)
        if not stops:
            return [stage]
        self._stops[name] = unused_name(f"end of {name}", self._taken)
        self._taken.add(self._stops[name])
        return [RuleStage(self._stops[name], stops), stage]

    def _linked(self, stage: RuleStage) -> RuleStage:
        """With the final stages in each `next`."""
        rules = []
        for rule in stage.rules:
            if not rule.next and stage.name not in self._stops:
                raise ProblemError(
                    "no reading is surely in the target, so give it rules that stop", key=rule.place
                )
            following = self._with_stops(rule.next) or (self._stops[stage.name],)
            rules.append(replace(rule, next=following))
        return replace(stage, rules=tuple(rules))

    def _with_stops(self, names: Names) -> Names:
        pairs = ((self._stops.get(name, name), name) for name in names)
        return tuple(dict.fromkeys(name for pair in pairs for name in pair))

    def _note_unused(self, clauses: Iterable[Clause], used: set[str]) -> None:
        for clause in clauses:
            if clause.place not in used:
                why = "earlier rules take all its readings" if clause.cases else "it cannot hold"
                self._notices.append(f"{clause.place} is never taken, and is left out: {why}")

    def _note_gap(self, region: Zone, frame: Frame | None) -> None:
        states = self._problem.states
        if gaps := subtract([legal_readings(self._problem)], region):
            axes = [write_formula(row, states) for row in frame.matrix] if frame else states
            (whole,) = everywhere(1)
            bounded = [(side, a) for side, a in zip(gaps[0], axes, strict=True) if side != whole]
            self._notices.append(
                f"no rule holds for {show(*zip(*bounded, strict=True))}, so the proof must show "
                "that no run reads that; a last rule with no 'when' would take it"
            )

    def _check_omitted_next(self, regions: Mapping[str, Zone]) -> None:
        """Beside rules that name their `next`, one without may well be meant to stay."""
        moves = [clause for own in self._clauses.values() for clause in own if clause.pattern]
        omitted = {clause.stage: clause for clause in reversed(moves) if clause.next is None}
        if len(self._active) == 1 or not omitted:
            return
        self._notices.append(USUAL_NEXT)
        if all(clause.next is None for clause in moves):
            return
        for name, clause in reversed(omitted.items()):
            for other in self._next[clause.place]:
                is_rival = other != name and other in self._active
                shared = intersect(regions[name], regions[other]) if is_rival else ()
                if any(dimension(box) == len(box) for box in shared):
                    raise clause.entry.error(
                        f"without 'next', the controller would move on to the stage {quote(other)}"
                        f"; give this rule a 'next', which is {quote(name)} if it is to stay"
                    )
