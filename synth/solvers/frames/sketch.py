"""A first design, from a time-varying linear-quadratic regulator and the ellipsoids it keeps.

Each ellipsoid is replaced by a box around it. The box's first axes are the regulator's own, and
the others are turned to match the next box, so that little is lost from one to the next.
"""

from contextlib import suppress

import numpy as np
from scipy.linalg import solve_discrete_are

from synth.floats.program import Array
from synth.solvers.frames.course import Course
from synth.solvers.frames.design import Demands, Design
from synth.tuning import frames as tuning


def continued(design: Design, loop_length: int, course: Course) -> Design:
    """With the loop of so many strides at its end repeated, until it has the course's nodes."""
    nodes, count = np.arange(len(course.rooms)), len(design.shapes)
    entry = count - loop_length
    # The loop is entered at its first node.
    phases = (nodes - (len(nodes) - loop_length)) % loop_length
    sources = np.where(nodes < entry, nodes, entry + phases)
    return Design(design.shapes[sources], design.gains[sources[: len(course.gaps)]])


def in_phases(design: Design, parts: int) -> Design:
    """The same design, for a stride in which each of its phases is so many."""
    return design._replace(gains=np.tile(design.gains, (parts, 1)))


def sketch(course: Course, demands: Demands, weights: Array, phases: int) -> Design:
    """`weights` are the regulator's, on each state.

    Raises `LinAlgError` if the plant cannot be regulated.
    """
    by_state, by_input = course.by_state, _by_one_input(course, phases)
    m = by_input.shape[2]
    regulators = _regulators(course, by_state, by_input, weights)
    closed = by_state - by_input @ regulators
    roots = _ellipsoids(course, demands, closed, by_input @ regulators)

    successors, count = course.itinerary.successors, len(closed)
    shapes = roots.copy()
    # Twice, since a loop's last box has no successor to match at first.
    for node in [*reversed(range(count))] * 2:
        pulled_back = np.linalg.solve(shapes[successors[node]], closed[node] @ roots[node])
        turn = _aligned(regulators[node] @ roots[node], pulled_back[m:])
        shapes[node] = roots[node] @ turn.T
    # Further cuts go along the axes that move the regulator's own most.
    effects = np.abs(regulators[successors.clip(max=count - 1)] @ by_state @ shapes[:count])
    for node in range(count):
        shapes[node, :, m:] = shapes[node][:, m + np.argsort(-effects[node, :, m:].sum(axis=0))]
    return Design(shapes, np.tile(-(regulators @ shapes[:count]), (phases, 1)))


def regulated_poles(course: Course, phases: int) -> Array:
    """Of the first stride, under the regulator of a sketch with equal weights."""
    by_state, by_input = course.by_state, _by_one_input(course, phases)
    regulators = _regulators(course, by_state, by_input, np.ones(by_state.shape[1]))
    return np.linalg.eigvals(np.nan_to_num(by_state - by_input @ regulators)[0])


def _by_one_input(course: Course, phases: int) -> Array:
    """The slopes in an input that is the same in all the phases."""
    return np.asarray(np.sum(np.split(course.by_input, phases, axis=2), axis=0))


def _passes(course: Course, strides_to_settle: int) -> list[int]:
    """The strides in order, with a loop at the end repeated for about so many more."""
    count = len(course.gaps)
    loop = list(range(course.itinerary.entry, count))
    return [*range(count), *loop * (1 + strides_to_settle // max(1, len(loop)))]


def _regulators(course: Course, by_state: Array, by_input: Array, weights: Array) -> Array:
    """K for each stride, by Riccati's recursion. The input is -K·x.

    It begins with the steady cost of the last stride, if that has one.
    """
    units = course.free.usual[-1]  # so that no state's unit matters
    by_state, by_input = by_state * units / units[:, None], by_input / units[:, None]
    costs = [np.diag(weights * (units / room) ** 2) for room in course.free.usual]
    efforts = np.eye(by_input.shape[2]) / course.authority.min(axis=1)[:, None, None] ** 2
    cost = costs[-1]
    with suppress(np.linalg.LinAlgError, ValueError):
        cost = solve_discrete_are(by_state[-1], by_input[-1], cost, efforts[-1])
    regulators = np.zeros_like(by_input.swapaxes(1, 2))
    for node in reversed(_passes(course, 0)):
        a, b, effort = by_state[node], by_input[node], efforts[node]
        regulators[node] = gain = np.linalg.solve(effort + b.T @ cost @ b, b.T @ cost @ a)
        closed = a - b @ gain
        cost = costs[node] + gain.T @ effort @ gain + closed.T @ cost @ closed
    return np.asarray(regulators / units)


def _ellipsoids(course: Course, demands: Demands, closed: Array, feedback: Array) -> Array:
    """For each node, the root of a covariance that the start and all the errors give."""
    n = course.rooms.shape[1]
    least = np.diag((tuning.THINNEST * course.free.usual.min(axis=0) + course.sensor_error) ** 2)
    spreads = np.tile(n * np.diag(demands.start**2) + least, (len(course.rooms), 1, 1))
    for node in _passes(course, tuning.SETTLING_STRIDES):
        spread = spreads[node]
        errors = np.hstack([course.grains[node] / 2, course.doubts[node]])
        coarseness = feedback[node] @ spread @ feedback[node].T / demands.cuts[0] ** 2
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
