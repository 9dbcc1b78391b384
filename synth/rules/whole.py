"""Proving each rule as it stands, with one tube from its whole box. That is all of format 1."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from certify import deadline
from certify.certificate.goals import Goals
from certify.certificate.graph import StageGraph
from certify.certificate.model import Cell, Pattern, Stage
from certify.model.problem import Problem
from certify.proof.cell import Miss, Proof, prove_cell
from certify.sets.boxes import Box, Zone, bounded, everywhere, widen
from certify.sets.index import NamedZones
from certify.sets.zones import subtract
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.rules.model import Rules
from synth.rules.stops import allowed_stops

if TYPE_CHECKING:
    from certify.proof.shared import Claim

LARGE_TARGET = 64
"""To prepare a target of more boxes costs more than a second flow, which finds the few near."""
MANY_RULES = 500
"""Fewer are proved in a second or two anyway, and get tighter boxes from flows of their own."""
RULES_IN_A_TASK = 2048
"""The most that share a flow. It bounds a task's memory, and leaves tasks for several workers."""


class _Job(NamedTuple):
    box: Box
    pattern: Pattern
    next: tuple[str, ...]


def prove_whole(
    shared: SharedProblem, rules: Rules, workers: Workers, tell: Callable[[str], None]
) -> tuple[Stage, ...] | None:
    """The rules' own stages; None if the proof needs parts."""
    if not (suits_format_1(shared.problem, rules) and _stages_show_all(shared.problem, rules)):
        return None
    given = [rule for stage in rules.stages for rule in stage.rules]
    jobs = [_Job(box, rule.pattern, rule.next) for rule in given if (box := bounded(rule.box))]
    prover = _Prover(shared, rules, workers, tell)
    if len(jobs) < len(given) or not prover.prove(list(dict.fromkeys(jobs))):
        return None
    cells = (Cell(*job, prover.proofs[job].tube, prover.proofs[job].post) for job in jobs)
    return tuple(
        Stage(stage.name, stage.region, tuple(next(cells) for _ in stage.rules))
        for stage in rules.stages
    )


def suits_format_1(problem: Problem, rules: Rules) -> bool:
    has_frames = any(stage.frame for stage in rules.stages)
    return not (problem.goes_beyond_format_1 or rules.initial or has_frames)


def _stages_show_all(problem: Problem, rules: Rules) -> bool:
    """Whether the claims of format 1 that need no flow hold."""
    goals, stops = Goals(problem), allowed_stops(problem)
    regions = {stage.name: stage.region for stage in rules.stages}
    if subtract(goals.start, [box for region in regions.values() for box in region]):
        return False
    if any(subtract(s.region, [rule.box for rule in s.rules] or stops) for s in rules.stages):
        return False
    return StageGraph(goals, regions, {s.name: s.rules for s in rules.stages}).shows_objective()


class _Prover:
    """Its time does not grow with the size of the rules' targets."""

    def __init__(
        self, shared: SharedProblem, rules: Rules, workers: Workers, tell: Callable[[str], None]
    ) -> None:
        self.shared, self.workers, self.tell = shared, workers, tell
        self.regions = NamedZones({stage.name: stage.region for stage in rules.stages})
        self.proofs: dict[_Job, Proof] = {}
        self._zones = {stage.name: stage.region for stage in rules.stages}
        self._total = 0

    def prove(self, jobs: Sequence[_Job]) -> bool:
        """Whether each has got a proof. It ends at the first that fails."""
        self._total = len(jobs)
        if len(jobs) >= MANY_RULES:
            self._prove_together(jobs)
        targets = self._targets([job for job in jobs if job not in self.proofs])
        if targets is None:
            return False
        tasks = [(job.box, job.pattern, target) for job, target in targets.items()]
        outcomes = self.workers.map(partial(_prove_rule, self.shared), tasks)
        for job, outcome in zip(targets, outcomes, strict=True):
            if isinstance(outcome, Miss):
                return False
            self._settle(job, outcome)
        return True

    def _targets(self, jobs: Sequence[_Job]) -> dict[_Job, Zone] | None:
        """Of a large target, only the boxes that a first flow, with no target, may end in.

        Where that flow is a proof as it stands, the job needs no other. None if one fails.
        """
        regions, problem = self.regions, self.shared.problem
        targets, large = {}, []
        for job in jobs:
            if regions.union(job.next).bit_count() > LARGE_TARGET:
                large.append(job)
            else:
                targets[job] = tuple(box for name in job.next for box in self._zones[name])
        tasks = [(job.box, job.pattern, (everywhere(len(job.box)),)) for job in large]
        outcomes = self.workers.map(partial(_prove_rule, self.shared), tasks)
        for job, outcome in zip(large, outcomes, strict=True):
            if isinstance(outcome, Miss):
                return None
            readings, among = widen(outcome.post, problem.reading_error), regions.union(job.next)
            if next(regions.gaps(readings, among), None) is None:
                self._settle(job, outcome)
            elif near := regions.near(readings, among):
                targets[job] = tuple(near)
            else:
                return None
        return targets

    def _prove_together(self, jobs: Sequence[_Job]) -> None:
        """A job that fails here stays open."""
        from certify.proof.shared import Claim
        from synth.floats.plant import Plant
        from synth.rules.aiming import box_around, guess_readings

        plant, regions = self.shared.derived(Plant), self.regions
        numbers = {mode: number for number, mode in enumerate(self.shared.problem.modes)}
        members, tasks = [], []
        for pattern, batch in _batches(jobs):
            deadline.check()
            boxes, lengths = [job.box for job in batch], [len(job.pattern) for job in batch]
            guesses = guess_readings(plant, [numbers[mode] for mode in pattern], boxes, lengths)
            claims = {
                job: Claim(job.box, len(job.pattern), target)
                for job, guess in zip(batch, guesses, strict=True)
                if (target := box_around(guess, regions, regions.union(job.next)))
            }
            if len(claims) > 1:
                members.append(claims)
                tasks.append((pattern, list(claims.values())))
        level = (plant.samples - 1).bit_length()
        answers = self.workers.map(partial(_prove_batch, self.shared, level), tasks)
        error = self.shared.problem.reading_error
        for claims, outcomes in zip(members, answers, strict=True):
            for (job, claim), outcome in zip(claims.items(), outcomes, strict=True):
                if isinstance(outcome, Proof) and _has_room(
                    widen(outcome.post, error), claim.target
                ):
                    self._settle(job, outcome)

    def _settle(self, job: _Job, proof: Proof) -> None:
        deadline.check()
        self.proofs[job] = proof
        self.tell(f"proving box {len(self.proofs)} of {self._total}")


def _has_room(readings: Box, target: Box) -> bool:
    """The checker may not confirm an exact fit, and the whole target may have room to spare."""
    return all(c < a and b < d for (a, b), (c, d) in zip(readings, target, strict=True))


def _batches(jobs: Sequence[_Job]) -> Iterator[tuple[Pattern, list[_Job]]]:
    """A pattern, with jobs whose own patterns begin it: they are equal, or repeat one mode."""
    groups: dict[Pattern, list[_Job]] = {}
    for job in jobs:
        key = job.pattern[:1] if len(set(job.pattern)) == 1 else job.pattern
        groups.setdefault(key, []).append(job)
    for group in groups.values():
        for first in range(0, len(group), RULES_IN_A_TASK):
            batch = group[first : first + RULES_IN_A_TASK]
            yield max((job.pattern for job in batch), key=len), batch


def _prove_batch(
    shared: SharedProblem, level: int, task: tuple[Pattern, list["Claim"]]
) -> list[Proof | Miss]:
    from certify.proof.shared import prove_together

    return prove_together(shared.integrator, *task, level)


def _prove_rule(shared: SharedProblem, task: tuple[Box, Pattern, Zone]) -> Proof | Miss:
    return prove_cell(shared.integrator, *task)
