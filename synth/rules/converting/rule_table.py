"""A table that was made from a tree or a function."""

import codecs
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from certify.certificate.frame import Frame
from certify.certificate.model import Certificate, PartedCell, Pattern, Stage
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.sets.boxes import ZoneBox
from certify.sets.joining import coalesce
from synth.io.files import write_atomically
from synth.rules.converting.actions import Actions
from synth.rules.delay import allows_for_delay, delayed
from synth.rules.model import Rule, Rules, RuleStage
from synth.rules.table import write_table

_NAME = "table"


@dataclass(frozen=True)
class RuleTable:
    """Rules that nothing has proved yet. `certify` takes them."""

    data: bytes = field(repr=False)
    """The table, as a CSV file."""
    rules: int
    origin: str
    """What it was made from, and what a proof of it says of that."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table, whole or not at all."""
        write_atomically(Path(path), self.data)


def make_table(
    problem: Problem,
    rows: Iterable[tuple[ZoneBox, Pattern]],
    origin: str,
    first_modes: str | Sequence[str] | None,
    frame: Frame | None = None,
) -> RuleTable:
    """A controller with no memory, other than of the modes that a delay keeps under way."""
    own = tuple(Rule(box, modes, (_NAME,), f"rule {n}") for n, (box, modes) in enumerate(rows, 1))
    stage = RuleStage(_NAME, coalesce(rule.box for rule in own), own, _NAME if frame else None)
    rules = Rules((stage,), frames={_NAME: frame} if frame else {})
    delay = problem.switching.delay
    try:
        if first_modes is not None:
            rules = delayed(rules, delay, Actions(problem).pattern(first_modes))
        elif not allows_for_delay(rules, delay):
            raise ProblemError(
                f"the problem has a delay of {delay}, so give the modes that the plant gets until "
                "the first decision takes effect"
            )
    except ProblemError as error:
        raise ProblemError(error.cause, key="first_modes") from None
    table = write_table(without_proof(rules, problem))
    mark = codecs.BOM_UTF8 if table.startswith(codecs.BOM_UTF8) else b""
    data = mark + f"# {origin}\r\n".encode() + table.removeprefix(mark)
    return RuleTable(data, sum(len(stage.rules) for stage in rules.stages), origin)


def without_proof(rules: Rules, problem: Problem) -> Certificate:
    """It only holds the rules: no cell has a part."""
    stages = []
    for stage in rules.stages:
        cells = tuple(PartedCell(rule.box, rule.pattern, rule.next, ()) for rule in stage.rules)
        stages.append(Stage(stage.name, stage.region, cells, stage.frame))
    return Certificate(problem, tuple(stages), initial=rules.initial, frames=rules.frames)
