from fractions import Fraction
from xml.etree import ElementTree

import matplotlib.image
import numpy as np
import pytest
from matplotlib.colors import to_rgb

from certify.errors import ProblemError
from synth.report.canvas import RED, drawing
from synth.report.failure import draw_failure, failure_figure
from tests.support.certificates import hostile, rooms, trusted, valid_2

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("states", [1, 2, 3])
def test_a_box_far_below_a_pixel_is_seen(states, tmp_path):
    problem = trusted(rooms(states)).certificate.problem
    (whole,) = problem.zones["R"]
    speck = tuple((low, low + Fraction(1, 10**9)) for low, _ in whole)

    def red_in_the_middle(uncontrolled):
        draw_failure(problem, [whole], uncontrolled, tmp_path / "failure.png")
        pixels = matplotlib.image.imread(tmp_path / "failure.png")[:-120, :, :3]
        return np.count_nonzero(abs(pixels - to_rgb(RED)).max(axis=2) < 0.05)

    assert red_in_the_middle([speck]) > red_in_the_middle([]) + 100


def test_a_failure_across_the_seam_is_drawn_at_both_ends():
    problem = trusted(valid_2("rotor")).certificate.problem
    with drawing():
        (axes,) = failure_figure(problem, [], [((Fraction(9), Fraction(10)), (1, 2))]).axes
    (lost,) = (patch.get_path() for patch in axes.patches if patch.get_hatch() == "xxxx")
    assert lost.contains_points([(3, 1.5), (-3, 1.5), (0, 1.5)]).tolist() == [True, True, False]


def test_the_suffix_picks_the_format_and_labels_stay_text(tmp_path):
    problem = trusted(hostile(rooms(2))).certificate.problem
    for name in ("a.svg", "a.PDF"):
        draw_failure(problem, [], problem.safe_zone, tmp_path / name)
    assert (tmp_path / "a.PDF").read_bytes().startswith(b"%PDF")
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert "visit: R</title></svg></st…" in list(root.itertext())
    with pytest.raises(ProblemError, match=r"\.png, \.svg or \.pdf"):
        draw_failure(problem, [], [], tmp_path / "a.doc")
