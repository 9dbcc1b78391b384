"""The units of work. Each is a pure function, so it may run anywhere, or be looked up."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Generic, NamedTuple, TypeVar

from certify import deadline
from certify.proof.cell import Proof, prove_cell
from certify.sets.boxes import Box
from synth import tuning
from synth.floats.plant import Plant
from synth.parallel.plant import SharedProblem
from synth.patterns.finding import Finding, Modes, NearMiss, Query
from synth.patterns.goals import Goal
from synth.patterns.guided import search_guided
from synth.patterns.trial import try_patterns
from synth.patterns.validated import ValidatedSearch

Request = TypeVar("Request")
Answer = TypeVar("Answer")


class Context(NamedTuple):
    """What a task may use besides its request."""

    shared: SharedProblem
    seconds: float
    """The time that is left."""

    @property
    def plant(self) -> Plant:
        return self.shared.derived(Plant)


class Task(NamedTuple, Generic[Request, Answer]):
    """`run` answers a request; `encode` and `decode` take the answer to JSON data and back."""

    run: Callable[[Context, Request], Answer]
    decode: Callable[[Any], Answer]
    encode: Callable[[Answer], Any] | None = None


def perform(
    run: Callable[[Context, Request], Answer], context: Context, request: Request
) -> tuple[Answer, int]:
    """The answer, and the work that it took."""
    with deadline.within(context.seconds):  # a worker has no deadline but this
        before = context.plant.work
        return run(context, request), context.plant.work - before


class Claim(NamedTuple):
    """One of these patterns takes the box safely into the goal."""

    box: Box
    patterns: Sequence[Modes]
    goal: Goal
    tight: bool = False
    """Whether the post is stored with little slack, since a region is made of it."""


class Proved(NamedTuple):
    """The first of a claim's patterns that has a proof."""

    pattern: Modes
    proof: Proof


def _guided(context: Context, query: Query) -> list[Finding]:
    return search_guided(context.shared.problem, context.plant, query)


def _validated(context: Context, request: tuple[str, Query]) -> list[Finding]:
    """The request names one of the paper's searches."""
    (kind, query), shared = request, context.shared
    if not isinstance(query.destination, Goal):
        raise ValueError("the paper's searches need a goal")
    findings = []
    for box in query.boxes:
        search = ValidatedSearch(
            shared.problem, shared.integrator, box, query.destination.zone, query.work
        )
        find = search.pruned if kind == "pruned" else search.exhaustive
        findings.append(find(query.length, query.cheapest))
        if query.work < math.inf:  # the paper's searches, when asked for, are never cut short
            context.plant.work += search.work
    return findings


def _trial(context: Context, request: tuple[Sequence[tuple[Box, Modes]], Goal]) -> list[Finding]:
    return try_patterns(context.plant, *request)


def _prove(context: Context, claim: Claim) -> Proved | NearMiss:
    """Each pattern in turn; `prove_cell` takes finer steps before it gives one up."""
    names, misses = tuple(context.shared.problem.modes), []
    speedup = tuning.AFFINE_PROOF_SPEEDUP if context.plant.is_affine else 1
    for modes in claim.patterns:
        pattern = tuple(names[mode] for mode in modes)
        work = tuning.PROOF_WORK * len(pattern)
        context.plant.work += work // speedup
        result = prove_cell(
            context.shared.integrator, claim.box, pattern, claim.goal.zone, tight=claim.tight
        )
        if isinstance(result, Proof):
            return Proved(modes, result)
        context.plant.work += tuning.FAILED_PROOF_FACTOR * work
        misses.append(NearMiss(result.cause, result.amount, result.axis, modes, in_proof=True))
    return misses[0]


def _decode_findings(data: Any) -> list[Finding]:
    findings = [Finding(*fields) for fields in data]
    return [each._replace(miss=each.miss and NearMiss(*each.miss)) for each in findings]


def encode_boxes(proof: Proof) -> dict[str, Any]:
    def ratios(box: Box) -> list[int]:
        return [part for side in box for end in side for part in end.as_integer_ratio()]

    tube = [[ratios(box) for box in period] for period in proof.tube]
    return {"tube": tube, "post": ratios(proof.post)}


def decode_boxes(data: Any) -> Proof:
    def box(ratios: list[int]) -> Box:
        ends = [Fraction(*ratios[place : place + 2]) for place in range(0, len(ratios), 2)]
        return tuple(zip(ends[::2], ends[1::2], strict=True))

    tube = tuple(tuple(map(box, period)) for period in data["tube"])
    return Proof(tube, box(data["post"]))


def _encode_proof(answer: Proved | NearMiss) -> Any:
    if isinstance(answer, NearMiss):
        return {"miss": answer}
    return {"pattern": answer.pattern, **encode_boxes(answer.proof)}


def _decode_proof(data: Any) -> Proved | NearMiss:
    if "miss" in data:
        return NearMiss(*data["miss"])
    return Proved(data["pattern"], decode_boxes(data))


GUIDED = Task(_guided, _decode_findings)
VALIDATED = Task(_validated, _decode_findings)
TRIAL = Task(_trial, _decode_findings)
PROVE = Task(_prove, _decode_proof, _encode_proof)
