"""Where a synthesis gets its work done: it hands out tasks, keeps their answers, and counts."""

import hashlib
import itertools
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial

from certify import deadline
from certify.certificate.model import Cell
from certify.model.problem import Problem
from certify.model.specification import (
    Specification,
    Target,
    approaching,
    settled,
    specify,
    unused_name,
)
from certify.model.wrapping import Wrapping
from certify.sets.boxes import Box, holds
from synth import tuning
from synth.floats.plant import Plant
from synth.parallel.journal import Journal
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.patterns.finding import Finding, Modes, NearMiss, Query
from synth.patterns.goals import Destination, Goal
from synth.solvers import tasks
from synth.solvers.protocol import Failure
from synth.solvers.tasks import Answer, Claim, Context, Proved, Request, Task


class Session:
    """Tasks are cut the same way for any number of workers, so the answers are the same too.

    Choices between solvers go by `work`, never by the clock, which can only end the run.
    """

    def __init__(
        self,
        shared: SharedProblem,
        search: str = "guided",
        workers: Workers | None = None,
        journal: Journal | None = None,
        status: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.shared, self.search = shared, search
        """`shared` has the problem in hand: the user's own, except within `posing`."""
        self.workers, self.journal = workers or Workers(), journal or Journal(None, "")
        self._posed, self._label = {id(shared.problem): (shared, "")}, ""
        self.activity = ""
        self.work = 0
        start = self.specification.start
        self.unfinished = Failure(start.region[0], "time", source=start.name)
        """What to report if the time runs out now."""
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._status, self._proved, self._modes = status, 0, tuple(self.problem.modes)
        self._source, self._work_limit, self._waypoints = start, math.inf, itertools.count(1)

    @property
    def problem(self) -> Problem:
        return self.shared.problem

    @property
    def specification(self) -> Specification:
        return self.shared.derived(specify)

    @property
    def wrapping(self) -> Wrapping:
        return self.shared.derived(Wrapping)

    @property
    def plant(self) -> Plant:
        """Made on first use, since that takes time too."""
        return self.shared.derived(Plant)

    @property
    def work_left(self) -> float:
        """Of the turn."""
        return max(0, self._work_limit - self.work)

    def is_past(self, allowance: float = math.inf) -> bool:
        """Whether `work` has passed this mark, or the end of the turn."""
        return self.work > min(allowance, self._work_limit)

    @contextmanager
    def limited(self, work: float) -> Iterator[None]:
        """Ends the turn after so much more work. An outer limit that is sooner still holds."""
        outer = self._work_limit
        self._work_limit = min(outer, self.work + work)
        try:
            yield
        finally:
            self._work_limit = outer

    @contextmanager
    def counting(self) -> Iterator[None]:
        """Charges the session for the work that the plant counts outside tasks."""
        before = self.plant.work
        yield
        self.work += self.plant.work - before

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        """Adds to `seconds`."""
        began = time.monotonic()
        yield
        self.seconds[name] += time.monotonic() - began

    @contextmanager
    def posing(self, problem: Problem) -> Iterator[None]:
        """For a while, all is about another problem with the same states and modes."""
        if id(problem) not in self._posed:
            label = hashlib.sha256(ascii(problem).encode()).hexdigest()
            self._posed[id(problem)] = SharedProblem(problem, self.shared.method), label
        outer = self.shared, self._label
        self.shared, self._label = self._posed[id(problem)]
        try:
            yield
        finally:
            self.shared, self._label = outer

    def settling(self) -> AbstractContextManager[None]:
        """For a while, nothing outside the zone to stay in is safe, if there is one."""
        return self.posing(self.shared.derived(settled))

    def approaching(self) -> AbstractContextManager[None]:
        """For a while, the zones to visit are obstacles."""
        return self.posing(self.shared.derived(approaching))

    def report(self) -> None:
        """Show `activity` on the status line now."""
        self._status(self.activity + f"; {self._proved:,} cells proved" * bool(self._proved))

    def begin(self, source: Target, target: str) -> None:
        """Say what is being worked on, for the status line and for `unfinished`."""
        self._source, self.activity = source, f"{source.name} to {target}"
        self.unfinished = Failure(source.region[0], "time", source=source.name, target=target)

    def focus(self, box: Box, length: int, miss: NearMiss | None = None) -> None:
        """Name the box in hand in `unfinished`, unless it is no part of the source."""
        if any(holds(own, box) for own in self._source.region):
            self.unfinished = replace(self.unfinished, box=box, length=length, miss=miss)

    def waypoint_name(self) -> str:
        """A name that no other stage has."""
        taken = [each.name for each in (self.specification.start, *self.specification.targets)]
        return unused_name(f"waypoint {next(self._waypoints)}", taken)

    def find(
        self,
        boxes: Sequence[Box],
        destination: Destination,
        length: int,
        breadth: int,
        cheapest: bool = False,
        search: str | None = None,
    ) -> list[Finding]:
        """Candidate patterns for each box, by the session's own search unless another is named."""
        search = search or self.search
        if search != "guided" and isinstance(destination, Goal):
            share = self.work_left / max(1, len(boxes))
            query = Query((), destination, length, 0, cheapest, share)
            single = [(search, query._replace(boxes=(box,))) for box in boxes]
            return [findings[0] for findings in self.run(tasks.VALIDATED, single)]
        size = max(1, tuning.PATTERNS_IN_A_TASK // max(breadth, tuning.MIN_BEAM * self.plant.modes))
        count = -(-len(boxes) // size)
        if len(boxes) > 1 and len(boxes) * breadth * length >= tuning.PATTERNS_WORTH_SHARING:
            count = min(count + count % 2, len(boxes))  # in pairs, so that no second core idles
        ends = [len(boxes) * number // count for number in range(count + 1)] if count else []
        parts = [tuple(boxes[first:last]) for first, last in itertools.pairwise(ends)]
        queries = [Query(part, destination, length, breadth, cheapest) for part in parts]
        return [finding for findings in self.run(tasks.GUIDED, queries) for finding in findings]

    def try_patterns(self, trials: Sequence[tuple[Box, Modes]], goal: Goal) -> list[Finding]:
        """Whether each pattern takes its box to the goal, in floats."""
        size = tuning.TRIALS_IN_A_TASK
        parts = [(trials[first : first + size], goal) for first in range(0, len(trials), size)]
        return [finding for findings in self.run(tasks.TRIAL, parts) for finding in findings]

    def prove(self, claims: Sequence[Claim]) -> list[Cell | NearMiss]:
        """For each claim its cell, or what stopped its first pattern."""
        answers = self.run(tasks.PROVE, claims)
        return [
            self._cell(claim, answer) if isinstance(answer, Proved) else answer
            for claim, answer in zip(claims, answers, strict=True)
        ]

    def run(self, task: Task[Request, Answer], requests: Sequence[Request]) -> list[Answer]:
        """The answers, from the journal or the workers. Either way their work is counted."""
        name = task.run.__name__
        texts = (f"{self._label}{name}{each}" for each in requests)
        keys = [hashlib.sha256(text.encode()).hexdigest()[:32] for text in texts]
        known = [self.journal.get(key) for key in keys]
        fresh = [each for each, entry in zip(requests, known, strict=True) if entry is None]
        began = time.monotonic()
        context = Context(self.shared, deadline.seconds_left())
        performed = self.workers.map(partial(tasks.perform, task.run, context), fresh)
        answers = []
        for key, entry in zip(keys, known, strict=True):
            deadline.check()
            if entry is not None:
                answer, work = task.decode(entry[0]), entry[1]
            else:
                answer, work = next(performed)
                self.journal.put(key, [task.encode(answer) if task.encode else answer, work])
            answers.append(answer)
            self.work += work
            self._proved += isinstance(answer, Proved)
            self.report()
        self.seconds[name] += time.monotonic() - began
        return answers

    def _cell(self, claim: Claim, proved: Proved) -> Cell:
        pattern = tuple(self._modes[mode] for mode in proved.pattern)
        tube, post = proved.proof.tube, proved.proof.post
        return Cell(claim.box, pattern, claim.goal.landing(self.problem, post), tube, post)
