"""From bytes to a well-formed certificate: its keys and types, then the rules that tie them."""

import json
from collections import Counter
from collections.abc import Container, Iterable
from typing import Annotated, Any, Literal

from flint import fmpq
from pydantic import BaseModel, Field, ValidateAs

from checker import geometry, limits
from checker.deadline import Deadline
from checker.display import INFINITY
from checker.equations.syntax import exact, require
from checker.equations.system import Equations, Mode

_NUMBER = r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?|-?[0-9]+/[1-9][0-9]*"


def _interval(pair: list[str]) -> geometry.Interval:
    require(pair[0] != "inf" and pair[1] != "-inf", "{} has an infinity at the wrong end", pair)
    low = -INFINITY if pair[0] == "-inf" else exact(pair[0])
    high = INFINITY if pair[1] == "inf" else exact(pair[1])
    require(low <= high, "the low end of {} is above the high end", pair)
    return low, high


_SOME = Field(min_length=1, fail_fast=True)  # a file of bad items must not fill memory with errors
_PAIR, _FEW = Field(min_length=2, max_length=2), Field(max_length=limits.VARIABLES)
_Finite = Annotated[str, Field(pattern=f"^({_NUMBER})$")]
_End = Annotated[str, Field(pattern=f"^({_NUMBER}|-?inf)$")]
Number = Annotated[fmpq, ValidateAs(_Finite, exact)]
Interval = Annotated[geometry.Interval, ValidateAs(Annotated[list[_Finite], _PAIR], _interval)]
Unbounded = Annotated[geometry.Interval, ValidateAs(Annotated[list[_End], _PAIR], _interval)]
Box = Annotated[list[Interval], _SOME]
Zone = Annotated[list[Annotated[list[Unbounded], _SOME]], _SOME]
Label = Annotated[str, Field(min_length=1)]


class _Strict(BaseModel, strict=True, extra="forbid", defer_build=True):
    """Every key is required, no other is allowed, and no value is converted from another type."""


class Objective(_Strict):
    start: Annotated[list[Label], _SOME]
    visit: Annotated[list[Label], Field(max_length=limits.VISITS, fail_fast=True)]
    reach: Label | None
    safe: Label | None
    avoid: Annotated[list[Label], Field(fail_fast=True)]


class Problem(_Strict):
    name: str
    states: Annotated[list[str], _SOME, _FEW]
    period: Number
    definitions: dict[str, str]
    parameters: Annotated[dict[str, Interval], _FEW]
    disturbances: Annotated[dict[str, Interval], _FEW]
    sensor_error: dict[str, Number]
    dynamics: dict[str, str]
    modes: Annotated[dict[Label, dict[str, str]], Field(max_length=limits.MODES)]
    zones: dict[Label, Zone]
    objective: Objective

    @property
    def outputs(self) -> list[str]:
        return []


class Cell(_Strict):
    box: Box
    pattern: Annotated[list[Label], _SOME, Field(max_length=limits.PATTERN)]
    next: Annotated[list[Label], _SOME]
    tube: Annotated[list[Annotated[list[Box], _SOME, Field(max_length=limits.SLICES)]], _SOME]
    post: Box


class Stage(_Strict):
    name: Label
    region: Zone
    cells: Annotated[list[Cell], Field(fail_fast=True)]


class Certificate(_Strict):
    format: Literal["switchcert/1"]
    producer: dict[str, Any]
    problem: Problem
    stages: Annotated[list[Stage], _SOME]


def read(data: bytes) -> tuple[Certificate, dict[str, Mode]]:
    """The certificate and the derivatives of each of its modes, or a ValueError."""
    require(len(data) <= limits.FILE_BYTES, "the file has over {} bytes", limits.FILE_BYTES)
    # NaN and Infinity are not JSON, and int() refuses them.
    document = json.loads(data, object_pairs_hook=_object, parse_constant=int)
    certificate = Certificate.model_validate(document)
    problem, stages = certificate.problem, certificate.stages
    modes = Equations(problem, 1, Deadline()).modes  # type: ignore[arg-type]
    _check_problem(problem)
    _distinct([stage.name for stage in stages], "the stage {!r} is given twice")
    cells = [cell for stage in stages for cell in stage.cells]
    require(len(cells) <= limits.CELLS, "there are over {} cells", limits.CELLS)
    _known((name for c in cells for name in c.next), {s.name for s in stages}, "unknown stage {!r}")
    _known((mode for c in cells for mode in c.pattern), problem.modes, "unknown mode {!r}")
    for stage in stages:
        boxes, where = list(stage.region), f"in stage {stage.name!r}"
        bounded = all(abs(end) != INFINITY for box in boxes for side in box for end in side)
        require(bounded or not stage.cells, "{} the region is unbounded, but has cells", where)
        for cell in stage.cells:
            require(len(cell.tube) == len(cell.pattern), "{} a tube has the wrong length", where)
            boxes += [cell.box, cell.post, *(box for period in cell.tube for box in period)]
        require({*map(len, boxes)} == {len(problem.states)}, "{} a dimension is wrong", where)
    return certificate, modes


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    _distinct([key for key, _ in pairs], "the key {!r} is given twice")
    return dict(pairs)


def _distinct(items: list[str], complaint: str) -> None:
    if len(set(items)) < len(items):
        raise ValueError(complaint.format(Counter(items).most_common()[0][0]))


def _known(items: Iterable[str | None], known: Container[str], complaint: str) -> None:
    for item in items:
        require(item is None or item in known, complaint, item)


def _check_problem(problem: Problem) -> None:
    states, goal = problem.states, problem.objective
    _known(problem.sensor_error, states, "unknown state {!r}")
    require(problem.period > 0, "the period must be positive")
    require(all(e >= 0 for e in problem.sensor_error.values()), "a sensor error is negative")
    labels = [*goal.start, *goal.visit, *goal.avoid, goal.reach, goal.safe]
    _known(labels, problem.zones, "unknown zone {!r}")
    require(bool(goal.visit) == (goal.reach is None), "give exactly one of visit and reach")
    for label, zone in problem.zones.items():
        require({*map(len, zone)} == {len(states)}, "in zone {!r} a dimension is wrong", label)
