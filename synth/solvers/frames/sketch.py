"""A first design, from a time-varying linear-quadratic regulator and the ellipsoids it keeps.

Each ellipsoid is replaced by a box around it. The box's first axes are the regulator's own, and
the others are turned to match the next box, so that little is lost from one to the next.
"""

import numpy as np

from synth.floats.program import Array
from synth.solvers.frames.course import Course
from synth.solvers.frames.ratios import Demands, Design
from synth.tuning import frames as tuning


def sketch(course: Course, demands: Demands, weights: Array, last: Design | None = None) -> Design:
    """`weights` are the regulator's, on each state; `last` is for a last node that holds itself.

    Raises `LinAlgError` if the plant cannot be regulated.
    """
    n, m = course.rooms.shape[1], course.normals.shape[1]
    by_state, by_input, _ = np.split(course.jacobians, [n, n + m], axis=2)
    regulators = _regulators(course, by_state, by_input, weights)
    closed = by_state - by_input @ regulators
    roots = _ellipsoids(course, demands, closed, by_input @ regulators)

    successors, count = course.itinerary.successors, len(closed)
    shapes = roots.copy()
    if last is not None:
        shapes[-1] = last.shapes[0]
    for node in reversed(range(count if last is None else len(shapes) - 1)):
        pulled_back = np.linalg.solve(shapes[successors[node]], closed[node] @ roots[node])
        turn = _aligned(regulators[node] @ roots[node], pulled_back[m:])
        shapes[node] = roots[node] @ turn.T
    gains = -(regulators @ shapes[:count])[:, :, :m]
    if last is not None:
        gains[-1] = last.gains[0]
    return Design(shapes, gains)


def _passes(course: Course) -> list[int]:
    """The strides in order, with a loop at the end repeated until it has settled."""
    count, entry = len(course.jacobians), int(course.itinerary.successors[-1])
    loop = list(range(entry, count))
    return [*range(count), *loop * (1 + tuning.SETTLING_STRIDES // max(1, len(loop)))]


def _regulators(course: Course, by_state: Array, by_input: Array, weights: Array) -> Array:
    """K for each stride, by Riccati's recursion. The input is -K·x."""
    regulators = np.zeros_like(by_input.swapaxes(1, 2))
    cost = np.diag(weights / course.rooms[-1] ** 2)
    for node in reversed(_passes(course)):
        a, b = by_state[node], by_input[node]
        effort = np.eye(b.shape[1]) / course.authority[node].min() ** 2
        regulators[node] = gain = np.linalg.solve(effort + b.T @ cost @ b, b.T @ cost @ a)
        closed = a - b @ gain
        own = np.diag(weights / course.rooms[node] ** 2)
        cost = own + gain.T @ effort @ gain + closed.T @ cost @ closed
    return regulators


def _ellipsoids(course: Course, demands: Demands, closed: Array, feedback: Array) -> Array:
    """For each node, the root of a covariance that the start and all the errors give."""
    n = course.rooms.shape[1]
    least = np.diag((tuning.THINNEST * course.rooms.min(axis=0) + course.sensor_error) ** 2)
    spreads = np.tile(n * np.diag(demands.start**2) + least, (len(course.rooms), 1, 1))
    for node in _passes(course):
        spread = spreads[node]
        errors = np.hstack([course.graininess[node], course.doubts[node]])
        coarseness = feedback[node] @ spread @ feedback[node].T / demands.cuts**2
        spread = closed[node] @ spread @ closed[node].T + coarseness
        spread += tuning.ERRORS_IN_A_SKETCH * errors @ errors.T + least
        spreads[course.itinerary.successors[node]] = spread
    return np.linalg.cholesky((spreads + spreads.swapaxes(1, 2)) / 2).astype(float)


def _aligned(first: Array, others: Array) -> Array:
    """An orthogonal matrix whose first rows span `first`. The rest are nearest to `others`."""
    left, _, right = np.linalg.svd(first)
    along, across = right[: len(first)], right[len(first) :]
    near_left, _, near_right = np.linalg.svd(others @ across.T)
    return np.vstack([left @ along, near_left @ near_right @ across])
