"""The JSON document of format `switchcert/1`: its pydantic model, its writer and its reader."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from certify.certificate.model import Cell, Certificate, Stage
from certify.errors import ProblemError
from certify.model.problem import Objective, Problem
from certify.sets.boxes import Box, Interval, Zone, ZoneBox
from certify.sets.numbers import parse_bound, parse_number, spell

BoxText = list[tuple[str, str]]
_Pairs = list[tuple[str, Any]]
Document = TypeVar("Document", bound=BaseModel)

_SHARED = 2**14
"""So many recent numbers and sides are remembered: the cells of a grid share most of theirs."""
_PLAINLY_FORMAT_1 = re.compile(rb'\s*\{\s*"format"\s*:\s*"switchcert/1"')
_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class ObjectiveDocument(_Strict):
    start: list[str]
    visit: list[str]
    reach: str | None
    safe: str | None
    avoid: list[str]


class ProblemDocument(_Strict):
    name: str
    states: list[str]
    period: str
    definitions: dict[str, str]
    parameters: dict[str, tuple[str, str]]
    disturbances: dict[str, tuple[str, str]]
    sensor_error: dict[str, str]
    dynamics: dict[str, str]
    modes: dict[str, dict[str, str]]
    zones: dict[str, list[BoxText]]
    objective: ObjectiveDocument


class CellDocument(_Strict):
    box: BoxText
    pattern: list[str]
    next: list[str]
    tube: list[list[BoxText]]
    post: BoxText


class StageDocument(_Strict):
    name: str
    region: list[BoxText]
    cells: list[Any]
    """Each is a `CellDocument`. They are validated one by one, to spare a copy of them all."""


class CertificateDocument(_Strict):
    format: Literal["switchcert/1"]
    producer: dict[str, Any]
    problem: ProblemDocument
    stages: list[StageDocument]


def spell_box(box: ZoneBox) -> BoxText:
    return [(spell(low), spell(high)) for low, high in box]


def spell_problem(problem: Problem) -> dict[str, Any]:
    """The `problem` of a certificate, as JSON data."""
    objective = problem.objective
    return {
        "name": problem.name,
        "states": problem.states,
        "period": spell(problem.period),
        "definitions": dict(problem.definitions),
        "parameters": _spell_intervals(problem.parameters),
        "disturbances": _spell_intervals(problem.disturbances),
        "sensor_error": {state: spell(error) for state, error in problem.sensor_error.items()},
        "dynamics": dict(problem.dynamics),
        "modes": {mode: dict(values) for mode, values in problem.modes.items()},
        "zones": {label: [spell_box(box) for box in zone] for label, zone in problem.zones.items()},
        "objective": objective and dict(vars(objective)),
    }


def write_certificate(certificate: Certificate) -> bytes:
    """The certificate's bytes, laid out for `diff`: a line to each cell and key of the problem."""
    problem = ProblemDocument.model_validate(spell_problem(certificate.problem)).model_dump()
    keys = ",\n".join(f"  {_json(key)}: {_json(value)}" for key, value in problem.items())
    stages = b",\n".join(_write_stage(stage).encode() for stage in certificate.stages)
    head = (
        f'{{\n "format": "switchcert/1",\n "producer": {_json(dict(certificate.producer))},\n'
        f' "problem": {{\n{keys}\n }},\n "stages": [\n'
    )
    return b"".join([head.encode(), stages, b"\n ]\n}\n"])


def read_certificate(data: bytes) -> Certificate:
    """The content of a certificate. This proves nothing: only the checker does."""
    reader = _StageReader()
    document = _validated(CertificateDocument, _format_1(data, reader.object))
    stages = tuple(reader.stage(stage, place) for place, stage in enumerate(document.stages))
    if reader.cells_read != sum(len(stage.cells) for stage in stages):
        document.producer = _format_1(data)["producer"]  # a note of it only looked like a cell
    return Certificate(_problem(document.problem), stages, document.producer)


def read_problem(data: bytes) -> Problem:
    """Only the problem, of a certificate that the checker has found well-formed."""
    return _problem(ProblemDocument.model_validate(_format_1(data, _unless_cell)["problem"]))


def refuse_format_2(data: bytes, file: str | None = None) -> None:
    """For use before a check, which may be long. Any other fault is left to the checker."""
    if _PLAINLY_FORMAT_1.match(data):  # spares the parsing of a large file
        return
    try:
        content = _parse(data)
    except (ProblemError, MemoryError):
        return
    _refuse_format_2(content, file)


class _StageReader:
    """Reads each cell as soon as it is parsed, since the parsed text of all takes much memory.

    Equal numbers, sides and lists of labels become one object.
    """

    def __init__(self) -> None:
        self.cells_read = 0
        self._number = lru_cache(_SHARED)(parse_number)
        self._side = lru_cache(_SHARED)(self._new_side)
        self._labels: dict[tuple[str, ...], tuple[str, ...]] = {}

    def object(self, pairs: _Pairs) -> dict[str, Any] | Cell:
        """What is wrong with a cell is left for `stage` to tell, which knows its place."""
        members = _object(pairs)
        if "tube" in members:
            with suppress(ProblemError):
                return self._cell(members)
        return members

    def stage(self, document: StageDocument, place: int) -> Stage:
        cells = (
            cell if isinstance(cell, Cell) else self._cell(cell, "stages", place, "cells", number)
            for number, cell in enumerate(document.cells)
        )
        return Stage(document.name, tuple(map(self._region_box, document.region)), tuple(cells))

    def _cell(self, content: Any, *place: str | int) -> Cell:
        text = _validated(CellDocument, content, *place)
        tube = tuple([tuple(map(self._box, period)) for period in text.tube])
        pattern, following = self._shared(text.pattern), self._shared(text.next)
        cell = Cell(self._box(text.box), pattern, following, tube, self._box(text.post))
        self.cells_read += 1
        return cell

    def _box(self, box: BoxText) -> Box:
        return tuple(map(self._side, box))

    def _region_box(self, box: BoxText) -> ZoneBox:
        is_bounded = not any(end.endswith("inf") for side in box for end in side)
        return self._box(box) if is_bounded else _zone([box])[0]

    def _new_side(self, side: tuple[str, str]) -> Interval:
        return self._number(side[0]), self._number(side[1])

    def _shared(self, labels: list[str]) -> tuple[str, ...]:
        return self._labels.setdefault(tuple(labels), tuple(labels))


def _validated(model: type[Document], content: Any, *place: str | int) -> Document:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        raise ProblemError(first["msg"], key=".".join(map(str, (*place, *first["loc"])))) from None


def _format_1(data: bytes, read_object: Callable[[_Pairs], Any] | None = None) -> Any:
    content = _parse(data, read_object)
    _refuse_format_2(content)
    return content


def _refuse_format_2(content: Any, file: str | None = None) -> None:
    """Even with no new key, since that format gives powers and the objective a wider meaning."""
    if isinstance(content, dict) and content.get("format") == "switchcert/2":
        raise ProblemError(
            "a certificate of format switchcert/2 can only be checked, with plain "
            "`switchcert check`; every other use needs format switchcert/1",
            file=file,
        )


def _parse(data: bytes, read_object: Callable[[_Pairs], Any] | None = None) -> Any:
    try:
        return json.loads(data, object_pairs_hook=read_object or _object, parse_int=_integer)
    except (ValueError, RecursionError) as error:
        raise ProblemError(f"not a JSON certificate: {error}") from None


def _integer(text: str) -> int | Decimal:
    """A producer's notes may hold more digits than Python converts to an `int`."""
    try:
        return int(text)
    except ValueError:
        return Decimal(text)


def _object(pairs: _Pairs) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("an object has a key twice")
    return members


def _unless_cell(pairs: _Pairs) -> dict[str, Any] | None:
    """Drops each cell as soon as it is parsed. Only a cell has labels under `pattern`."""
    members = _object(pairs)
    pattern = members.get("pattern")
    is_cell = isinstance(pattern, list) and any(isinstance(mode, str) for mode in pattern)
    return None if is_cell else members


def _write_stage(stage: Stage) -> str:
    region = _write_boxes(stage.region)
    cells = ",".join([f"\n   {_write_cell(cell)}" for cell in stage.cells])
    return f'  {{"name": {_json(stage.name)}, "region": {region}, "cells": [{cells}\n  ]}}'


def _write_cell(cell: Cell) -> str:
    """As pydantic would write a `CellDocument`, in a fraction of the time."""
    tube = ",".join(map(_write_boxes, cell.tube))
    return (
        f'{{"box":{_write_box(cell.box)},"pattern":{_json(cell.pattern)},'
        f'"next":{_json(cell.next)},"tube":[{tube}],"post":{_write_box(cell.post)}}}'
    )


def _write_boxes(boxes: Zone) -> str:
    return f"[{','.join(map(_write_box, boxes))}]"


def _write_box(box: ZoneBox) -> str:
    sides = [f'["{spell(low)}","{spell(high)}"]' for low, high in box]
    return f"[{','.join(sides)}]"


def _spell_intervals(intervals: Mapping[str, Interval]) -> dict[str, tuple[str, str]]:
    return dict(zip(intervals, spell_box(tuple(intervals.values())), strict=True))


def _interval(side: tuple[str, str]) -> Interval:
    return parse_number(side[0]), parse_number(side[1])


def _zone(boxes: list[BoxText]) -> Zone:
    return tuple(tuple((parse_bound(low), parse_bound(high)) for low, high in box) for box in boxes)


def _problem(document: ProblemDocument) -> Problem:
    goal = document.objective
    return Problem(
        name=document.name,
        states=tuple(document.states),
        period=parse_number(document.period),
        definitions=document.definitions,
        parameters={name: _interval(side) for name, side in document.parameters.items()},
        disturbances={name: _interval(side) for name, side in document.disturbances.items()},
        sensor_error={name: parse_number(text) for name, text in document.sensor_error.items()},
        dynamics=document.dynamics,
        modes=document.modes,
        zones={label: _zone(boxes) for label, boxes in document.zones.items()},
        objective=Objective((*goal.start,), (*goal.visit,), goal.reach, goal.safe, (*goal.avoid,)),
    )
