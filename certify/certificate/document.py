"""The JSON document of format `switchcert/1`: its pydantic model, its writer and its reader."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from certify.certificate.model import Cell, Certificate, Stage
from certify.errors import ProblemError
from certify.model.problem import Objective, Problem
from certify.sets.boxes import Box, Interval, Zone, ZoneBox
from certify.sets.numbers import parse_bound, parse_number, spell

BoxText = list[tuple[str, str]]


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
    cells: list[CellDocument]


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


def spell_cell(cell: Cell) -> dict[str, Any]:
    return {
        "box": spell_box(cell.box),
        "pattern": cell.pattern,
        "next": cell.next,
        "tube": [[spell_box(box) for box in period] for period in cell.tube],
        "post": spell_box(cell.post),
    }


def write_certificate(certificate: Certificate) -> bytes:
    """The certificate's bytes, laid out for `diff`: a line to each cell and key of the problem."""
    problem = ProblemDocument.model_validate(spell_problem(certificate.problem)).model_dump()
    keys = ",\n".join(f"  {_json(key)}: {_json(value)}" for key, value in problem.items())
    stages = ",\n".join(_write_stage(stage) for stage in certificate.stages)
    return (
        f'{{\n "format": "switchcert/1",\n "producer": {_json(dict(certificate.producer))},\n'
        f' "problem": {{\n{keys}\n }},\n "stages": [\n{stages}\n ]\n}}\n'
    ).encode()


def read_certificate(data: bytes) -> Certificate:
    """The content of a certificate. This proves nothing: only the checker does."""
    try:
        document = CertificateDocument.model_validate(_format_1(data))
    except ValidationError as error:
        first = error.errors()[0]
        raise ProblemError(first["msg"], key=".".join(map(str, first["loc"]))) from None
    stages = tuple(
        Stage(stage.name, _zone(stage.region), tuple(read_cell(cell) for cell in stage.cells))
        for stage in document.stages
    )
    return Certificate(_problem(document.problem), stages, document.producer)


def read_problem(data: bytes) -> Problem:
    """Only the problem, of a certificate that the checker has found well-formed."""
    return _problem(ProblemDocument.model_validate(_format_1(data)["problem"]))


def refuse_format_2(data: bytes, file: str | None = None) -> None:
    """For use before a check, which may be long. Any other fault is left to the checker."""
    try:
        content = _parse(data)
    except (ProblemError, MemoryError):
        return
    _refuse_format_2(content, file)


def read_box(box: BoxText) -> Box:
    return tuple(_interval(side) for side in box)


def read_cell(cell: CellDocument) -> Cell:
    tube = tuple(tuple(read_box(box) for box in period) for period in cell.tube)
    return Cell(read_box(cell.box), (*cell.pattern,), (*cell.next,), tube, read_box(cell.post))


def _format_1(data: bytes) -> Any:
    content = _parse(data)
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


def _parse(data: bytes) -> Any:
    try:
        return json.loads(data, object_pairs_hook=_object, parse_int=_integer)
    except (ValueError, RecursionError) as error:
        raise ProblemError(f"not a JSON certificate: {error}") from None


def _integer(text: str) -> int | Decimal:
    """A producer's notes may hold more digits than Python converts to an `int`."""
    try:
        return int(text)
    except ValueError:
        return Decimal(text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("an object has a key twice")
    return members


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _write_stage(stage: Stage) -> str:
    region = _json([spell_box(box) for box in stage.region])
    cells = ",".join(
        "\n   " + CellDocument.model_validate(spell_cell(cell)).model_dump_json()
        for cell in stage.cells
    )
    return f'  {{"name": {_json(stage.name)}, "region": {region}, "cells": [{cells}\n  ]}}'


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
