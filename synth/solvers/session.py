"""Where a synthesis gets its work done: it hands out tasks, keeps their answers, and counts."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from certify.certificate.model import Cell
from certify.sets.boxes import Box
from synth.floats.plant import Plant
from synth.parallel.journal import Journal
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.patterns.finding import Finding, Modes, NearMiss, Query
from synth.patterns.goals import Aim, Goal
from synth.solvers import tasks
from synth.solvers.stuck import StuckError
from synth.solvers.tasks import Answer, Claim, Context, OutOfTimeError, Proved, Request, Task

_PATTERNS_IN_A_TASK = 4096  # of one length; larger arrays fall out of the cache
_WORTH_SHARING = 25_000  # patterns of all lengths
_TRIALS_IN_A_TASK = 512


class Session:
    """Tasks are cut the same way for any number of workers, so the answers are the same too.

    Choices between strategies go by `work`, never by the clock, which can only end the run.
    """

    def __init__(
        self,
        shared: SharedProblem,
        search: str = "guided",
        seconds: float = float("inf"),
        workers: Workers | None = None,
        journal: Journal | None = None,
        status: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.deadline = time.monotonic() + seconds
        self.shared, self.problem, self.search = shared, shared.problem, search
        self.workers, self.journal = workers or Workers(), journal or Journal(None, "")
        self.plant = shared.derived(Plant)
        self.activity = ""
        self.work = 0
        self.unfinished = StuckError((), "time", 0)
        """What to report if the time runs out now."""
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._status, self._proved, self._modes = status, 0, tuple(self.problem.modes)

    def tick(self) -> None:
        """Raises once the time is up."""
        if time.monotonic() > self.deadline:
            raise OutOfTimeError

    def focus(self, box: Box, length: int, miss: NearMiss | None = None) -> None:
        self.unfinished = replace(self.unfinished, box=box, length=length, miss=miss)

    def find(
        self,
        boxes: Sequence[Box],
        aim: Aim,
        length: int,
        breadth: int,
        cheapest: bool = False,
    ) -> list[Finding]:
        """Candidate patterns for each box."""
        if self.search != "guided" and isinstance(aim, Goal):
            single = [(self.search, Query((box,), aim, length, 0, cheapest)) for box in boxes]
            return [findings[0] for findings in self.run(tasks.VALIDATED, single)]
        size = max(1, _PATTERNS_IN_A_TASK // max(breadth, 3 * self.plant.modes))
        count = -(-len(boxes) // size)
        if len(boxes) > 1 and len(boxes) * breadth * length >= _WORTH_SHARING:
            count = min(count + count % 2, len(boxes))  # in pairs, so that no second core idles
        ends = [len(boxes) * number // count for number in range(count + 1)] if count else []
        parts = [tuple(boxes[first:last]) for first, last in pairwise(ends)]
        queries = [Query(part, aim, length, breadth, cheapest) for part in parts]
        return [finding for findings in self.run(tasks.GUIDED, queries) for finding in findings]

    def try_patterns(self, trials: Sequence[tuple[Box, Modes]], goal: Goal) -> list[Finding]:
        size = _TRIALS_IN_A_TASK
        parts = [(trials[first : first + size], goal) for first in range(0, len(trials), size)]
        return [finding for findings in self.run(tasks.TRIAL, parts) for finding in findings]

    def prove(self, claims: Sequence[Claim]) -> list[Cell | NearMiss]:
        answers = self.run(tasks.PROVE, claims)
        return [
            self._cell(claim, answer) if isinstance(answer, Proved) else answer
            for claim, answer in zip(claims, answers, strict=True)
        ]

    def run(self, task: Task[Request, Answer], requests: Sequence[Request]) -> list[Answer]:
        name = task.run.__name__
        keys = [hashlib.sha256(f"{name}{each}".encode()).hexdigest()[:32] for each in requests]
        known = [self.journal.get(key) for key in keys]
        fresh = [each for each, entry in zip(requests, known, strict=True) if entry is None]
        began = time.monotonic()
        context = Context(self.shared, self.deadline - began)
        performed = self.workers.map(partial(tasks.perform, task.run, context), fresh)
        answers = []
        for key, entry in zip(keys, known, strict=True):
            if entry is not None:
                answer, work = task.decode(entry[0]), entry[1]
            else:
                self.tick()
                answer, work = next(performed)
                self.journal.put(key, [task.encode(answer) if task.encode else answer, work])
            answers.append(answer)
            self.work += work
            self._proved += isinstance(answer, Proved)
            self._status(f"{self.activity}; {self._proved:,} cells proved")
        self.seconds[name] += time.monotonic() - began
        return answers

    def _cell(self, claim: Claim, proved: Proved) -> Cell:
        pattern = tuple(self._modes[mode] for mode in proved.pattern)
        tube, post = proved.proof.tube, proved.proof.post
        return Cell(claim.box, pattern, claim.goal.landing(self.problem, post), tube, post)
