"""Boxes that the search steers runs into, since something may go wrong there."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from certify.certificate.frame import Frame
from certify.certificate.model import Certificate
from certify.sets.boxes import ZoneBox, everywhere, with_side
from certify.sets.zones import subtract
from synth.control.ranges import ranges_of
from synth.falsification.lookup import Lookup, frame_matrix, reading_matrix
from synth.floats.area import corners
from synth.floats.program import Array, Indices
from synth.tuning import falsification as tuning


class Aim(NamedTuple):
    box: ZoneBox
    frame: Frame | None
    lists: Sequence[int]
    """It counts only where the controller is about to choose from one of these lists of stages."""
    is_of_readings: bool = True
    """Otherwise the box holds true states."""


def gaps(certificate: Certificate, lookup: Lookup) -> Iterator[Aim]:
    """Readings that have no rule. Those of a long list of stages are left to chance."""
    stages = {stage.name: stage for stage in certificate.stages}
    legal = everywhere(len(certificate.problem.states))
    for each in ranges_of(certificate.problem):
        legal = with_side(legal, each.axis, (each.low, each.high))
    for number, names in enumerate(lookup.lists):
        own = [stages[name] for name in names]
        if sum(len(stage.region) + len(stage.cells) for stage in own) <= tuning.BOXES_FOR_GAPS:
            boxes = [*subtract((legal,), [box for stage in own for box in stage.region])]
            for stage in own:
                if stage.cells:
                    boxes += subtract(stage.region, [cell.box for cell in stage.cells])
            yield from (Aim(box, certificate.frame_at(names), [number]) for box in boxes)


def in_stage(
    certificate: Certificate, lookup: Lookup, name: str, box: ZoneBox, is_of_readings: bool
) -> Aim:
    lists = [number for number, names in enumerate(lookup.lists) if name in names]
    return Aim(box, certificate.frame_at([name]) if is_of_readings else None, lists, is_of_readings)


class Aims:
    """Distances are in `scale`, a length for each state."""

    def __init__(
        self, aims: Sequence[Aim], measured: Sequence[bool], scale: Array, lists: int
    ) -> None:
        count = len(measured)
        self._low, self._high = corners([aim.box for aim in aims], count).swapaxes(1, 2)[..., None]
        exact = np.array([frame_matrix(aim.frame, count) for aim in aims]).reshape(-1, count, count)
        self._inverses, self._units = np.linalg.inv(exact), abs(exact) @ scale[:, None]
        self._matrices = exact.copy()
        self._counts = np.zeros((len(aims), lists), bool)
        for number, aim in enumerate(aims):
            self._counts[number, list(aim.lists)] = True
            if aim.is_of_readings:
                self._matrices[number] = reading_matrix(aim.frame, measured)
        self._is_of_readings = np.array([aim.is_of_readings for aim in aims], bool)[:, None, None]

    def __len__(self) -> int:
        return len(self._counts)

    def distances(self, lists: Indices, states: Array, readings: Array) -> Array:
        """As (aims, runs); negative inside, and infinite for a run at another list."""
        points = self._matrices @ np.where(self._is_of_readings, readings, states)
        sides = np.maximum(self._low - points, points - self._high) / self._units
        return np.where(self._counts[:, lists], sides.max(axis=1), np.inf)

    def errors_toward(self, chosen: Indices, states: Array) -> Array:
        """For each run the sensor error, however large, that puts its reading well into an aim."""
        low, high, units = (own[chosen, :, 0].T for own in (self._low, self._high, self._units))
        inset = np.minimum((high - low) / 2, tuning.INSET_OF_AN_AIM * units)
        points = np.einsum("rij,jr->ir", self._matrices[chosen], states)
        moves = points.clip(low + inset, high - inset) - points
        return np.asarray(np.einsum("rij,jr->ir", self._inverses[chosen], moves))


def some(aims: Iterator[Aim]) -> list[Aim]:
    return list(itertools.islice(aims, tuning.AIMS_OF_A_KIND))
