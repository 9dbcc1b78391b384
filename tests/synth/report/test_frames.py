"""Frames in the figures, and on the page."""

import itertools
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import checker
from certify.certificate.frame import Frame
from certify.certificate.graph import StageGraph
from synth.guarantee.graph import PartGraph
from synth.report.colouring import Colouring
from synth.report.leaning import leaning_figure
from synth.report.page import write_report
from synth.report.scene import Scene
from synth.report.shadows import shadows
from tests.support.certificates import encode, rule_table, trusted, valid_2
from tests.support.frames import in_frame, slabs

MATRIX = [(1, 2, 0), (-1, 1, 3), (2, 0, -1)]


@pytest.mark.parametrize("view", [(0, 1), (0, 2), (1, 2)])
def test_a_shadow_is_the_hull_of_the_corners(view):
    scene = Scene(trusted(slabs(MATRIX, 0)).certificate.problem, np.zeros((1, 3, 2)))
    frame = Frame(tuple(tuple(map(Fraction, row)) for row in MATRIX), (0, 0, 0))
    box = (0, 1), (-2, 3), (5, 7)
    (polygon,) = shadows(scene, frame, [box], view)
    corners = np.linalg.solve(MATRIX, np.array([*itertools.product(*box)]).T)[list(view)].T
    hull, (x, y) = ConvexHull(corners), polygon.T
    assert (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 == pytest.approx(hull.volume)
    assert ConvexHull(np.vstack([corners, polygon])).volume == pytest.approx(hull.volume)


def test_with_one_state_a_frame_scales_the_strips():
    certificate = trusted(slabs([[-4]], 0)).certificate
    figure, _ = leaning_figure(PartGraph(certificate), Colouring(certificate))
    paths = [patch.get_path() for patch in figure.axes[0].patches[-3:]]
    heights = np.concatenate([path.vertices[:, 1] for path in paths])
    assert sorted(set(heights)) == pytest.approx([-1 / 4, -1 / 28, 0.3 / 4, 1 / 4])


@pytest.mark.parametrize(("error", "arrived"), [("0", {"s"}), ("0.1", set())])
def test_a_leaning_region_is_within_a_zone_if_its_corners_are(error, arrived):
    box = [("0.5", "1.5"), ("-0.5", "0.5")]
    document = rule_table(2, {"s": ([box], [(box, "a", ["s"])])})
    found = trusted(in_frame(document, [(1, 1), (1, -1)], error)).certificate
    assert StageGraph.of(found.problem, found.stages, found.frames).arrived == arrived


def test_the_page_gives_the_formulas_and_the_rules_in_their_terms():
    document = valid_2("leaning-box-with-errors")
    page = write_report(trusted(document), checker.check(encode(document)), []).decode()
    text = " ".join(re.sub(r"<[^>]*>", "", page).split())
    assert "y1 = x + v to within ±0.001 y2 = x − v to within ±0.001" in text
    assert "Stage lean, in the frame modal. Region: −0.2 ≤ y1 ≤ 0.2, −1.5 ≤ y2 ≤ 1.5" in text
    assert "0 ≤ y1 ≤ 0.2" in text
