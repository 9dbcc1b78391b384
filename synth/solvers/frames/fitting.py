"""Improves a design until every ratio is at most 1, by Levenberg and Marquardt's method.

The loss is the weighted sum of the squared excesses of the ratios' logarithms. A stride ties only
two nodes together, so each step solves a banded system, and a long chain needs no more steps than
a short one. The images weigh more and more, so that in the end only the rooms give way.
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from certify import deadline
from synth.floats.program import Array, Indices
from synth.solvers.frames.band import Band
from synth.solvers.frames.course import Course, resurveyed
from synth.solvers.frames.design import Demands, Design
from synth.solvers.frames.images import ImageRatios
from synth.solvers.frames.ratios import (
    InputRatios,
    Ratios,
    RoomRatios,
    StartRatios,
    variables_of,
)
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning
from synth.tuning.frames import Round


class Fit(NamedTuple):
    course: Course
    """As last surveyed."""
    design: Design
    strain: float
    """The logarithm of the factor by which the rooms and the inputs would have to be larger."""


def fit(course: Course, demands: Demands, guesses: Iterable[Design], stride: Stride) -> Fit | None:
    """From the guess that does best in the first round; None if each has a box that goes flat.

    It ends early once the strain is below 0, or has little hope of that.
    """
    found = [(0.0, Fit(course, guess, np.inf)) for guess in guesses]
    best = None
    for this in tuning.ROUNDS:
        tried = []
        for _, each in found:
            with suppress(np.linalg.LinAlgError):
                tried.append(_round(each, demands, this, stride))
        found = sorted((each for each in tried if np.isfinite(each[0])), key=lambda x: x[0])[:1]
        if not found:
            break
        best = found[0][1]
        if not -tuning.ENOUGH < best.strain < this.hopeless:
            break
    return best


def refit(found: Fit, demands: Demands, stride: Stride) -> Fit:
    """After a small change of its course, which is not surveyed again."""
    course, design, strain = found
    for this in tuning.ROUNDS[-tuning.ROUNDS_OF_A_REFIT :]:
        try:
            _, design = _descend(Loss(course, demands, this), design, stride)
        except np.linalg.LinAlgError:
            return Fit(course, design, np.inf)
        if (strain := strain_of(course, demands, design)) < -tuning.ENOUGH:
            break
    return Fit(course, design, strain)


def _round(found: Fit, demands: Demands, this: Round, stride: Stride) -> tuple[float, Fit]:
    """The loss after it, and the design."""
    course, design, _ = found
    course = resurveyed(course, stride, design, demands, tolerances(course, demands, design))
    loss, design = _descend(Loss(course, demands, this), design, stride)
    return loss, Fit(course, design, strain_of(course, demands, design))


def tolerances(course: Course, demands: Demands, design: Design) -> Array:
    """What each stride leaves for the grain, on each axis of its successor."""
    images = ImageRatios(course, demands, design, design.frames, tuning.ROUNDING)
    slack = (1 - images.values.reshape(images.pushes.shape)).clip(min=0)
    return np.asarray(images.grain.values + slack + tuning.LEAST_TOLERANCE)


def strain_of(course: Course, demands: Demands, design: Design) -> float:
    """An image that is too large makes all later boxes larger; in a loop, many times over."""
    images, start, *others = (np.log(each.values) for each in _ratios(course, demands, design, 0))
    excess = (images.reshape(len(design.gains), -1).max(axis=1) + demands.margin).clip(min=0)
    entry = course.itinerary.entry
    passed_on = tuning.KEPT_ALONG_A_CHAIN ** np.arange(len(excess))
    in_chain = np.convolve(excess, passed_on).max()
    in_loop = tuning.LAPS_OF_AN_EXCESS * excess[entry:].mean() if entry < len(excess) else 0
    beyond = max(start.max(), 0) + max(in_chain, in_loop)
    return float(np.nan_to_num(np.max([each.max() for each in others]) + beyond, nan=np.inf))


def tightest_state(found: Fit, demands: Demands) -> int | None:
    """The state whose room is overstepped most; None if no room is, or an input more so."""
    *_, rooms, inputs = (each.values for each in _ratios(found.course, demands, found.design, 0))
    return int(rooms.max(axis=0).argmax()) if rooms.max() > max(inputs.max(), 1) else None


def _ratios(course: Course, demands: Demands, design: Design, blur: float) -> list[Ratios]:
    frames, blur = design.frames, max(blur, tuning.ROUNDING)
    return [
        ImageRatios(course, demands, design, frames, blur),
        StartRatios(demands, frames, blur),
        RoomRatios(course, demands, design, blur),
        InputRatios(course, demands, design, blur),
    ]


class _Charge(NamedTuple):
    """What some ratios add to the loss, with its first two derivatives in each of them."""

    ratios: Ratios
    loss: float
    pulls: Array
    stiffnesses: Array

    def terms(self) -> tuple[Indices, Array, Array]:
        """For `Band.add`. The curvature is Gauss and Newton's: that of each entry is left out."""
        variables, of_ratios, of_entries, curvatures = self.ratios.slopes()
        of_entries *= np.sqrt(self.pulls[:, :, None] * curvatures)[..., None]
        rows = of_entries.reshape(len(variables), -1, variables.shape[1])
        blocks = rows.swapaxes(1, 2) @ rows
        blocks += of_ratios.swapaxes(1, 2) @ (self.stiffnesses[:, :, None] * of_ratios)
        return variables, blocks, self.pulls[:, None] @ of_ratios


class Loss:
    def __init__(self, course: Course, demands: Demands, this: Round) -> None:
        self.course, self.demands, self.round = course, demands, this
        self._margins = (demands.margin, *[tuning.SPARE] * 3)
        self._weights = (this.image_weight, 1, 1, 1)

    def charges(self, design: Design) -> list[_Charge]:
        ratios = _ratios(self.course, self.demands, design, self.round.blur)
        return list(map(self._charge, ratios, self._margins, self._weights))

    def _charge(self, ratios: Ratios, margin: float, weight: float) -> _Charge:
        """An excess sets in smoothly, so that a step foresees it."""
        softness, values = self.round.softness, ratios.values
        scaled = (np.log(values) + margin) / softness
        excess, slope = softness * np.logaddexp(0, scaled), expit(scaled)
        pulls = 2 * weight * excess * slope / values
        stiffnesses = 2 * weight * slope * (slope + excess * (1 - slope) / softness) / values**2
        return _Charge(ratios, weight * float((excess * excess).sum()), pulls, stiffnesses)


def _descend(loss: Loss, design: Design, stride: Stride) -> tuple[float, Design]:
    band = Band(loss.course.itinerary.successors, *variables_of(design).shape)
    charges, damping, stalls = loss.charges(design), tuning.FIRST_FITTING_DAMPING, 0
    for _ in range(loss.round.steps):
        deadline.check()
        stride.blend.plant.work += tuning.STEP_WORK + design.shapes.size * tuning.ENTRY_WORK
        if not tuning.NEGLIGIBLE_LOSS < (before := _total(charges)) < np.inf:
            break
        band.clear()
        for charge in charges:
            band.add(*charge.terms())
        step = band.step(damping).reshape(len(design.shapes), -1)
        step *= min(1, tuning.LONGEST_CHANGE / np.abs(step).max())
        halvings = 0
        while halvings < tuning.HALVINGS:
            moved = design.changed(step / 2**halvings)
            if _total(tried := loss.charges(moved)) < before:
                design, charges = moved, tried
                break
            halvings += 1
        damping *= tuning.DAMPING_STEP ** (halvings - 1)
        stalls = stalls + 1 if _total(charges) > (1 - tuning.LEAST_GAIN_OF_A_STEP) * before else 0
        if stalls == tuning.STALLS:
            break
    return _total(charges), design


def _total(charges: list[_Charge]) -> float:
    return sum(charge.loss for charge in charges)
