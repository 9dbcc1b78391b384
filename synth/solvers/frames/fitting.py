"""Improves a design until every ratio is at most 1, by a quasi-Newton method."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from certify import deadline
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.solvers.frames.course import Course, resurveyed
from synth.solvers.frames.ratios import Demands, Design, score
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Fit(NamedTuple):
    course: Course
    """As last surveyed."""
    design: Design
    worst: float
    """See `Score`."""


def fit(course: Course, demands: Demands, design: Design, stride: Stride) -> Fit:
    """In rounds, with less and less blur. It ends early once it has won, or has little hope."""
    blurs, loss = list(tuning.BLURS), np.inf
    for number in range(tuning.FITTING_ROUNDS):
        if number in tuning.ROUNDS_WITH_A_SURVEY:
            course, loss = resurveyed(course, stride, *design), np.inf
        design, new_loss = _descend(course, demands, design, blurs[0], stride.blend.plant)
        _, _, worst, shortfall = score(course, demands, design, tuning.BLURS[-1])
        if not np.isfinite(worst) or (number and shortfall <= tuning.ENOUGH):
            break
        if new_loss < tuning.STALLED * loss and new_loss > tuning.SPARE**2:
            loss = new_loss
            continue
        blurs, loss = blurs[1:], np.inf
        if not blurs or worst > tuning.HOPELESS:
            break
    return Fit(course, design, worst if np.isfinite(worst) else np.inf)


def straightened(found: Fit, demands: Demands, stride: Stride) -> Fit:
    """The design made less sensitive to bends, if it then still keeps its promises.

    A proof's remainder is often some times the true bend, and each costs cells and checking.
    """
    strict = demands._replace(bend_weight=tuning.STRICT_BEND_WEIGHT)
    course, design, _ = fit(found.course, strict, found.design, stride)
    worst = score(course, demands, design, tuning.BLURS[-1]).worst
    return Fit(course, design, worst) if worst <= max(found.worst, tuning.SPARE) else found


def _descend(
    course: Course, demands: Demands, design: Design, blur: float, plant: Plant
) -> tuple[Design, float]:
    """Each shape changes by a factor I + D, so the steps suit a box however thin it is."""
    shapes, gains = design
    sizes = np.linalg.norm(gains, axis=(1, 2), keepdims=True) + tuning.LEAST_GAIN

    def changed(change: Array) -> Design:
        of_shapes, of_gains = np.split(tuning.FIRST_CHANGE * change, [shapes.size])
        return Design(
            shapes + shapes @ of_shapes.reshape(shapes.shape),
            gains + sizes * of_gains.reshape(gains.shape),
        )

    def loss(change: Array) -> tuple[float, Array]:
        deadline.check()
        plant.work += tuning.SCORE_WORK + course.hessians.size // tuning.BENDS_PER_WORK
        value, gradient, *_ = score(course, demands, changed(change), blur)
        slopes = (shapes.swapaxes(1, 2) @ gradient.shapes, sizes * gradient.gains)
        return value, tuning.FIRST_CHANGE * np.concatenate([each.ravel() for each in slopes])

    options = {"maxiter": tuning.FITTING_STEPS, "ftol": 0, "gtol": 0}
    unchanged = np.zeros(shapes.size + gains.size)
    result = minimize(loss, unchanged, jac=True, method="L-BFGS-B", options=options)
    return changed(result.x), float(result.fun)
