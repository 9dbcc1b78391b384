import math

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from synth.report.canvas import drawing
from synth.report.scene import Scene
from synth.report.turns import broken_at_seams
from tests.support.parted import FREE, certificate_of, parted, spelled

pytestmark = pytest.mark.filterwarnings("error")


def darkness(obstacle, points, states=2, **problem):
    """Of the pixels around each point of the first view, from 0 for white to 1 for black."""
    box = [(-4, 4)] * states
    document = parted([(box, "a", box)], box + [FREE] * (len(obstacle) - states), **problem)
    document["problem"]["zones"]["O"] = [spelled(obstacle)]
    document["problem"]["objective"]["avoid"] = ["O"]
    with drawing():
        scene = Scene(certificate_of(document).problem, np.array([box], float), with_starts=False)
        figure, (axes,) = scene.panels([(0, 1)])
        scene.frame(axes, (0, 1))
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    pixels = np.array(canvas.buffer_rgba())
    places = axes.transData.transform(points).astype(int)
    return [1 - pixels[::-1][y - 4 : y + 4, x - 4 : x + 4, :3].mean() / 255 for x, y in places]


@pytest.mark.parametrize(
    ("output", "bounds", "inside", "outside"),
    [
        ("x0^2 + x1^2", (0, 4), [(0, 0), (1.7, 0), (-1.2, 1.2)], [(1.7, 1.7), (0, -2.3)]),
        ("x0 - x1", (1, "inf"), [(3, 1), (-2, -3.5)], [(3, 2.6), (-2, 0)]),
        ("sqrt(x0) + x1", ("-inf", 0), [(1, -2)], [(1, 0), (-1, -2)]),
    ],
)
def test_a_zone_over_an_output_has_its_shape(output, bounds, inside, outside):
    seen = darkness(
        [FREE, FREE, bounds], inside + outside, definitions={"g": output}, outputs=["g"]
    )
    assert min(seen[: len(inside)]) > 0.6 and max(seen[len(inside) :]) == 0


def test_a_ball_is_hatched_where_its_shadow_falls():
    ball = {"definitions": {"g": "x0^2 + x1^2 + (x2 - 2)^2"}, "outputs": ["g"]}
    inside, outside = darkness([FREE] * 3 + [(0, 4)], [(1.5, 0), (1.8, 1.8)], states=3, **ball)
    assert 0.02 < inside < 0.5 and outside == 0


@pytest.mark.parametrize("turns", [0, -1, 3])
def test_a_zone_across_the_seam_is_drawn_at_both_ends(turns):
    side = [f"{end + turns * math.tau:.3f}" for end in (2.5, 3.7)]
    seen = darkness([side, FREE], [(2.8, 0), (-2.9, 0), (0, 0)], periodic={"x0": ["-pi", "pi"]})
    assert min(seen[:2]) > 0.6 and seen[2] == 0


def test_a_run_leaves_at_the_seam_and_comes_back_in():
    path = broken_at_seams({0: (0, 10)}, np.array([[8, 0], [9, 1], [1, 2], [9.5, 3]]))
    expected = [8, 9, 11, np.nan, -1, 1, -0.5, np.nan, 11, 9.5]
    assert np.array_equal(path[:, 0], expected, equal_nan=True)
