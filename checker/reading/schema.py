"""The keys of a certificate and the types of their values, for both formats."""

import sys
from functools import lru_cache
from typing import Annotated, Any, Literal

from flint import fmpq
from pydantic import AfterValidator, BaseModel, Field, ValidateAs

from checker import boxes
from checker.equations.syntax import exact
from checker.require import Item, require
from checker.sets.infinity import INFINITY
from checker.steering import grouping, limits, sizes

# What format 2 adds. Each may be left out, and none may be null.
_NEW = "time_unit units periodic outputs switching stay within every initial frames frame parts"
NEW_KEYS = set(_NEW.split())
_NUMBER = r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?|-?[0-9]+/[1-9][0-9]*"
_INFINITIES = {"inf": INFINITY, "-inf": -INFINITY}


def _end(text: str) -> fmpq:
    """A number, or an infinity."""
    sizes.of_number(text)
    return _INFINITIES.get(text) or exact(text)


@lru_cache(maxsize=grouping.SHARED_INTERVALS)
def _interval(pair: tuple[str, str]) -> boxes.Interval:
    """The interval for [low, high]. A grid repeats them, so equal ones share their memory."""
    low, high = map(_end, pair)
    require(low is not INFINITY and high is not -INFINITY, "{} is infinite at the wrong end", pair)
    require(low <= high, "the low end of {} is above the high end", pair)
    return low, high


def _labels(labels: list[str]) -> boxes.Labels:
    """The same labels. Cells repeat them, so equal ones share their memory."""
    return tuple(map(sys.intern, labels))


# A list stops at its first bad item, so that a file of those cannot fill memory with errors.
List = Annotated[list[Item], Field(fail_fast=True)]
Some = Annotated[List[Item], Field(min_length=1)]
# These two become tuples, which steering cannot change when it is shown them.
Fixed = Annotated[Some[Item], AfterValidator(tuple)]
Pair = Annotated[list[Item], Field(min_length=2, max_length=2), AfterValidator(tuple)]

_Finite = Annotated[str, Field(pattern=f"^({_NUMBER})$")]
_End = Annotated[str, Field(pattern=f"^({_NUMBER}|-?inf)$")]
_Count = Annotated[str, Field(pattern="^[1-9][0-9]*$", max_length=limits.DIGITS)]
Label = Annotated[str, Field(min_length=1)]

Labels = Annotated[boxes.Labels, ValidateAs(Some[Label], _labels)]
Count = Annotated[int, ValidateAs(_Count, int)]
Number = Annotated[fmpq, ValidateAs(_Finite, _end)]
Interval = Annotated[boxes.Interval, ValidateAs(Pair[_Finite], _interval)]
Box = Fixed[Interval]
_Side = Annotated[boxes.Interval, ValidateAs(Pair[_End], _interval)]
UnboundedBox = Fixed[_Side]
Tube = Fixed[Fixed[Box]]


class _Strict(BaseModel, strict=True, extra="forbid", defer_build=True):
    """No other key is allowed, and no value is converted from another type.

    A default is never validated, so one that no file could give, such as an empty label, stands
    for a key that is left out.
    """


class Objective(_Strict):
    """What is asked for."""

    start: Some[Label]
    visit: List[Label]
    reach: Label | None
    safe: Label | None
    avoid: List[Label]
    stay: Label = ""
    within: Number = INFINITY
    every: Number = INFINITY

    def zones(self) -> list[str | None]:
        """The labels that it names. A key that names none gives None or an empty label."""
        return [*self.start, *self.visit, *self.avoid, self.reach, self.safe, self.stay]


class Hold(_Strict):
    """A least length for each run of periods in some modes."""

    modes: Some[Label]
    periods: Count


class Switching(_Strict):
    """The rules on the order of modes."""

    hold: List[Hold] = []
    forbid: List[Pair[Label]] = []
    delay: Count = 0


class Problem(_Strict):
    """The plant, the zones and the objective."""

    name: str
    states: Some[str]
    period: Number
    definitions: dict[str, str]
    parameters: dict[str, Interval]
    disturbances: dict[str, Interval]
    sensor_error: dict[str, Annotated[fmpq, ValidateAs(_End, _end)]]
    dynamics: dict[str, str]
    modes: dict[Label, dict[str, str]]
    zones: dict[Label, Some[UnboundedBox]]
    objective: Objective
    time_unit: str = ""
    units: dict[str, str] = {}
    periodic: dict[str, Pair[str]] = {}
    outputs: Some[str] = []
    switching: Switching = Field(default_factory=Switching)


class Frame(_Strict):
    """Coordinates for stages, and the controller's room for rounding in them."""

    matrix: Some[Some[Number]]
    error: Some[Number]


class Part(_Strict):
    """What happens under a cell's pattern, from some true states."""

    start: Box = Field(alias="from")
    tube: Tube
    post: Box


class Cell(_Strict):
    """A rule of the controller, with `tube` and `post`, or else with `parts`."""

    box: UnboundedBox
    pattern: Labels
    next: Labels
    tube: Tube = []
    post: Box = []
    parts: List[Part] = []


class Stage(_Strict):
    """A state of the controller's memory."""

    name: Label
    region: Some[UnboundedBox]
    cells: List[Cell]
    frame: Label = ""


class Certificate(_Strict):
    """The whole file."""

    format: Literal["switchcert/1", "switchcert/2"]
    producer: dict[str, Any] | Part | Cell  # any object: `parse` converts those of these shapes
    problem: Problem
    stages: Some[Stage]
    initial: Some[Label] = []
    frames: dict[Label, Frame] = {}
