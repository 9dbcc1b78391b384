"""The controller that a certificate describes, deciding exactly by the format's rule."""

import hashlib
import math
import os
from collections.abc import Iterable, Sequence, Sized
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self, SupportsFloat

import numpy as np

from certify.certificate.document import read_certificate
from certify.certificate.model import AnyCell, AnyStage, Certificate
from certify.errors import ProblemError
from certify.reader.text import read_bytes
from certify.sets.boxes import ZoneBox
from certify.sets.numbers import to_float
from synth.control.coordinates import UNMEASURED, Point, reading_in
from synth.control.delay import Lookahead
from synth.control.doubles import box_array
from synth.control.parts import PartFinder
from synth.control.ranges import ranges_of

if TYPE_CHECKING:
    from checker import Report

_MAX_FILE_BYTES = 256 * 2**20


class OutsideRegionError(ValueError):
    """The certificate says nothing about this reading, so the controller gives no mode."""


class UnverifiedError(ValueError):
    """The checker did not verify a certificate. `report` is its answer."""

    def __init__(self, report: "Report") -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        return f"the certificate is not verified\n{self.report.text()}"


class Decision(NamedTuple):
    """The rule in force for one period."""

    stage: AnyStage
    number: int
    """The cell's place in the stage."""
    position: int
    """How many periods of the cell's pattern came before this one."""

    @property
    def cell(self) -> AnyCell:
        return self.stage.cells[self.number]

    @property
    def mode(self) -> str:
        return self.cell.pattern[self.position]

    @property
    def ends_pattern(self) -> bool:
        return self.position + 1 == len(self.cell.pattern)


class Controller:
    """A verified controller. Get one from `Controller.load`, and call `step` once per period.

    If the problem has a delay, apply `first_modes` first, and call `step_ahead` instead.
    """

    def __init__(self, certificate: Certificate, sha256: str) -> None:
        self.certificate, self.sha256 = certificate, sha256
        self.states = certificate.problem.states
        self.periodic = ranges_of(certificate.problem)
        self.lookahead = Lookahead(certificate)
        self.parts = PartFinder(certificate, self.periodic)
        """For simulations. No decision looks at a part."""
        dimension = len(self.states)
        self._initial = certificate.initial_stages
        self._stages = {stage.name: stage for stage in certificate.stages}
        self._regions = {s.name: _Boxes(s.region, dimension) for s in certificate.stages}
        self._cells = {
            stage.name: _Boxes([cell.box for cell in stage.cells], dimension)
            for stage in certificate.stages
        }
        self._stage: AnyStage | None = None
        self._decision: Decision | None = None

    @classmethod
    def load(cls, source: str | os.PathLike[str] | bytes, *, budget: int = 1) -> Self:
        """Verify a certificate, given by its path or its bytes. Raises `UnverifiedError`.

        `budget` multiplies the work that the checker may spend on each cell.
        """
        import checker

        data = source if isinstance(source, bytes) else read_file(Path(source))
        report = checker.check(data, budget=budget)
        if report.exit_code != 0:
            raise UnverifiedError(report)
        return cls.from_verified(data)

    @classmethod
    def from_verified(cls, data: bytes) -> Self:
        """For bytes that the checker has just verified."""
        return cls(read_certificate(data), hashlib.sha256(data).hexdigest())

    @property
    def stage(self) -> str | None:
        """The stage of the last step; None before the first."""
        return self._stage.name if self._stage else None

    @property
    def cell(self) -> int | None:
        """The index, in that stage, of the cell whose pattern is being applied."""
        return self._decision.number if self._decision else None

    @property
    def delay(self) -> int:
        """The periods from a reading to the mode that `step_ahead` gives for it."""
        return self.lookahead.delay

    @property
    def first_modes(self) -> tuple[str, ...]:
        """The modes of the first `delay` periods. Period 0 begins at the first reading."""
        return self.lookahead.first_modes

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """For each periodic state, the least and the greatest double that may be its reading."""
        return {self.states[each.axis]: each.doubles for each in self.periodic}

    def reset(self) -> None:
        """Forget the stage and the pattern: the next step is a first one."""
        self._stage = self._decision = None

    def step(self, state: Iterable[SupportsFloat | None]) -> str | None:
        """The mode to apply for one period, given the reading; None from a final stage on.

        The reading decides only where a pattern begins. If no region that may come next holds it,
        or if at any step it is not finite or a periodic state is outside its range, the controller
        resets and raises `OutsideRegionError`. The value of an unmeasured state is never looked at.
        """
        if self.delay:
            raise ProblemError(
                f"this controller has a delay of {self.delay}: apply `first_modes` first, and call "
                f"`step_ahead`, which on the reading of period k gives the mode of period "
                f"k + {self.delay}"
            )
        return self.step_ahead(state)

    def step_ahead(self, state: Iterable[SupportsFloat | None]) -> str | None:
        """As `step`, but on the reading of period k it gives the mode of period k + `delay`.

        None says that the run ended at this reading, or at an earlier one. Nothing is claimed of
        the modes that were already given for later periods.
        """
        return self.mode_ahead(self.decide(state))

    def mode_ahead(self, decision: Decision | None) -> str | None:
        """What `step_ahead` gives in the period of `decision`."""
        return self.lookahead.pattern(decision.cell)[decision.position] if decision else None

    def decide(self, state: Iterable[SupportsFloat | None]) -> Decision | None:
        """One step, giving the whole rule of the period that begins at this reading."""
        reading = self._exact_reading(state)
        if self._stage and not self._stage.cells:
            return None
        last = self._decision
        # No error may leave a pattern half applied: resumed a period late, it is not proved.
        self.reset()
        self._require_legal(reading)
        if last and not last.ends_pattern:
            self._stage, self._decision = last.stage, last._replace(position=last.position + 1)
            return self._decision
        names = last.cell.next if last else self._initial
        frame = self.certificate.frame_at(names)
        point = reading_in(frame, reading, self.certificate.problem.measured)
        for name in names:
            if self._regions[name].first(point) is None:
                continue
            stage, index = self._stages[name], self._cells[name].first(point)
            if index is None and stage.cells:
                raise OutsideRegionError(f"no cell of stage {name!r} holds {self._show(reading)}")
            self._stage = stage
            self._decision = None if index is None else Decision(stage, index, 0)
            return self._decision
        which = ""
        if last:
            which = f" that may follow cell {last.number} of stage {last.stage.name!r}"
        elif len(self._initial) < len(self._stages):
            which = " in which a run may begin"
        raise OutsideRegionError(
            f"the reading {self._show(reading)} is outside every certified region{which}"
        )

    def _exact_reading(self, state: Iterable[SupportsFloat | None]) -> Point:
        values = list(state)
        _require_one_each(values, self.states)
        pairs = zip(values, self.certificate.problem.measured, strict=True)
        return tuple(_exact(value) if is_measured else UNMEASURED for value, is_measured in pairs)

    def _require_legal(self, reading: Point) -> None:
        if not all(isinstance(x, Fraction) or math.isfinite(x) for x in reading):
            raise OutsideRegionError(f"the reading {self._show(reading)} is not finite")
        # Wrapping here would add a rounding error for which the proof has left no room.
        for each in self.periodic:
            if not each.low <= reading[each.axis] <= each.high:
                name = self.states[each.axis]
                low, high = self.certificate.problem.periodic[name]
                raise OutsideRegionError(
                    f"the reading {self._show(reading)} has {name} outside its range "
                    f"[{low}, {high}]; wrap it into the range first"
                )

    def _show(self, point: Point) -> str:
        values = zip(self.states, point, self.certificate.problem.measured, strict=True)
        shown = (f"{name} = {to_float(x)!r}" for name, x, is_measured in values if is_measured)
        return f"({', '.join(shown)})"


def read_file(path: Path) -> bytes:
    """A certificate's bytes. They are read once, so that what is checked is what is used."""
    try:
        return read_bytes(path, _MAX_FILE_BYTES)
    except ProblemError as error:
        raise ProblemError(error.cause, file=str(path)) from None


def exact_point(state: Iterable[SupportsFloat], names: Sequence[str]) -> Point:
    """One value for each name, with no rounding."""
    point = tuple(_exact(value) for value in state)
    _require_one_each(point, names)
    return point


def _require_one_each(values: Sized, names: Sequence[str]) -> None:
    if len(values) != len(names):
        raise ProblemError(
            f"expected {len(names)} value{'s' * (len(names) != 1)} ({', '.join(names)}), "
            f"but got {len(values)}"
        )


def _exact(value: SupportsFloat | None) -> Fraction | float:
    if value is None:  # a missing value is a fault, as NaN is
        return math.nan
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal | np.longdouble) and math.isfinite(value):
        return Fraction(*value.as_integer_ratio())
    return float(value)


class _Boxes:
    """Finds the first box that holds a point."""

    def __init__(self, boxes: Sequence[ZoneBox], dimension: int) -> None:
        self.boxes = boxes
        self.lows, self.highs = np.ascontiguousarray(box_array(boxes, dimension).T)

    def first(self, point: Point) -> int | None:
        # Rounding keeps order, so this sieve loses no box. Exact comparisons then decide.
        rounded = np.array([[to_float(x)] for x in point])
        near = ((self.lows <= rounded) & (rounded <= self.highs)).all(axis=0)
        for index in np.flatnonzero(near).tolist():
            if all(
                low <= x <= high for x, (low, high) in zip(point, self.boxes[index], strict=True)
            ):
                return int(index)
        return None
