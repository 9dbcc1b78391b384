"""Frames in the figures, and on the page."""

import itertools
import json
import re
from fractions import Fraction
from types import SimpleNamespace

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
from synth.report.spelling import formulas
from synth.report.upright import upright_figure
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


def page_text(document, verdict):
    page = write_report(trusted(document), verdict, []).decode()
    return " ".join(re.sub(r"<[^>]*>", "", page).split())


def test_the_page_gives_the_formulas_and_the_rules_in_their_terms():
    document = valid_2("leaning-box-with-errors")
    text = page_text(document, checker.check(encode(document)))
    assert "y1 = x + v to within ±0.001 y2 = x − v to within ±0.001" in text
    assert "Stage lean, in the frame modal. Region: −0.2 ≤ y1 ≤ 0.2, −1.5 ≤ y2 ≤ 1.5" in text
    assert "0 ≤ y1 ≤ 0.2" in text


def funnel(length):
    """Stages of three states, each in its own frame and cut along y2. The last holds itself."""
    halves = [[(-9, 9), half, (-9, 9)] for half in ((-9, 0), (0, 9))]
    stages = {
        f"s{k}": ([[(-9, 9)] * 3], [(box, "a", [f"s{min(k + 1, length - 1)}"]) for box in halves])
        for k in range(length)
    }
    document = rule_table(3, stages) | {"initial": ["s0"]}
    for name in stages:
        document = in_frame(document, MATRIX, "0.001", [name], name)
    return document


def test_of_a_long_funnel_the_long_run_and_a_few_stages_are_drawn_in_their_coordinates():
    certificate = trusted(funnel(11)).certificate
    figure, reading = upright_figure(PartGraph(certificate), Colouring(certificate))
    assert [axes.get_title() for axes in figure.axes] == ["s0", "s2", "s4", "s6", "s8", "s10"]
    assert {(axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes} == {("y1", "y2")}
    assert [text.get_position() for text in figure.axes[0].texts] == [(0, -4.5), (0, 4.5)]
    assert "do not differ" in reading and "6 of the 11 stages" in reading


def test_many_frames_stand_in_the_rule_table_and_a_rule_gives_only_its_cuts():
    document = funnel(5)
    document["problem"]["modes"] = {f"u={k}": {"u": str(k)} for k in range(20)}
    document = json.loads(json.dumps(document).replace('["a"]', '["u=7"]'))
    verdict = SimpleNamespace(verdict="VERIFIED", sha256="0", times={}, text=lambda: "")
    text = page_text(document, verdict)
    assert "Stage s4, in the frame of that name. y1 = x0 + 2·x1 to within ±0.001 y2 = −x0" in text
    assert "0 ≤ y2 ≤ 9" in text and text.count("≤ y3 ≤") == 5  # once for each region
    assert "The regions of the stages" in text and "There are 20 modes. Each sets" in text


def test_the_terms_of_a_state_stand_below_each_other():
    rows = [
        (Fraction(-3, 2), Fraction(1)),
        (Fraction(0), Fraction(-20)),
        (Fraction(1), Fraction(2)),
    ]
    lines = [" ".join(terms) for terms in formulas(rows, "xv")]
    assert lines == ["−1.5·x +   v", "       −20·v", "     x + 2·v"]
