"""`switchcert enclose`: Post and Tube of one box under one pattern."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from certify.errors import NoEnclosureError, ProblemError
from synth.cli.options import DEFAULT_METHOD, Method
from synth.io.terminal import say, status_line, warn

if TYPE_CHECKING:
    from collections.abc import Iterator

    from certify.flow.enclose import Enclosure
    from certify.model.problem import Problem
    from certify.sets.boxes import Box

_MOST_ROWS = 40


def run(
    source: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A problem file, or a bundled example's name.")
    ],
    modes: Annotated[
        list[str], typer.Argument(metavar="MODE...", help="The pattern: one mode to each period.")
    ],
    box: Annotated[
        str,
        typer.Option(
            metavar="'[[LOW, HIGH], ...]'", help="The start, with an interval for each state."
        ),
    ],
    repeat: Annotated[
        int, typer.Option(metavar="N", min=1, max=100_000, help="Apply the pattern N times.")
    ] = 1,
    effort: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            max=6,
            help="0 is one quick pass; more may halve the box, and is tighter. "
            "Default: as much of 3 as pays.",
        ),
    ] = None,
    method: Method = DEFAULT_METHOD,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print `tube` and `post` as a certificate spells them.")
    ] = False,
) -> None:
    """Enclose where a box can be during a pattern (Tube) and at its end (Post)."""
    from certify.flow.enclose import MAX_PERIODS, enclose
    from synth.examples import open_problem

    problem = open_problem(source)
    warn(*problem.notices)
    if len(modes) * repeat > MAX_PERIODS:
        raise ProblemError(f"the pattern may have {MAX_PERIODS:,} periods in all", key="--repeat")
    pattern = modes * repeat
    try:
        with status_line() as show:
            show("enclosing")
            result = enclose(problem, pattern, _read_box(box), method=method, effort=effort)
    except NoEnclosureError as error:
        warn(str(error), "If the true solutions do go on, try a smaller box or a higher --effort.")
        raise typer.Exit(1) from None
    if as_json:
        tube = [[_spell(piece) for piece in period] for period in result.tube]
        print(json.dumps({"tube": tube, "post": _spell(result.post)}))
    else:
        say(*_describe(problem, pattern, result))


def _read_box(text: str) -> Any:
    """The nested lists, with each number as its text, so that it stays exact."""
    import re

    from certify.reader.notation import plain_notation

    quoted = re.sub(
        r"""["']?([^\s,\[\]"']+)["']?""", lambda m: json.dumps(m[1]), plain_notation(text)
    )
    try:
        return json.loads(quoted)
    except (ValueError, RecursionError):
        raise ProblemError("write it as '[[low, high], ...]'", key="--box") from None


def _spell(box: "Box") -> list[list[str]]:
    from certify.sets.numbers import spell

    return [[spell(low), spell(high)] for low, high in box]


def _describe(problem: "Problem", pattern: list[str], result: "Enclosure") -> "Iterator[str]":
    from certify.sets.boxes import hull
    from certify.sets.numbers import spell

    def interval(low: str, high: str, unit: str | None) -> str:
        return f"[{low}, {high}] {unit}" if unit else f"[{low}, {high}]"

    def sides(box: "Box") -> str:
        pairs = zip(problem.states, _spell(box), strict=True)
        return ", ".join(
            f"{state} in {interval(low, high, problem.units.get(state))}"
            for state, (low, high) in pairs
        )

    group = -(-len(pattern) // _MOST_ROWS)  # periods to a row
    for first in range(0, len(pattern), group):
        last = min(first + group, len(pattern))
        times = interval(
            spell(first * problem.period), spell(last * problem.period), problem.time_unit
        )
        during = hull(piece for period in result.tube[first:last] for piece in period)
        yield f"t in {times}, {' '.join(dict.fromkeys(pattern[first:last]))}: {sides(during)}"
    yield f"Tube: {sides(hull(piece for period in result.tube for piece in period))}"
    yield f"Post: {sides(result.post)}"
