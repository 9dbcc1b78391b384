"""The two claims about the equations: `enclosure`, and `periodic`.

The parts are dealt into *tasks*, which may run in other processes. In each, a *ledger* keeps the
account: steering offers it proofs, and it records the parts that they confirm. See `flow/claim`.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol

from checker.claims.case import Case, Faults
from checker.equations.periodic import is_periodic
from checker.flow.claim import Ledger, Plant
from checker.node import Node
from checker.require import require
from checker.sets.fault import Fault
from checker.steering import batches, enclosures, session

Progress = Callable[[int, int], None] | None  # is told how many parts are done, of how many


class Executor(Protocol):
    """Runs tasks, maybe elsewhere, as concurrent.futures.Executor does. It must be trusted."""

    def map(self, fn: Callable[[Any], Any], iterable: Iterable[Any], /) -> Iterable[Any]:
        """The result for each item, in order."""


class _Task(NamedTuple):
    """Some parts, by the index of each among all parts."""

    claims: dict[int, Node]
    plant: Plant
    terms: session.Terms  # the budget and the time limit, which only steering reads


def enclosure_faults(case: Case, executor: Executor | None, progress: Progress) -> Faults:
    """Each part keeps to its tube and ends in its post, which is in the frame of its `next`.

    Steering makes up the tasks and explains failures. Whatever it does, and whatever becomes of a
    task, a part stays `unproved` until a ledger has confirmed it.
    """
    problem, parts, modes = case.problem, case.parts, case.equations.modes
    parameters = tuple(problem.parameters.values())
    tasks = []
    for batch in batches.plan(modes, parts):
        own = {index: parts[index] for index in map(int, batch)}
        used = {label: modes[label] for claim in own.values() for label in claim.pattern}
        plant = Plant(problem.states, problem.period, parameters, used)
        tasks.append(_Task(own, plant, session.terms()))
    unproved = set(range(len(parts)))
    is_explained = False  # by an *excuse*: steering's words on why a part has no proof
    answers = (map if executor is None else executor.map)(_answer, tasks)
    for task, (confirmed, excuses) in zip(tasks, answers, strict=True):
        require(confirmed <= task.claims.keys(), "the answer is to another task")
        unproved -= confirmed
        for index, fault in excuses:
            is_explained = True
            yield parts[index], fault
        if progress:
            progress(len(parts) - len(unproved), len(parts))
    # An excuse has already failed the claim.
    require(is_explained or not unproved, "a part has no proof")


def _answer(task: _Task) -> tuple[frozenset[int], Any]:
    """The indices that a ledger confirms, and steering's words on the others."""
    ledger = Ledger(task.plant, task.claims)
    excuses = enclosures.prove(ledger, task.terms)
    return ledger.confirmed(), excuses


def periodic_faults(case: Case) -> Faults:
    """No derivative changes when a periodic state moves by a whole turn."""
    for state, ends in case.problem.periodic.items():
        graph, places = case.equations.of_states(ends, [])
        turn = graph.formula("v - u", places)
        for label, mode in case.equations.modes.items():
            if not is_periodic(mode, case.problem.states.index(state), graph, turn):
                yield None, Fault(False, f"mode {label!r} may change when {state} moves by a turn")
