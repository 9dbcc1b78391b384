"""The JSON document of both formats: its pydantic model, its writer and its reader."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from certify.certificate.frame import Frame
from certify.certificate.model import (
    AnyCell,
    AnyStage,
    Cell,
    Certificate,
    Part,
    PartedCell,
    Stage,
    Tube,
)
from certify.errors import ProblemError
from certify.model.expression import parse_expression
from certify.model.problem import Objective, Problem
from certify.model.switching import Hold, Switching
from certify.sets.boxes import Box, Interval, Zone, ZoneBox
from certify.sets.numbers import parse_bound, parse_number, spell

BoxText = list[tuple[str, str]]
_Pairs = list[tuple[str, Any]]
Document = TypeVar("Document", bound=BaseModel)

_SHARED = 2**14
"""So many recent numbers and sides are remembered: the cells of a grid share most of theirs."""
_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class ObjectiveDocument(_Strict):
    start: list[str]
    visit: list[str]
    reach: str | None
    safe: str | None
    avoid: list[str]
    stay: str | None = None
    within: str | None = None
    every: str | None = None


class HoldDocument(_Strict):
    modes: list[str]
    periods: str


class SwitchingDocument(_Strict):
    hold: list[HoldDocument] = []
    forbid: list[tuple[str, str]] = []
    delay: str = "0"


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
    time_unit: str | None = None
    units: dict[str, str] = {}
    periodic: dict[str, tuple[str, str]] = {}
    outputs: list[str] = []
    switching: SwitchingDocument | None = None


class PartDocument(_Strict):
    start: BoxText = Field(alias="from")
    tube: list[list[BoxText]]
    post: BoxText


class PartedCellDocument(_Strict):
    box: BoxText
    pattern: list[str]
    next: list[str]
    parts: list[Any]
    """Each is a `PartDocument`."""


class CellDocument(_Strict):
    box: BoxText
    pattern: list[str]
    next: list[str]
    tube: list[list[BoxText]]
    post: BoxText


class FrameDocument(_Strict):
    matrix: list[list[str]]
    error: list[str]


class StageDocument(_Strict):
    name: str
    frame: str | None = None
    region: list[BoxText]
    cells: list[Any]
    """Each is a `CellDocument`. They are validated one by one, to spare a copy of them all."""


class CertificateDocument(_Strict):
    format: Literal["switchcert/1", "switchcert/2"]
    producer: dict[str, Any]
    problem: ProblemDocument
    stages: list[StageDocument]
    initial: list[str] | None = None
    frames: dict[str, FrameDocument] = {}


def spell_box(box: ZoneBox) -> BoxText:
    return [(spell(low), spell(high)) for low, high in box]


def spell_problem(problem: Problem) -> dict[str, Any]:
    """The `problem` of a certificate, as JSON data."""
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
        "objective": problem.objective and _spell_objective(problem.objective),
        **_format_2_keys(problem),
    }


def format_of(certificate: Certificate) -> int:
    """1 wherever that is enough, so that older checkers accept the file."""
    cells = (cell for stage in certificate.stages for cell in stage.cells)
    has_parts = any(isinstance(cell, PartedCell) for cell in cells)
    has_new_keys = has_parts or certificate.initial or certificate.frames
    is_new = has_new_keys or needs_format_2(certificate.problem)
    return 2 if is_new else certificate.least_format


def needs_format_2(problem: Problem) -> bool:
    """Whether format 1 cannot even state the problem."""
    goal = problem.objective
    texts = [*problem.definitions.values(), *problem.dynamics.values()]
    texts += {text for mode in problem.modes.values() for text in mode.values()}
    return bool(
        _format_2_keys(problem)
        or not all(problem.measured)
        or (goal and (_format_2_goals(goal) or not goal.targets))
        or any(parse_expression(text).has_sign for text in texts)
    )


def write_certificate(certificate: Certificate) -> bytes:
    """The certificate's bytes, laid out for `diff`: a line to each cell and key of the problem."""
    document = ProblemDocument.model_validate(spell_problem(certificate.problem))
    problem = document.model_dump(exclude_unset=True)
    keys = ",\n".join(f"  {_json(key)}: {_json(value)}" for key, value in problem.items())
    stages = b",\n".join(_write_stage(stage).encode() for stage in certificate.stages)
    initial = f' "initial": {_json(certificate.initial)},\n' if certificate.initial else ""
    frames = _write_frames(certificate.frames) if certificate.frames else ""
    head = (
        f'{{\n "format": "switchcert/{format_of(certificate)}",\n'
        f' "producer": {_json(dict(certificate.producer))},\n'
        f' "problem": {{\n{keys}\n }},\n{initial}{frames} "stages": [\n'
    )
    return b"".join([head.encode(), stages, b"\n ]\n}\n"])


def read_certificate(data: bytes) -> Certificate:
    """The content of a certificate. This proves nothing: only the checker does."""
    reader = _StageReader()
    document = _validated(CertificateDocument, _parse(data, reader.object))
    stages = tuple(reader.stage(stage, place) for place, stage in enumerate(document.stages))
    initial = document.initial and tuple(document.initial)
    version = int(document.format[-1])
    frames = {label: _frame(frame) for label, frame in document.frames.items()}
    found = Certificate(
        _problem(document.problem), stages, document.producer, initial or None, version, frames
    )
    if reader.proofs_read != found.part_count:  # a note of the producer only looked like a proof
        return replace(found, producer=_parse(data)["producer"])
    return found


def read_problem(data: bytes) -> Problem:
    """Only the problem, of a certificate that the checker has found well-formed."""
    return _problem(ProblemDocument.model_validate(_parse(data, _unless_proof)["problem"]))


class _StageReader:
    """Reads each cell as soon as it is parsed, since the parsed text of all takes much memory.

    Equal numbers, sides and lists of labels become one object.
    """

    def __init__(self) -> None:
        self.proofs_read = 0
        self._number = lru_cache(_SHARED)(parse_number)
        self._side = lru_cache(_SHARED)(self._new_side)
        self._labels: dict[tuple[str, ...], tuple[str, ...]] = {}

    def object(self, pairs: _Pairs) -> dict[str, Any] | Cell | Part:
        """What is wrong with a cell or a part is left to `stage`, which knows its place."""
        members = _object(pairs)
        if "tube" in members:
            with suppress(ProblemError):
                return self._part(members) if "from" in members else self._cell(members)
        return members

    def stage(self, document: StageDocument, place: int) -> AnyStage:
        cells = (
            self._any_cell(cell, "stages", place, "cells", number)
            for number, cell in enumerate(document.cells)
        )
        region = tuple(map(self._region_box, document.region))
        return Stage(document.name, region, tuple(cells), document.frame)

    def _any_cell(self, content: Any, *place: str | int) -> AnyCell:
        if isinstance(content, Cell):
            return content
        if not (isinstance(content, dict) and "parts" in content):
            return self._cell(content, *place)
        text = _validated(PartedCellDocument, content, *place)
        parts = (
            part if isinstance(part, Part) else self._part(part, *place, "parts", number)
            for number, part in enumerate(text.parts)
        )
        pattern, following = self._shared(text.pattern), self._shared(text.next)
        return PartedCell(self._region_box(text.box), pattern, following, tuple(parts))

    def _cell(self, content: Any, *place: str | int) -> Cell:
        text = _validated(CellDocument, content, *place)
        tube = self._tube(text.tube)
        pattern, following = self._shared(text.pattern), self._shared(text.next)
        cell = Cell(self._box(text.box), pattern, following, tube, self._box(text.post))
        self.proofs_read += 1
        return cell

    def _part(self, content: Any, *place: str | int) -> Part:
        text = _validated(PartDocument, content, *place)
        part = Part(self._box(text.start), self._tube(text.tube), self._box(text.post))
        self.proofs_read += 1
        return part

    def _tube(self, tube: list[list[BoxText]]) -> Tube:
        return tuple([tuple(map(self._box, period)) for period in tube])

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


def _unless_proof(pairs: _Pairs) -> dict[str, Any] | None:
    """Drops each cell and part as soon as it is parsed. Only their `post` is a list of pairs."""
    members = _object(pairs)
    match members:
        case {"post": [[str(), str()], *_], "tube": [[[[str(), str()], *_], *_], *_]}:
            return None
    return members


def _write_frames(frames: Mapping[str, Frame]) -> str:
    lines = [f"  {_json(label)}: {_json(_spell_frame(frame))}" for label, frame in frames.items()]
    return ' "frames": {\n' + ",\n".join(lines) + "\n },\n"


def _spell_frame(frame: Frame) -> dict[str, Any]:
    matrix = [list(map(spell, row)) for row in frame.matrix]
    return {"matrix": matrix, "error": list(map(spell, frame.error))}


def _write_stage(stage: AnyStage) -> str:
    region = _write_boxes(stage.region)
    cells = ",".join([f"\n   {_write_cell(cell)}" for cell in stage.cells])
    frame = "" if stage.frame is None else f', "frame": {_json(stage.frame)}'
    return f'  {{"name": {_json(stage.name)}{frame}, "region": {region}, "cells": [{cells}\n  ]}}'


def _write_cell(cell: AnyCell) -> str:
    """As pydantic would write its document, in a fraction of the time. A part has its own line."""
    rule = f'"box":{_write_box(cell.box)},"pattern":{_json(cell.pattern)},"next":{_json(cell.next)}'
    if isinstance(cell, Cell):
        return f"{{{rule},{_write_proof(cell)}}}"
    parts = [f'\n    {{"from":{_write_box(p.start)},{_write_proof(p)}}}' for p in cell.parts]
    return f'{{{rule},"parts":[{",".join(parts)}]}}'


def _write_proof(proof: Cell | Part) -> str:
    return f'"tube":[{",".join(map(_write_boxes, proof.tube))}],"post":{_write_box(proof.post)}'


def _write_boxes(boxes: Zone) -> str:
    return f"[{','.join(map(_write_box, boxes))}]"


def _write_box(box: ZoneBox) -> str:
    sides = [f'["{spell(low)}","{spell(high)}"]' for low, high in box]
    return f"[{','.join(sides)}]"


def _spell_objective(objective: Objective) -> dict[str, Any]:
    roles = ("start", "visit", "reach", "safe", "avoid")
    return {role: getattr(objective, role) for role in roles} | _format_2_goals(objective)


def _format_2_goals(objective: Objective) -> dict[str, str]:
    times = {"within": objective.within, "every": objective.every}
    stay = {"stay": objective.stay} if objective.stay else {}
    return stay | {key: spell(time) for key, time in times.items() if time is not None}


def _format_2_keys(problem: Problem) -> dict[str, Any]:
    rules = problem.switching
    switching = {
        "hold": [{"modes": hold.modes, "periods": str(hold.periods)} for hold in rules.holds],
        "forbid": rules.forbid,
        "delay": rules.delay and str(rules.delay),
    }
    keys = {
        "time_unit": problem.time_unit,
        "units": dict(problem.units),
        "periodic": dict(problem.periodic),
        "outputs": problem.outputs,
        "switching": {key: value for key, value in switching.items() if value},
    }
    return {key: value for key, value in keys.items() if value}


def _spell_intervals(intervals: Mapping[str, Interval]) -> dict[str, tuple[str, str]]:
    return dict(zip(intervals, spell_box(tuple(intervals.values())), strict=True))


def _interval(side: tuple[str, str]) -> Interval:
    return parse_number(side[0]), parse_number(side[1])


def _zone(boxes: list[BoxText]) -> Zone:
    return tuple(tuple((parse_bound(low), parse_bound(high)) for low, high in box) for box in boxes)


def _frame(document: FrameDocument) -> Frame:
    matrix = tuple(tuple(map(parse_number, row)) for row in document.matrix)
    return Frame(matrix, tuple(map(parse_number, document.error)))


def _problem(document: ProblemDocument) -> Problem:
    return Problem(
        name=document.name,
        states=tuple(document.states),
        period=parse_number(document.period),
        definitions=document.definitions,
        parameters={name: _interval(side) for name, side in document.parameters.items()},
        disturbances={name: _interval(side) for name, side in document.disturbances.items()},
        sensor_error={name: parse_bound(text) for name, text in document.sensor_error.items()},
        dynamics=document.dynamics,
        modes=document.modes,
        zones={label: _zone(boxes) for label, boxes in document.zones.items()},
        objective=_objective(document.objective),
        time_unit=document.time_unit,
        units=document.units,
        periodic=document.periodic,
        outputs=tuple(document.outputs),
        switching=_switching(document.switching or SwitchingDocument()),
    )


def _objective(goal: ObjectiveDocument) -> Objective:
    return Objective(
        start=tuple(goal.start),
        visit=tuple(goal.visit),
        reach=goal.reach,
        safe=goal.safe,
        avoid=tuple(goal.avoid),
        stay=goal.stay,
        within=None if goal.within is None else parse_number(goal.within),
        every=None if goal.every is None else parse_number(goal.every),
    )


def _switching(document: SwitchingDocument) -> Switching:
    holds = (Hold(tuple(hold.modes), int(hold.periods)) for hold in document.hold)
    return Switching(tuple(holds), tuple(document.forbid), int(document.delay))
