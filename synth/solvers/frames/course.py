"""A route with all that the design of its frames must know: its local models, and its room."""

from typing import NamedTuple

import numpy as np

from synth.floats.program import Array
from synth.solvers.frames.derivatives import hessians_of, jacobians_of, pushes_of
from synth.solvers.frames.design import Demands, Design
from synth.solvers.frames.grain import Offer, near_wishes, nearest, offer_of
from synth.solvers.frames.itinerary import Itinerary
from synth.solvers.frames.rooms import RoomFinder, Rooms
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Course(NamedTuple):
    """The arrays have a first axis for the strides, or for the nodes."""

    itinerary: Itinerary
    by_state: Array
    by_input: Array
    """The slopes of a stride's end."""
    halfway: Array
    """Both, side by side, for the middle of the stride."""
    doubts: Array
    """As columns: what the parameters and the disturbances may add to it."""
    gaps: Array
    """From a stride's end to its successor."""
    hessians: Array
    """In the state, the input, and each uncertainty over its radius."""
    bend_sizes: Array
    """Their sizes, without the input."""
    offer: Offer
    grains: Array
    """As columns: errors of taking the nearest pattern for an input that the design may want."""
    cautions: Array
    """What a rehearsal has added to each stride's image."""
    authority: Array
    """How far the input may move toward each facet."""
    normals: Array
    """Of those facets."""
    free: Rooms
    ripples: Array
    """For each node, what the patterns that meet there need of its room."""
    sensor_error: Array

    @property
    def rooms(self) -> Array:
        return self.free.of_nodes


def survey(itinerary: Itinerary, stride: Stride, finder: RoomFinder) -> Course | None:
    """None if the route has no room, uses up an input, or leaves the plant's domain."""
    blend, count = stride.blend, len(itinerary.inputs)
    n, m = blend.states, blend.inputs * stride.phases
    normals, limits = stride.facets
    authority = limits - itinerary.inputs @ normals.T
    free = finder.along(itinerary) if (authority > 0).all() else None
    if free is None:
        return None

    ends, jacobians = jacobians_of(itinerary, stride)
    by_state, by_input, by_doubt = np.split(jacobians, [n, n + m], axis=2)
    if not np.isfinite(jacobians).all():
        return None
    of_parameters = by_doubt[:, :, : blend.plant.parameters.shape[1]]
    offer = offer_of(itinerary, stride, ends)
    wishes = near_wishes(itinerary, stride) @ by_input.swapaxes(1, 2)
    grains, _ = nearest(offer, wishes, np.linalg.pinv(by_input).astype(float))
    size = jacobians.shape[2]
    return Course(
        itinerary=itinerary,
        by_state=by_state,
        by_input=by_input,
        halfway=jacobians_of(itinerary, stride, 0.5)[1][:, :, : n + m],
        doubts=np.concatenate([of_parameters, *pushes_of(itinerary, stride)], axis=2),
        gaps=ends - itinerary.states[itinerary.successors],
        hessians=np.zeros((count, n, size, size)),
        bend_sizes=np.zeros((count, n, size - m, size - m)),
        offer=offer,
        grains=grains,
        cautions=np.zeros(count),
        authority=np.tile(authority, stride.phases),
        normals=np.kron(np.eye(stride.phases), normals).astype(float),
        free=free,
        ripples=np.zeros_like(free.of_nodes),
        sensor_error=blend.plant.error[:, 0],
    )


def resurveyed(
    course: Course, stride: Stride, design: Design, demands: Demands, tolerances: Array
) -> Course:
    """What depends on the design: the patterns that its cells want, and the bends in its boxes.

    `tolerances` has what each stride leaves for the grain, on each axis of its successor.
    """
    successors, count = course.itinerary.successors, len(design.gains)
    onward, gains = design.frames[successors], design.gains * demands.centres
    shares = np.random.default_rng(0).uniform(-1, 1, (tuning.GRAIN_SAMPLES, gains.shape[2]))
    inputs = (tuning.WISH_REACH * shares).clip(-1, 1) @ gains.swapaxes(1, 2)
    inputs = np.hstack([inputs, near_wishes(course.itinerary, stride)])
    wishes = _within_reach(inputs, course) @ course.by_input.swapaxes(1, 2)
    grains, of_strides = nearest(course.offer, wishes, onward / tolerances[:, :, None])

    of_strides += _bulges(course, design, demands)
    ripples = np.zeros_like(course.rooms)
    for nodes in (np.arange(count), successors):
        spare = course.free.of_strides - course.rooms[nodes]
        np.maximum.at(ripples, nodes, of_strides - spare)
    course = course._replace(grains=tuning.GRAIN_IN_A_DESIGN * grains, ripples=ripples)
    if stride.blend.is_linear:
        return course
    extents = np.hstack([np.abs(design.shapes[:count]).sum(axis=2), np.abs(gains).sum(axis=2)])
    return _with_bends(course, stride, onward, extents)


def _bulges(course: Course, design: Design, demands: Demands) -> Array:
    """How much wider the states' hull is in the middle of each stride than at its wider end."""
    count, hulls = len(design.gains), np.abs(design.shapes).sum(axis=2)
    by_state, by_input = np.split(course.halfway, [hulls.shape[1]], axis=2)
    opened = by_state @ design.shapes[:count]
    closed = opened + by_input @ design.gains
    middle = np.abs(opened) @ demands.cell + np.abs(closed) @ demands.centres
    at_an_end = np.maximum(hulls[:count], hulls[course.itinerary.successors])
    return np.asarray(middle - at_an_end).clip(min=0)


def _with_bends(course: Course, stride: Stride, onward: Array, extents: Array) -> Course:
    """An odd function has no bend at its centre. So the Hessians are taken off the route, on the
    side where they are greater, and then stand for the terms of third order too.
    """
    count, (n, m) = len(extents), course.by_input.shape[1:]
    hessians, most = course.hessians.copy(), np.zeros(count)
    weights = np.hstack([extents, np.ones((count, len(stride.blend.doubt)))])
    for side in (-tuning.OFF_THE_ROUTE, tuning.OFF_THE_ROUTE):
        found = hessians_of(course.itinerary, stride, side * extents)
        weighted = found * weights[:, None, :, None] * weights[:, None, None, :]
        sizes = np.linalg.norm(onward @ weighted.reshape(*found.shape[:2], -1), axis=(1, 2))
        hessians[sizes > most] = found[sizes > most]
        most = np.fmax(most, sizes)
    others = np.delete(np.arange(hessians.shape[2]), range(n, n + m))
    bend_sizes = np.abs(hessians[:, :, others[:, None], others])
    return course._replace(hessians=hessians, bend_sizes=bend_sizes)


def _within_reach(inputs: Array, course: Course) -> Array:
    """The same changes, shortened to what the modes can give."""
    used = (inputs @ course.normals.T / course.authority[:, None]).max(axis=2, keepdims=True)
    return np.asarray(inputs / used.clip(min=1))
