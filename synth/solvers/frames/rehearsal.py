"""Cuts each box of a design in floats, and mends the design where no patterns will serve.

A design knows the patterns only by a sample of their errors, so here and there it hopes for too
much. A rehearsal finds that out for far less than a proof would.
"""

import numpy as np

from synth.floats.program import Array
from synth.solvers.frames.course import Course, resurveyed
from synth.solvers.frames.cutting import best_cutting
from synth.solvers.frames.design import Demands
from synth.solvers.frames.fitting import Fit, refit, tolerances
from synth.solvers.frames.passage import Leaning, passage_of
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


def rehearsed(found: Fit, demands: Demands, stride: Stride) -> Fit:
    """Its strain is more than `NEARLY` if it could not be mended."""
    itinerary = found.course.itinerary
    # A later stage of a chain can make up for a little.
    is_on_the_way = np.arange(len(itinerary.inputs)) < itinerary.entry
    bearable = np.where(is_on_the_way, tuning.BEARABLE_EXCESS, 0)
    for _ in range(tuning.REHEARSALS):
        excesses = _excesses(found, demands, stride)
        if not (is_failing := excesses > bearable).any():
            return found
        course = _mended(found, demands, stride, excesses * is_failing)
        found = refit(found._replace(course=course), demands, stride)
        if found.strain > tuning.NEARLY:
            break
    return found


def _mended(found: Fit, demands: Demands, stride: Stride, excesses: Array) -> Course:
    """Where a stride fails, the course has what a new survey finds too, and some more."""
    course, design, _ = found
    fresh = resurveyed(course, stride, design, demands, tolerances(course, demands, design))
    factors = np.where(excesses > 0, tuning.MORE_GRAIN + excesses, 0)
    ripples = course.ripples.copy()
    for node in np.flatnonzero(excesses):
        ends = [node, course.itinerary.successors[node]]
        more = tuning.MORE_RIPPLE * course.rooms[ends]
        ripples[ends] = np.maximum(course.ripples[ends], fresh.ripples[ends]) + more
    return course._replace(
        grains=np.concatenate([course.grains, fresh.grains * factors[:, None, None]], axis=2),
        cautions=course.cautions + excesses.clip(max=tuning.MORE_CAUTION),
        ripples=ripples,
    )


def _excesses(found: Fit, demands: Demands, stride: Stride) -> Array:
    """For each stride, by how much its posts would stick out of the next box."""
    course, design, _ = found
    boxes = list(map(Leaning, course.itinerary.states, design.shapes))
    margins = np.abs(design.frames) @ course.sensor_error
    excesses, counts = [], demands.cuts[1:]
    for node, successor in enumerate(course.itinerary.successors):
        ends = boxes[node], boxes[successor]
        passage = passage_of(stride, course, demands, node, ends, margins[node])
        remainders = tuning.FIRST_LOOSENESS + tuning.SLACKS[-1]
        spare = remainders * passage.remainder + tuning.LEAST_LOOSENESS + tuning.LEAST_SLACK
        cutting = best_cutting(passage.allowing(spare), counts, demands.most_cuts, is_hasty=True)
        counts = cutting.counts if cutting else counts
        excesses.append(cutting.level - 1 if cutting else tuning.EXCESSES[0])
    return np.array(excesses)
