"""Frames as tables of doubles, and the refusal of one that leaves no room for their rounding.

The C code keeps a slot for each measured state. In a frame, the coordinates that use only measured
states fill the first slots. They fit, because their rows are independent.
"""

import json
import math
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from certify.certificate.frame import Frame
from certify.certificate.model import Certificate, PartedCell, margins_of
from certify.certificate.rounding import LARGEST, is_copy, rounding_room
from certify.errors import ProblemError
from certify.sets.boxes import ZoneBox, bounded, hull, widen_zone
from certify.sets.numbers import Bound, spell, to_float
from synth.control.coordinates import measured_axes
from synth.control.doubles import floor
from synth.io.formulas import coordinate_names, write_formula


class FrameTable(NamedTuple):
    label: str
    rows: list[tuple[str, list[float]]]
    """For each slot its formula, and the double nearest to the factor of each measured state."""
    limits: list[float]
    """For each measured state, the greatest size of a reading."""


def frame_tables(certificate: Certificate) -> list[FrameTable]:
    """Of the frames that stages use. Raises `ProblemError` if doubles may err by too much."""
    labels = dict.fromkeys(stage.frame for stage in certificate.stages if stage.frame is not None)
    for label in labels:
        _require_room(certificate, label)
    return [_table(certificate, label) for label in labels]


def _table(certificate: Certificate, label: str) -> FrameTable:
    problem, frame = certificate.problem, certificate.frames[label]
    named = zip(coordinate_names(problem.states), frame.matrix, strict=True)
    computed = list(compress(named, measured_axes(frame, problem.measured)))
    axes = list(compress(range(len(problem.states)), problem.measured))
    rows = [
        (f"{name} = {write_formula(row, problem.states)}", [to_float(row[axis]) for axis in axes])
        for name, row in computed
    ]
    rows += [("unused", [0.0] * len(axes))] * (len(axes) - len(rows))
    rounded = [row for _, row in computed if not is_copy(row)]
    limits = [
        floor(Fraction(LARGEST)) if any(row[axis] for row in rounded) else sys.float_info.max
        for axis in axes
    ]
    return FrameTable(label, rows, limits)


def _require_room(certificate: Certificate, label: str) -> None:
    problem, frame = certificate.problem, certificate.frames[label]
    room = rounding_room(frame.matrix, _extent(certificate, label), problem.measured)
    names = coordinate_names(problem.states)
    if math.inf in room:
        raise ProblemError(
            f"no bound is known on the rounding of {names[room.index(math.inf)]} in doubles, so no "
            "C is written: its readings are unbounded, its numbers are beyond 1e±150, or the "
            "matrix is nearly singular",
            key=f"frames.{label}",
        )
    for name, needed, allowed in zip(names, room, frame.error, strict=True):
        if needed > allowed:
            enough = json.dumps([spell(max(pair)) for pair in zip(room, frame.error, strict=True)])
            raise ProblemError(
                f"computing {name} in doubles may err by {spell(needed)}, but the proof allows "
                f"only {spell(allowed)}, so no C is written; set this `error` to {enough} in the "
                "certificate and export again, which checks whether the proof still holds",
                key=f"frames.{label}.error",
            )


def _extent(certificate: Certificate, label: str) -> list[ZoneBox]:
    """The boxes of the frame's regions. Where one has no end, the readings that can occur do."""
    boxes = [box for stage in certificate.stages if stage.frame == label for box in stage.region]
    if all(bounded(box) for box in boxes):
        return boxes
    frame = certificate.frames[label]
    origin = ((Fraction(0), Fraction(0)),) * len(frame.matrix)
    arrivals = tuple(_arrivals(certificate, frame)) or (origin,)  # if none, any end will do
    readings = hull(widen_zone(arrivals, margins_of(certificate.problem, frame)))
    return [tuple(map(_finite_ends, box, readings)) for box in boxes]


def _arrivals(certificate: Certificate, frame: Frame) -> Iterator[ZoneBox]:
    """Boxes that hold the true state whenever a run from the start zones decides in the frame."""
    problem = certificate.problem
    if problem.objective and certificate.frame_at(certificate.initial_stages) == frame:
        for label in problem.objective.start:
            yield from (frame.from_plain(box[: len(frame.matrix)]) for box in problem.zones[label])
    for cell in (cell for stage in certificate.stages for cell in stage.cells):
        if certificate.frame_at(cell.next) == frame:
            yield from (p.post for p in (cell.parts if isinstance(cell, PartedCell) else [cell]))


def _finite_ends(side: Sequence[Bound], otherwise: Sequence[Bound]) -> tuple[Bound, Bound]:
    low, high = (b if isinstance(a, float) else a for a, b in zip(side, otherwise, strict=True))
    return min(low, high), max(low, high)
