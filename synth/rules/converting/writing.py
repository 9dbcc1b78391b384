"""From boxes with patterns to a `RuleTable`."""

import codecs
import warnings
from collections.abc import Iterable, Sequence

from certify.certificate.frame import Frame
from certify.certificate.model import Pattern
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.sets.boxes import ZoneBox
from certify.sets.joining import coalesce
from synth.rules.converting.actions import Actions
from synth.rules.converting.rule_table import RuleTable
from synth.rules.delay import allows_for_delay, delayed, delayed_from_rest
from synth.rules.forms import without_proof
from synth.rules.model import Rule, Rules, RuleStage
from synth.rules.table import write_table

_NAME = "table"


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
    try:
        rules = _with_delay(rules, problem, first_modes)
    except ProblemError as error:
        raise ProblemError(error.cause, key="first_modes") from None
    table = write_table(without_proof(rules, problem))
    mark = codecs.BOM_UTF8 if table.startswith(codecs.BOM_UTF8) else b""
    data = mark + f"# {origin}\r\n".encode() + table.removeprefix(mark)
    return RuleTable(data, sum(len(stage.rules) for stage in rules.stages), origin)


def _with_delay(rules: Rules, problem: Problem, first_modes: str | Sequence[str] | None) -> Rules:
    delay = problem.switching.delay
    if first_modes is not None:
        return delayed(rules, delay, Actions(problem).pattern(first_modes))
    if allows_for_delay(rules, delay):
        return rules
    if late := delayed_from_rest(rules, problem):
        warnings.warn(late.notices[-1], stacklevel=4)  # at the caller of the conversion
        return late
    raise ProblemError(
        f"the problem has a delay of {delay}, so give the modes that the plant gets until the "
        "first decision takes effect"
    )
