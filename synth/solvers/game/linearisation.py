"""Affine models of the flow of many boxes, by finite differences. They are estimates."""

import itertools
from collections.abc import Iterator

import numpy as np

from certify import deadline
from synth.floats.modes import EARLY
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.solvers.game.arena import BEND, GAIN, REMAINDER, SHIFT
from synth.tuning import game as tuning

_NUDGE = 1e-5
"""Of the plant's scale: the step of the differences that carry a disturbance's effect along."""


def instants_of(plant: Plant, periods: int) -> list[int]:
    """The samples after which a model is kept: all at first, and then ever fewer."""
    instants = [1]
    while instants[-1] < periods * plant.samples:
        doubling = 1 << (instants[-1].bit_length() - 1)
        instants.append(instants[-1] + max(1, doubling // tuning.INSTANTS_PER_DOUBLING))
    return instants


class Stencil:
    """The points that are followed for each box, in units of the radii of states and parameters.

    They are the centre, the faces of each axis, and an edge for each pair of axes that bend.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.bent = np.array(plant.curved, np.intp)
        self.constants = plant.states + plant.parameters.shape[1]
        """The variables after these are disturbances, held only to see their curvature."""
        self.variables = int(self.bent.max(initial=self.constants - 1)) + 1
        self.pairs = np.array(list(itertools.combinations(self.bent, 2)), np.intp).reshape(-1, 2)
        unit = np.eye(self.variables)
        edges = unit[self.pairs[:, 0]] + unit[self.pairs[:, 1]]
        self.offsets = np.concatenate([0 * unit[:1], unit, -unit[self.bent], edges])
        radii = np.diff(plant.disturbances, axis=0)[0, :, 0] / 2
        self.pushes = np.diag(radii)[:, radii > 0]
        self.probes = plant.states + self.pushes.shape[1] if self.pushes.size else 0
        """Further points, which measure one period's response to each state and disturbance."""
        self.size = len(self.offsets) + self.probes

    @np.errstate(all="ignore")
    def models(self, bounds: Array, modes: Indices, periods: int) -> tuple[Array, Array]:
        """For boxes (2, states, sets), each with its track's modes (sets, 2).

        The models come as (sets, instants, states, columns). Then comes the part of each
        remainder that is due to curvature, as (sets, instants, states).
        """
        states = self.plant.states
        centre, radius = bounds.mean(axis=0), (bounds[1] - bounds[0]) / 2
        instants = instants_of(self.plant, periods)
        models = np.empty((len(instants), states, GAIN + states, len(modes)))
        curvatures = np.empty_like(models[:, :, REMAINDER])
        trail, bends, kept = [centre], np.zeros_like(centre), 0
        samples = self._follow(centre, radius, modes, periods)
        for sample, (points, noise, bend) in enumerate(samples, 1):
            trail.append(points[0])
            bends = np.maximum(bends, bend)
            if sample == instants[kept]:
                middle, slopes, curvature = self._fit(points)
                model = models[kept]
                model[:, SHIFT] = middle - centre
                model[:, GAIN:] = (slopes[:states] / radius[:, None]).transpose(1, 0, 2)
                uncertainty = np.abs(slopes[states : self.constants]).sum(axis=0)
                uncertainty += noise * tuning.PUSH_ALLOWANCE
                rounding = np.abs(middle - centre) * tuning.MOTION_ALLOWANCE
                rounding += np.abs(slopes).sum(axis=0) * tuning.ROUNDING_ALLOWANCE
                curvatures[kept] = curvature * _allowance(curvature, slopes)
                model[:, REMAINDER] = curvatures[kept] + uncertainty + rounding
                model[:, BEND] = (bends + _bend_of(np.array(trail))) * tuning.BEND_ALLOWANCE
                trail, bends, kept = trail[-1:], np.zeros_like(centre), kept + 1
        # A NaN in a tube would pass for clear, so a flow that is lost once stays lost.
        is_lost = np.logical_or.accumulate(~(np.abs(models).sum(axis=(1, 2)) < 1e30), axis=0)
        models = np.where(is_lost[:, None, None], np.nan, models)
        return models.transpose(3, 0, 1, 2), curvatures.transpose(2, 0, 1)

    def _follow(
        self, centre: Array, radius: Array, modes: Indices, periods: int
    ) -> Iterator[tuple[Array, Array, Array]]:
        """After each sample: the points, the disturbances' radius, and the paths' bend."""
        plant, count = self.plant, len(self.offsets)
        points = centre + self.offsets[:, : plant.states, None] * radius
        parameters = np.repeat(plant.parameters.mean(axis=0), self.size, axis=1)
        parameter_radii = np.diff(plant.parameters, axis=0)[0] / 2
        parameters[:, :count] += parameter_radii * self.offsets[:, plant.states : self.constants].T
        disturbances = np.repeat(plant.disturbances.mean(axis=0), self.size, axis=1)
        held = self.offsets[:, self.constants :].T
        held_radii = np.ptp(plant.disturbances, axis=0)[: len(held)] / 2
        disturbances[: len(held), :count] += held_radii * held
        disturbances[:, count + plant.states :] += self.pushes[:, : self.probes]
        steps = _NUDGE * plant.scale
        nudges = (np.eye(self.probes, plant.states) * steps.T)[:, :, None]
        generators = np.zeros((0, *centre.shape))
        for period in range(periods):
            deadline.check()
            starts = np.concatenate([points, points[0] + nudges])
            flow = plant.flow(starts, parameters, disturbances, modes[:, period % 2])[:, :, :, 0]
            before = np.abs(generators).sum(axis=0)
            if self.probes:
                responses = flow[count:, -1] - flow[0, -1]
                jacobian = responses[: plant.states] / steps[:, :, None]
                carried = np.einsum("gis,ijs->gjs", generators, jacobian)
                generators = np.concatenate([carried, responses[plant.states :]])
            after = np.abs(generators).sum(axis=0)
            # A path's bend is how far its first slope misses the end of the first sample.
            slope = (flow[:count, 0] - points) / (EARLY * plant.samples)
            bend = np.abs(flow[:count, 1] - points - slope).max(axis=0)
            for sample in range(1, plant.samples + 1):
                noise = before + (after - before) * sample / plant.samples
                yield flow[:count, sample], noise, bend
            points = flow[:count, -1]

    def _fit(self, points: Array) -> tuple[Array, Array, Array]:
        """The middle, the slope along each axis, and the radius of what is not affine."""
        ends = np.cumsum([self.variables, len(self.bent)])
        up, down, edges = np.split(points[1:] - points[0], ends)
        curves = (up[self.bent] + down) / 2
        twists = edges - up[self.pairs[:, 0]] - up[self.pairs[:, 1]]
        up[self.bent] -= curves
        curvature = np.abs(curves).sum(axis=0) / 2 + np.abs(twists).sum(axis=0)
        return points[0] + curves.sum(axis=0) / 2, up, curvature


def _allowance(curvature: Array, slopes: Array) -> Array:
    """A proof's remainder over the true curvature. It grows as a block's image distorts."""
    distortion = np.nan_to_num(curvature / (np.abs(slopes).sum(axis=0) + curvature)).max(axis=0)
    allowance: Array = tuning.CURVATURE_ALLOWANCE + tuning.DISTORTION_ALLOWANCE * distortion
    return allowance


def _bend_of(trail: Array) -> Array:
    """The least k such that a path strays from its chord by at most k s (1 - s) at its samples."""
    shares = np.linspace(0, 1, len(trail))[1:-1, None, None]
    chords = trail[0] + shares * (trail[-1] - trail[0])
    bends: Array = (np.abs(trail[1:-1] - chords) / (shares * (1 - shares))).max(axis=0, initial=0)
    return bends
