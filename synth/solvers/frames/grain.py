"""The *grain*: what is lost by taking the nearest pattern for the input that a design wishes."""

from typing import NamedTuple

import numpy as np

from synth.floats.program import Array
from synth.solvers.frames.itinerary import Itinerary
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Offer(NamedTuple):
    """What the true patterns do from each node. Both arrays are (strides, patterns, states)."""

    effects: Array
    """Where each ends, less where the blend does."""
    ripples: Array
    """How far each goes beyond the box of its two ends."""


def offer_of(itinerary: Itinerary, stride: Stride, ends: Array) -> Offer:
    states, where = np.unique(itinerary.states[: len(ends)], axis=0, return_inverse=True)
    size = states.size * stride.patterns.size * stride.blend.plant.samples
    batches = np.array_split(states, min(len(states), 1 + size // tuning.NUMBERS_IN_A_BATCH))
    found = np.concatenate([_ends_and_ripples(batch, stride) for batch in batches], axis=1)
    lasts, ripples = found[:, where.ravel()]
    return Offer(lasts - ends[:, None], ripples)


def _ends_and_ripples(states: Array, stride: Stride) -> Array:
    """As (2, nodes, patterns, states)."""
    patterns = len(stride.patterns)
    x = states.repeat(patterns, axis=0).T
    path = stride.path(x, np.tile(np.arange(patterns), len(states)))
    above = path.max(axis=0) - np.maximum(x, path[-1])
    below = np.minimum(x, path[-1]) - path.min(axis=0)
    found = np.nan_to_num([path[-1], np.maximum(above, below).clip(min=0)], nan=tuning.LOST)
    return found.swapaxes(1, 2).reshape(2, len(states), patterns, -1)


def near_wishes(itinerary: Itinerary, stride: Stride) -> Array:
    """Changes of each stride's input that reach to the patterns around it.

    Any feedback must want those, so no design can hide from the grain by small gains.
    """
    offsets = np.unique(stride.means.round(tuning.MEAN_DIGITS), axis=0) - itinerary.inputs[:, None]
    order = np.linalg.norm(offsets, axis=2).argsort(axis=1, kind="stable")
    around = np.take_along_axis(offsets, order[:, : 2 * stride.blend.inputs + 1, None], axis=1)
    draws = np.random.default_rng(0)
    shares = draws.dirichlet(np.full(around.shape[1], tuning.LOPSIDED), tuning.GRAIN_SAMPLES)
    return np.tile(shares @ around, stride.phases)


def nearest(offer: Offer, wishes: Array, metrics: Array) -> tuple[Array, Array]:
    """Of the nearest pattern to each wish: the greatest errors, as columns; and the ripple."""
    offered, wanted = offer.effects @ metrics.swapaxes(1, 2), wishes @ metrics.swapaxes(1, 2)
    closest = [
        ((own**2).sum(axis=1) - 2 * wished @ own.T).argmin(axis=1)
        for own, wished in zip(offered, wanted, strict=True)
    ]
    chosen = np.array(closest)[:, :, None]
    errors = np.take_along_axis(offer.effects, chosen, axis=1) - wishes
    ripples = np.take_along_axis(offer.ripples, chosen, axis=1).max(axis=1)
    return _extremes(errors, metrics).swapaxes(1, 2), ripples


def _extremes(errors: Array, metrics: Array) -> Array:
    """A few that stand for all: each is the furthest from those before, or from their negatives."""
    measured = errors @ metrics.swapaxes(1, 2)
    measured /= np.abs(measured).max(axis=1, keepdims=True) + tuning.ROUNDING
    strides, lengths = np.arange(len(errors)), (measured**2).sum(axis=2)
    gaps, chosen = lengths, []
    for _ in range(tuning.GRAINS_FOR_A_STATE * errors.shape[2]):
        best = gaps.argmax(axis=1)
        is_new = gaps[strides, best] > tuning.ALIKE_GRAINS**2
        chosen.append(errors[strides, best] * is_new[:, None])
        # What is left of each, once it is as near to the segment of ±the chosen one as it can be.
        along = (measured @ measured[strides, best, :, None])[:, :, 0]
        square = lengths[strides, best, None] + tuning.ROUNDING
        shares = (along / square).clip(-1, 1)
        gaps = np.minimum(gaps, lengths - 2 * shares * along + shares**2 * square)
    return np.stack(chosen, axis=1)
