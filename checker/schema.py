"""The shape of a certificate: its keys and types, and the rules that concern one value."""

import re
from functools import lru_cache
from typing import Annotated, Any, Literal

from flint import fmpq
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, GetPydanticSchema

from checker import limits
from checker.geometry import INFINITY
from checker.limits import MalformedError
from checker.syntax import NUMBER, exact

_NUMBER = re.compile(NUMBER)


@lru_cache(maxsize=4096)
def _number(text: str) -> fmpq:
    if not _NUMBER.fullmatch(text):
        raise MalformedError(f"{text!r} is not a finite decimal or a fraction")
    return exact(text)


def _interval(pair: list[str]) -> tuple[fmpq, fmpq]:
    low, high = _number(pair[0]), _number(pair[1])
    if low > high:
        raise MalformedError(f"the low end {pair[0]} is above the high end {pair[1]}")
    return low, high


def _unbounded_interval(pair: list[str]) -> tuple[fmpq, fmpq]:
    if pair[0] == "-inf":
        return -INFINITY, INFINITY if pair[1] == "inf" else _number(pair[1])
    return (_number(pair[0]), INFINITY) if pair[1] == "inf" else _interval(pair)


def _spelled(spelling: Any) -> GetPydanticSchema:
    """Says how the JSON spells a value, where that differs from what the value is read into."""
    return GetPydanticSchema(lambda _, schema_of: schema_of(spelling))


_Text = Annotated[str, Field(json_schema_extra={"pattern": f"^({NUMBER})$"})]
_End = Annotated[str, Field(json_schema_extra={"pattern": f"^({NUMBER}|-?inf)$"})]
_PAIR = Field(min_length=2, max_length=2)
# Validation stops at the first bad item, so that a file of bad items takes no more memory.
_SOME = Field(min_length=1, fail_fast=True)
_ANY = Field(fail_fast=True)
_FEW = Field(max_length=limits.VARIABLES)

Number = Annotated[fmpq, _spelled(Annotated[_Text, AfterValidator(_number)])]
_Interval = Annotated[list[_Text], _PAIR, AfterValidator(_interval)]
_Unbounded = Annotated[list[_End], _PAIR, AfterValidator(_unbounded_interval)]
Interval = Annotated[tuple[fmpq, fmpq], _spelled(_Interval)]
Box = Annotated[list[Interval], _SOME]
Zone = Annotated[
    list[Annotated[list[Annotated[tuple[fmpq, fmpq], _spelled(_Unbounded)]], _SOME]], _SOME
]
Label = Annotated[str, Field(min_length=1)]


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, defer_build=True)


class Objective(_Strict):
    start: Annotated[list[Label], _SOME]
    visit: Annotated[list[Label], _ANY, Field(max_length=limits.VISITS)]
    reach: Label | None
    safe: Label | None
    avoid: Annotated[list[Label], _ANY]


class Problem(_Strict):
    name: str
    states: Annotated[list[str], _SOME, _FEW]
    period: Number
    definitions: dict[str, str]
    parameters: Annotated[dict[str, Interval], _FEW]
    disturbances: Annotated[dict[str, Interval], _FEW]
    sensor_error: Annotated[dict[str, Number], _FEW]
    dynamics: Annotated[dict[str, str], _FEW]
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
    cells: Annotated[list[Cell], _ANY]


class Certificate(_Strict):
    format: Literal["switchcert/1"]
    producer: dict[str, Any]
    problem: Problem
    stages: Annotated[list[Stage], _SOME]
