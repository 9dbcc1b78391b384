"""`start` and `post` against the definition of arriving, point by point."""

import random

import pytest

from checker.steering import cuts, grouping
from tests.support.spaces import ANY, cell, certificate, failed, judge_exactly, part, stage

TURN = 6


def halves(*sides, error=0):
    return {x for a, b in sides for x in range(2 * (a - error), 2 * (b + error) + 1)}


def arrives(side, stages, error, turning):
    states, allowed = halves(side), halves((-99, 99))
    if turning:
        states = {x + 2 * TURN * k for x in states for k in range(-4, 5)}
        allowed = halves((0, TURN))
    readings = {x: set(range(x - 2 * error, x + 2 * error + 1)) & allowed for x in states}
    if not set().union(*readings.values()) <= halves(*(r for region, _ in stages for r in region)):
        return False
    return all(
        x in halves(*starts)
        for region, cells in stages
        for sides, starts in cells
        for x in states
        if readings[x] & halves(sides) & halves(*region)
    )


@pytest.mark.parametrize("turning", [False, True])
@pytest.mark.parametrize("repeats", [0, 99], ids=["pooled", "apart"])
def test_against_the_definition(monkeypatch, turning, repeats):
    def side(*widths):
        low = rng.randint(-2, 5)
        return low, low + rng.choice(widths)

    def some(least, *widths):
        return [side(*widths) for _ in range(rng.randint(least, 3))]

    monkeypatch.setattr(grouping, "REPEATS", repeats)
    rng, answers = random.Random(0), []
    for _ in range(50):
        error = rng.randint(0, 1)
        plan = {
            name: (some(1, 1, 4, 9), [(s, some(0, 2, 5, 9, 12)) for s in some(1, 0, 2, 5)[:2]])
            for name in "pq"
        }
        start, expected, stages = side(0, 1, 7), set(), []
        for name, (region, cells) in plan.items():
            written = []
            for index, (sides, starts) in enumerate(cells):
                ahead, posts = rng.choice(["p", "q", "pq"]), [side(0, 1, 2, 7) for _ in starts]
                parts = [part([s], [p]) for s, p in zip(starts, posts, strict=True)]
                written.append(cell([sides], ahead, *parts))
                for number, post in enumerate(posts):
                    answers.append(arrives(post, [plan[n] for n in ahead], error, turning))
                    expected |= set() if answers[-1] else {("post", name, index, f"part {number}")}
            stages.append(stage(name, [[r] for r in region], *written))
        if not arrives(start, plan.values(), error, turning):
            expected.add(("start", None, None, ""))
        keys = {"sensor_error": {"x": str(error)}}
        keys |= {"periodic": {"x": ["0", str(TURN)]}} if turning else {}
        document = certificate("x", {"X": [[start]], "S": [[ANY]]}, {"safe": "S"}, stages, **keys)
        found = [f for f in judge_exactly(document).failures if f.claim != "cover"]
        assert {(f.claim, f.stage, f.cell, f.detail.rpartition(":")[0]) for f in found} == expected
        assert all(failure.status == "false" for failure in found)
    assert 25 < sum(answers) < len(answers) - 25


def starting(zone, region, top=None, **problem):
    """The start zone should arrive at one final stage."""
    zones = {"X": zone, "G": [[ANY] * len(zone[0])]}
    keys = {"frame": "f"} if top else {}
    return certificate("xy", zones, {"reach": "G"}, [stage("s", region, **keys)], top, **problem)


@pytest.mark.parametrize(("radius", "faults"), [("1.1", set()), ("0.9", {("start", "false")})])
def test_outputs_cut_a_start_zone(radius, faults):
    region = [[(f"-{radius}", radius)] * 2]
    keys = {"definitions": {"g": "x^2 + y^2"}, "outputs": ["g"]}
    assert failed(starting([[(-5, 5), (-5, 5), (0, 1)]], region, **keys)) == faults


@pytest.mark.parametrize(("top", "faults"), [("1.1", set()), ("0.9", {("start", "false")})])
def test_a_start_zone_in_a_frame_is_bisected(top, faults):
    frames = {"frames": {"f": {"matrix": [["1", "1"], ["-1", "1"]], "error": ["0", "0"]}}}
    cross = [[(-2, 2), (f"-{top}", top)], [(f"-{top}", top), (-2, 2)]]
    assert failed(starting([[(-1, 1), (-1, 1)]], cross, frames)) == faults


@pytest.mark.parametrize(("side", "faults"), [(ANY, set()), ((-9, 9), {("start", "false")})])
def test_an_unmeasured_state_can_be_read_as_anything(side, faults):
    assert (
        failed(starting([[(0, 1), (0, 1)]], [[(0, 1), side]], sensor_error={"y": "inf"})) == faults
    )


@pytest.mark.parametrize(("bounds", "warned"), [((-2, -1), True), (("0.5", "0.6"), False)])
def test_a_start_zone_in_which_no_state_is_found(bounds, warned):
    keys = {"definitions": {"g": "(x - 3)^2 + y^2"}, "outputs": ["g"]}
    report = judge_exactly(starting([[(-5, 5), (-5, 5), bounds]], [[ANY, ANY]], **keys))
    assert (report.verdict, "WARNING: outputs cut 'X'" in report.text()) == ("VERIFIED", warned)


def test_the_failures_of_one_claim_are_bounded():
    parts = [part([(0, 1)], [(5, 6)])] * 50
    stages = [stage("s", [[(0, 1)]], cell([(0, 1)], "s", *parts))]
    document = certificate("x", {"X": [[(0, 1)]]}, {"safe": "X"}, stages)
    assert [f.claim for f in judge_exactly(document).failures] == ["post"] * 20 + ["safe"] * 20


RADIUS = {"definitions": {"g": "x^2 + y^2"}, "outputs": ["g"]}
NO_STATE = [(-5, 5), (-5, 5), (-2, -1)]


def test_an_empty_box_of_a_start_zone_does_not_excuse_another():
    zone = [NO_STATE, [(-5, 5), (-5, 5), (0, 9)]]
    assert failed(starting(zone, [[(-1, 1)] * 2], **RADIUS)) == {("start", "false")}


@pytest.mark.parametrize(("bounds", "warned"), [(ANY, False), ((0, 9), True)])
def test_if_the_search_for_a_state_breaks_only_a_plain_box_spares_the_warning(
    monkeypatch, bounds, warned
):
    monkeypatch.setattr(cuts, "likely_state", lambda zone: [1 / 0])
    report = judge_exactly(starting([NO_STATE, [(0, 1), (0, 1), bounds]], [[ANY, ANY]], **RADIUS))
    assert (report.verdict, "WARNING" in report.text()) == ("VERIFIED", warned)
