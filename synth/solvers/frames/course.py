"""A route with all that the design of its frames must know: its linear models, and its room."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from certify.proof.places import Places
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.solvers.frames.blend import slopes_of
from synth.solvers.frames.itinerary import Itinerary
from synth.solvers.frames.rooms import rooms_along
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Course(NamedTuple):
    """The arrays have a first axis for the strides, or for the nodes."""

    itinerary: Itinerary
    jacobians: Array
    """Of a stride's end, in its state, its input, and each uncertainty over that one's radius."""
    hessians: Array
    doubts: Array
    """As columns: what the parameters and the disturbances may add to it."""
    gaps: Array
    """From a stride's end to its successor."""
    graininess: Array
    """A matrix whose image of the unit ball holds most errors of taking a pattern for an input."""
    effects: Array
    """As (strides, patterns, states): where each pattern ends, less where the blend does."""
    wishes: Array
    """The same for a sample of inputs around the stride's own."""
    authority: Array
    """How far the input may move toward each facet."""
    normals: Array
    """Of those facets."""
    rooms: Array
    """For each node, the radii of a box that it may fill."""
    sensor_error: Array


def survey(itinerary: Itinerary, stride: Stride, places: Places) -> Course | None:
    """None if the route has no room, uses up an input, or leaves the plant's domain."""
    blend, count = stride.blend, len(itinerary.inputs)
    n, m = blend.states, blend.inputs
    normals, limits = blend.facets
    authority = limits - itinerary.inputs @ normals.T
    rooms = rooms_along(itinerary, blend.plant, places) if (authority > 0).all() else None
    if rooms is None:
        return None

    ends, jacobians = slopes_of(partial(_flow, stride), *_variables(itinerary, stride))
    hessians = _hessians(itinerary, stride, np.zeros((count, n + m)))
    gaps = ends - itinerary.states[itinerary.successors]
    effects = _effects(itinerary, stride) - ends[:, None]
    wishes = _wishes(itinerary, stride) - ends[:, None]
    if not all(np.isfinite(each).all() for each in (jacobians, hessians, effects, wishes)):
        return None
    as_inputs = np.linalg.pinv(jacobians[:, :, n : n + m]).astype(float)
    graininess = _graininess(effects, wishes, as_inputs)
    return Course(
        itinerary=itinerary,
        jacobians=jacobians,
        hessians=hessians,
        doubts=_doubts(jacobians[:, :, n + m :], blend.plant),
        gaps=gaps,
        graininess=graininess,
        effects=effects,
        wishes=wishes,
        authority=authority,
        normals=normals,
        rooms=rooms,
        sensor_error=blend.plant.error[:, 0],
    )


def resurveyed(course: Course, stride: Stride, shapes: Array, gains: Array) -> Course:
    """What depends on the design: the patterns that suit its frames, and the bends in its boxes.

    An odd function has no bend at its centre. So the Hessians are taken off the route, on the side
    where they are greater, and then stand for the terms of third order too.
    """
    itinerary, count = course.itinerary, len(gains)
    frames = np.linalg.inv(shapes[itinerary.successors]).astype(float)
    extents = np.hstack([np.abs(shapes[:count]).sum(axis=2), np.abs(gains).sum(axis=2)])
    hessians, most = course.hessians.copy(), np.zeros(count)
    weights = np.hstack([extents, np.ones((count, len(stride.blend.doubt)))])
    for side in (-tuning.OFF_THE_ROUTE, tuning.OFF_THE_ROUTE):
        found = _hessians(itinerary, stride, side * extents)
        weighted = found * weights[:, None, :, None] * weights[:, None, None, :]
        sizes = np.linalg.norm(frames @ weighted.reshape(*found.shape[:2], -1), axis=(1, 2))
        hessians[sizes > most] = found[sizes > most]
        most = np.fmax(most, sizes)
    graininess = _graininess(course.effects, course.wishes, frames)
    return course._replace(hessians=hessians, graininess=graininess)


def _variables(itinerary: Itinerary, stride: Stride) -> tuple[Array, Array]:
    """For each stride a row: its state, its input and its uncertainties. And their units."""
    count, blend = len(itinerary.inputs), stride.blend
    uncertain = np.zeros((count, len(blend.doubt)))
    points = np.hstack([itinerary.states[:count], itinerary.inputs, uncertain])
    return points, np.concatenate([blend.scale, np.ones(points.shape[1] - blend.states)])


def _flow(stride: Stride, variables: Array) -> Array:
    blend = stride.blend
    x, u, shares = np.split(variables, [blend.states, blend.states + blend.inputs])
    return stride.flow(x, u, blend.usual[:, None] + blend.doubt[:, None] * shares)


def _hessians(itinerary: Itinerary, stride: Stride, shifts: Array) -> Array:
    """As (strides, states, variables, variables), with each state and input shifted."""
    points, units = _variables(itinerary, stride)
    points[:, : shifts.shape[1]] += shifts

    def slopes(columns: Array) -> Array:
        jacobians = slopes_of(partial(_flow, stride), columns.T, units)[1]
        return jacobians.reshape(len(jacobians), -1).T

    hessians = slopes_of(slopes, points, tuning.BEND_NUDGES * units)[1]
    hessians = hessians.reshape(len(points), -1, len(units), len(units))
    return (hessians + hessians.swapaxes(2, 3)) / 2


def _doubts(slopes: Array, plant: Plant) -> Array:
    """The proof of a nonlinear plant puts a box around what the disturbances add in each step."""
    of_parameters, of_disturbances = np.split(slopes, [plant.parameters.shape[1]], axis=2)
    if plant.is_affine or not of_disturbances.size:
        return slopes
    radii = tuning.DISTURBANCE_WEIGHT * np.abs(of_disturbances).sum(axis=2, keepdims=True)
    return np.concatenate([of_parameters, radii * np.eye(plant.states)], axis=2)


def _effects(itinerary: Itinerary, stride: Stride) -> Array:
    strides, patterns = len(itinerary.inputs), len(stride.patterns)
    x = itinerary.states[:strides].repeat(patterns, axis=0).T
    return stride.ends(x, np.tile(np.arange(patterns), strides)).T.reshape(strides, patterns, -1)


def _wishes(itinerary: Itinerary, stride: Stride) -> Array:
    """Each input is two random steps from the stride's own, toward modes."""
    blend, draws, own = stride.blend, np.random.default_rng(0), itinerary.inputs[:, None]
    far = blend.modes[draws.integers(len(blend.modes), size=(2, tuning.GRAIN_SAMPLES))]
    shares = tuning.GRAIN_REACH * draws.random((2, tuning.GRAIN_SAMPLES, 1))
    inputs = own + (shares[:, None] * (far[:, None] - own)).sum(axis=0)
    x = itinerary.states[: len(own)].repeat(tuning.GRAIN_SAMPLES, axis=0).T
    ends = stride.flow(x, inputs.reshape(-1, blend.inputs).T)
    return ends.T.reshape(len(own), tuning.GRAIN_SAMPLES, -1)


def _graininess(effects: Array, wishes: Array, metrics: Array) -> Array:
    """From how far each wish is from its nearest effect."""
    offered, wanted = effects @ metrics.swapaxes(1, 2), wishes @ metrics.swapaxes(1, 2)
    distances = (offered**2).sum(axis=2)[:, None] - 2 * wanted @ offered.swapaxes(1, 2)
    errors = np.take_along_axis(effects, distances.argmin(axis=2)[:, :, None], axis=1) - wishes
    root: Array = np.asarray(np.linalg.qr(errors, mode="r")).swapaxes(1, 2)
    return root * (tuning.GRAIN_SIGMAS / math.sqrt(tuning.GRAIN_SAMPLES))
