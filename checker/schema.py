"""The shape of a certificate: its keys and types, and the rules that concern one value."""

from typing import Annotated, Any, Literal

from flint import fmpq
from pydantic import BaseModel, Field, ValidateAs

from checker import geometry, limits
from checker.syntax import exact, require

_NUMBER = r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?|-?[0-9]+/[1-9][0-9]*"


def _interval(pair: list[str]) -> geometry.Interval:
    require(pair[0] != "inf" and pair[1] != "-inf", "{} has an infinity at the wrong end", pair)
    low = -geometry.INFINITY if pair[0] == "-inf" else exact(pair[0])
    high = geometry.INFINITY if pair[1] == "inf" else exact(pair[1])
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
