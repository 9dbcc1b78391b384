"""Has the `enclosure` claim of every part tried, in tasks, and accounts for each answer."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from checker import limits
from checker.deadline import Deadline, OutOfTimeError
from checker.equations.ranges import arb_settings
from checker.flow.claim import Claim, Ledger, Plant
from checker.steering import batches, enclosures

__all__ = ["Claim", "Executor", "Plant", "enclosure_failures"]

Fault = tuple[int | None, str, str]  # a claim's index if one applies, the status and the detail


class Executor(Protocol):
    """Runs tasks, maybe elsewhere, as concurrent.futures.Executor does. It must be trusted."""

    def map(self, fn: Callable[[Any], Any], iterable: Iterable[Any], /) -> Iterable[Any]:
        """The result for each item, in order."""


class _Task(NamedTuple):
    """Some claims, and their indices among all."""

    indices: list[int]
    claims: list[Claim]
    plant: Plant
    budget: int
    deadline: Deadline


def enclosure_failures(
    plant: Plant,
    claims: Sequence[Claim],
    budget: int,
    executor: Executor | None,
    progress: Callable[[int, int], None] | None,
    deadline: Deadline,
) -> Iterator[Fault]:
    """Yields nothing only if a ledger has confirmed each claim.

    Steering makes up the tasks and explains failures. Whatever it does, and whatever becomes of a
    task, a claim stays `unproved` until an answer names it as confirmed.
    """
    unproved = set(range(len(claims)))
    faults: list[Fault] = []
    try:
        tasks = [
            _task(plant, claims, batch, budget, deadline) for batch in batches.plan(plant, claims)
        ]
        answers = map(_answer, tasks) if executor is None else executor.map(_answer, tasks)
        for task, (indices, confirmed, excuses) in zip(tasks, answers, strict=True):
            if indices != task.indices:
                raise ValueError("the answer is to another task")
            unproved -= {i for i, is_so in zip(indices, confirmed, strict=True) if is_so is True}
            faults += excuses
            if len(faults) >= limits.FAILURES:
                break
            if progress:
                progress(len(claims) - len(unproved) + len(faults), len(claims))
    except OutOfTimeError as error:
        faults.append((None, "unconfirmed", str(error)))
    except Exception as error:
        faults.append((None, "unconfirmed", f"a task failed: {error!r}"))
    if unproved and not faults:
        faults.append((min(unproved), "unconfirmed", "no proof was offered"))
    yield from faults[: limits.FAILURES]


def _task(
    plant: Plant, claims: Sequence[Claim], batch: Iterable[int], budget: int, deadline: Deadline
) -> _Task:
    """A task, which may travel to a worker, so it takes only the modes and frames that it needs."""
    indices = list(map(int, batch))
    own = [claims[index] for index in indices]
    modes = {label: plant.modes[label] for claim in own for label in claim.pattern}
    labels = {label for claim in own for label in (claim.start_frame, claim.post_frame)}
    frames = {label: plant.frames[label] for label in labels if label is not None}
    return _Task(indices, own, plant._replace(modes=modes, frames=frames), budget, deadline)


def _answer(task: _Task) -> tuple[list[int], list[bool], list[Fault]]:
    """The indices of a task, whether each claim is confirmed, and why some are not."""
    ledger = Ledger(task.plant, task.claims)
    with arb_settings():
        excuses = enclosures.prove(ledger, task.budget, task.deadline)
    faults: list[Fault] = [
        (task.indices[index], "false" if is_false else "unconfirmed", str(detail))
        for index, is_false, detail in excuses
    ]
    return task.indices, ledger.confirmed(), faults
