"""Proving pieces, in time that does not grow with the size of their targets."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from certify.certificate.model import Pattern
from certify.proof.cell import Miss, Proof, prove_cell
from certify.sets.boxes import Box, Zone, everywhere, widen
from certify.sets.index import NamedZones
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.rules.model import Rule
from synth.rules.pieces import Cutter, Piece, Point
from synth.rules.trial import failing_reading

if TYPE_CHECKING:
    from certify.proof.shared import Claim

LARGE_TARGET = 64
"""To prepare a target of more boxes costs more than a second flow, which finds the few near."""
MANY_PIECES = 500
"""Fewer are proved in a second or two anyway, and get tighter boxes from flows of their own."""
PIECES_IN_A_TASK = 2048
"""The most that share a flow. It bounds a task's memory, and leaves tasks for several workers."""

Job = tuple[Piece, Rule]


class PieceProver:
    def __init__(
        self,
        shared: SharedProblem,
        cutter: Cutter,
        workers: Workers,
        progress: Callable[[str], None] | None,
    ) -> None:
        self.shared, self.cutter, self.workers, self.progress = shared, cutter, workers, progress
        self._done = self._total = 0
        self.loose: list[Piece] = []
        """The pieces whose proofs came from a shared flow."""

    def prove(self, pieces: Sequence[Piece], tight: bool = False, together: bool = False) -> None:
        """Gives a proof or a miss to each piece of a rule that has neither.

        With `together`, many pieces first try to share flows, which leaves more slack in a post.
        """
        self._total = self._done + len(jobs := _open_jobs(pieces))
        if together and len(jobs) >= MANY_PIECES:
            self._prove_together(jobs)
            jobs = _open_jobs(pieces)
        targets = self._targets(jobs, tight)
        jobs = _open_jobs(pieces)
        tasks = [(piece.cell_box, rule.pattern, targets[piece]) for piece, rule in jobs]
        outcomes = self.workers.map(partial(_prove_piece, self.shared, tight), tasks)
        for (piece, _), (outcome, witness) in zip(jobs, outcomes, strict=True):
            self._settle(piece, outcome, witness)

    def prove_apart(self) -> None:
        """Gives each loose piece a flow of its own, unless that fails."""
        pieces, self.loose = self.loose, []
        copies = [Piece(piece.stage, piece.box, piece.rule) for piece in pieces]
        self.prove(copies)
        for piece, copy in zip(pieces, copies, strict=True):
            piece.proof, piece.arrivals = copy.proof or piece.proof, {}

    @cached_property
    def _regions(self) -> NamedZones:
        return NamedZones({name: index.boxes for name, index in self.cutter.regions.items()})

    def _targets(self, jobs: Sequence[Job], tight: bool) -> dict[Piece, Zone]:
        """Of a large target, only the boxes that a first flow, with no target, may end in.

        Where that flow is a proof as it stands, the piece keeps it.
        """
        regions, problem = self._regions, self.shared.problem
        targets, large = {}, []
        for piece, rule in jobs:
            if regions.union(rule.next).bit_count() > LARGE_TARGET:
                large.append((piece, rule))
            else:
                targets[piece] = self.cutter.target(rule.next)
        tasks = [(piece.cell_box, rule.pattern) for piece, rule in large]
        outcomes = self.workers.map(partial(_follow_piece, self.shared, tight), tasks)
        for (piece, rule), outcome in zip(large, outcomes, strict=True):
            if isinstance(outcome, Miss):
                targets[piece] = (everywhere(len(problem.states)),)  # it fails on the way
                continue
            readings, among = widen(outcome.post, problem.reading_error), regions.union(rule.next)
            if next(regions.gaps(readings, among), None) is None:
                self._settle(piece, outcome)
            else:
                targets[piece] = (*regions.near(readings, among),) or self.cutter.target(rule.next)
        return targets

    def _prove_together(self, jobs: Sequence[Job]) -> None:
        """A piece that fails here stays open."""
        from certify.proof.shared import Claim
        from synth.floats.plant import Plant
        from synth.rules.aiming import box_around, guess_readings

        plant, regions = self.shared.derived(Plant), self._regions
        numbers = {mode: number for number, mode in enumerate(self.shared.problem.modes)}
        members, tasks = [], []
        for pattern, batch in _batches(jobs):
            boxes = [piece.cell_box for piece, _ in batch]
            lengths = [len(rule.pattern) for _, rule in batch]
            guesses = guess_readings(plant, [numbers[mode] for mode in pattern], boxes, lengths)
            claims = {
                piece: Claim(box, len(rule.pattern), target)
                for (piece, rule), box, guess in zip(batch, boxes, guesses, strict=True)
                if (target := box_around(guess, regions, regions.union(rule.next)))
            }
            if len(claims) > 1:
                members.append(claims)
                tasks.append((pattern, list(claims.values())))
        level = (plant.samples - 1).bit_length()
        answers = self.workers.map(partial(_prove_batch, self.shared, level), tasks)
        error = self.shared.problem.reading_error
        for claims, outcomes in zip(members, answers, strict=True):
            for (piece, claim), outcome in zip(claims.items(), outcomes, strict=True):
                if isinstance(outcome, Proof) and _has_room(
                    widen(outcome.post, error), claim.target
                ):
                    self._settle(piece, outcome)
                    self.loose.append(piece)

    def _settle(self, piece: Piece, outcome: Proof | Miss, witness: Point | None = None) -> None:
        if isinstance(outcome, Proof):
            piece.proof = outcome
        else:
            piece.miss, piece.witness = outcome, witness
        self._done += 1
        if self.progress:
            self.progress(f"proving box {self._done} of {self._total}")


def _open_jobs(pieces: Sequence[Piece]) -> list[Job]:
    return [(p, p.rule) for p in pieces if p.rule and not (p.proof or p.miss)]


def _has_room(readings: Box, target: Box) -> bool:
    """The checker may not confirm an exact fit, and the whole target may have room to spare."""
    return all(c < a and b < d for (a, b), (c, d) in zip(readings, target, strict=True))


def _batches(jobs: Sequence[Job]) -> Iterator[tuple[Pattern, list[Job]]]:
    """A pattern, with jobs whose own patterns begin it: they are equal, or repeat one mode."""
    groups: dict[Pattern, list[Job]] = {}
    for piece, rule in jobs:
        key = rule.pattern[:1] if len(set(rule.pattern)) == 1 else rule.pattern
        groups.setdefault(key, []).append((piece, rule))
    for group in groups.values():
        for first in range(0, len(group), PIECES_IN_A_TASK):
            batch = group[first : first + PIECES_IN_A_TASK]
            yield max((rule.pattern for _, rule in batch), key=len), batch


def _prove_batch(
    shared: SharedProblem, level: int, task: tuple[Pattern, list["Claim"]]
) -> list[Proof | Miss]:
    from certify.proof.shared import prove_together

    return prove_together(shared.integrator, *task, level)


def _follow_piece(shared: SharedProblem, tight: bool, task: tuple[Box, Pattern]) -> Proof | Miss:
    box, pattern = task
    return prove_cell(shared.integrator, box, pattern, (everywhere(len(box)),), tight=tight)


def _prove_piece(
    shared: SharedProblem, tight: bool, task: tuple[Box, Pattern, Zone]
) -> tuple[Proof | Miss, Point | None]:
    """The proof; or the miss, with a reading that fails on its own if a few tries find one."""
    box, pattern, target = task
    if not target:
        return Miss("target", 0.0, None, None, "no next stage has a safe reading"), None
    outcome = prove_cell(shared.integrator, box, pattern, target, tight=tight)
    if isinstance(outcome, Proof):
        return outcome, None
    return failing_reading(shared.integrator, box, pattern, target) or (outcome, None)
