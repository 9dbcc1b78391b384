"""Leaning boxes on paper. The shadow of one on a pair of states is a polygon."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from certify.certificate.frame import Frame
from certify.sets.boxes import ZoneBox
from synth.control.coordinates import matrix_array
from synth.control.doubles import Floats, box_array
from synth.report.canvas import LARGE
from synth.report.scene import Scene, View

_MAX_VECTOR = 1000
"""More polygons than this become a bitmap within the figure."""


def shadows(scene: Scene, frame: Frame | None, boxes: Sequence[ZoneBox], view: View) -> Floats:
    """By polygon, by corner, and by 0 for across or 1 for up. A box on a seam gives two.

    A box is its centre plus a segment for each axis. Their shadows, joined in the order of their
    directions, go half way round the polygon, and the same backward close it.
    """
    sides = scene.wrapped(box_array(boxes, scene.dimension))  # a frame leaves the angles alone
    for axis, (start, end) in scene.space.ranges.items():
        sides[:, axis] = sides[:, axis].clip(2 * start - end, 2 * end - start)
    sides = sides.clip(-LARGE, LARGE)
    to_plain = matrix_array(frame.inverse) if frame else np.eye(scene.dimension)
    directions = to_plain[[axis for axis in view if axis is not None]].T
    with np.errstate(all="ignore"):  # what doubles cannot hold is not drawn
        centres = sides.mean(axis=2) @ directions
        angles = np.arctan2(directions[:, 1], directions[:, 0])
        upward = directions * np.where(angles < 0, -1, 1)[:, None]
        order = np.argsort(np.where(angles < 0, angles + np.pi, angles))
        edges = np.ptp(sides, axis=2)[:, order, None] * upward[order]
        half_way = edges.cumsum(axis=1) - edges.sum(axis=1, keepdims=True) / 2
        return np.asarray(centres[:, None] + np.concatenate([half_way, -half_way], axis=1))


def draw_polygons(axes: Axes, polygons: Floats, **style: Any) -> None:
    """A later polygon lies over an earlier one."""
    shapes = PolyCollection(list(polygons), rasterized=len(polygons) > _MAX_VECTOR, **style)
    axes.add_collection(shapes, autolim=False)
