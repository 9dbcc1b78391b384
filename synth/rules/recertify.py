"""Proving a given controller. Nothing is searched for, and its rules stand as they were given."""

import math
from collections.abc import Callable
from typing import NamedTuple

from certify.certificate.model import Certificate
from certify.errors import ProblemError
from certify.flow.tableau import DEFAULT_METHOD
from certify.model.problem import Problem
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.rules.model import Rules
from synth.rules.whole import prove_whole
from synth.version import VERSION


class Recertified(NamedTuple):
    certificate: Certificate
    """Not yet checked: pass it through `synth.gate.verify`."""
    notices: tuple[str, ...]
    size: float = 0
    """What the parts had grown to when they first showed every claim. 0 if none was cut."""


def recertify(
    problem: Problem,
    rules: Rules,
    *,
    workers: Workers | None = None,
    method: str = DEFAULT_METHOD,
    effort: float = 1,
    size_limit: float = math.inf,
    progress: Callable[[str], None] | None = None,
) -> Recertified:
    """Raises NotProvedError, which says where the proof was lost.

    `effort` multiplies the size at which a proof by parts is given up. If it is infinite, only the
    time limit of `certify.deadline` ends the proof, or else the memory. A `size_limit` may end it
    sooner, and is multiplied likewise.
    """
    if problem.objective is None:
        raise ProblemError("there is nothing to prove without this table", key="objective")
    shared, workers, tell = (
        SharedProblem(problem, method),
        workers or Workers(),
        progress or _ignore,
    )
    producer = {"name": "switchcert", "version": VERSION, "command": "certify", "method": method}
    if stages := prove_whole(shared, rules, workers, tell):
        return Recertified(Certificate(problem, stages, producer), ())

    from synth.rules.by_parts import PartProver

    prover = PartProver(shared, rules, workers, tell, effort, size_limit)
    form, parted = prover.prove()
    initial = form.rules.initial and form.law.initial
    certificate = Certificate(problem, parted, producer, initial, frames=rules.frames)
    return Recertified(certificate, form.notices, prover.size)


def _ignore(_: str) -> None:
    pass
