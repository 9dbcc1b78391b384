import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from synth.report.margins import Margin, Place, exact_margins
from synth.report.trials import simulated_margin
from tests.support.certificates import rule_table, trusted, valid

SIDES = st.tuples(st.integers(0, 6), st.integers(0, 6)).map(sorted)
BOXES = st.tuples(SIDES, SIDES)


def margins(document):
    return exact_margins(trusted(document).certificate)


def spelled(boxes):
    return [[[str(end) for end in side] for side in box] for box in boxes]


def with_tube(boxes):
    everything = [(-9, 9)] * 2
    document = rule_table(2, {"s": ([everything], [(everything, "a", ["s"])])})
    document["stages"][0]["cells"][0]["tube"] = [spelled(boxes)]
    return document


def points(box, grown_by):
    """Those with coordinates in halves, which meet every face and cell of the integer grid."""
    return itertools.product(*(range(2 * (a - grown_by), 2 * (b + grown_by) + 1) for a, b in box))


def inside(point, zone):
    return any(all(2 * a <= x <= 2 * b for x, (a, b) in zip(point, z, strict=True)) for z in zone)


@settings(max_examples=60)
@given(st.lists(BOXES, min_size=1, max_size=3), st.lists(BOXES, max_size=5), st.integers(0, 2))
def test_the_safe_margin_equals_brute_force(tube, others, room):
    # Each box has room in two halves of the zone, so only their union shows it.
    zone = [
        (half, (c - room, d + room))
        for (a, b), (c, d) in tube
        for half in ((a - room, a), (a, b + room))
    ] + others
    document = with_tube(tube)
    document["problem"]["zones"]["S"] = spelled(zone)
    fails = (m for m in range(9) if not all(inside(p, zone) for b in tube for p in points(b, m)))
    assert margins(document)["safe"].size == next(fails) - 1


@settings(max_examples=40)
@given(st.lists(BOXES, min_size=1, max_size=2), st.lists(BOXES, min_size=1, max_size=2))
def test_the_avoid_margin_equals_brute_force(tube, obstacles):
    hit = next(m for m in range(9) if any(inside(p, obstacles) for b in tube for p in points(b, m)))
    assume(hit)
    document = with_tube(tube)
    document["problem"]["zones"]["B"] = spelled(obstacles)
    document["problem"]["objective"]["avoid"] = ["B"]
    assert margins(document)["avoid"].size == hit


def test_a_margin_below_the_resolution_of_doubles_is_found_with_its_place():
    tiny = Fraction(1, 10**30)
    document = with_tube([[(2, 3), (2, 5 - k * tiny)] for k in (3, 1, 2)])
    document["problem"]["zones"]["S"] = spelled([[("-inf", "inf"), (0, 5)]])
    assert margins(document)["safe"] == Margin(tiny, 1, Place("s", 0, 0))


def test_each_claim_with_sensor_error():
    document = valid("reach-with-sensor-error")
    assert margins(document) == {
        "start": Margin(0, 0, Place(zone="X0")),
        "cover": Margin(0, 0, Place("go")),
        "post": Margin(Fraction("0.036884"), 0, Place("go", 0)),  # 0.65 - 0.603116 - 0.01
        "safe": None,
        "avoid": None,
        "objective": Margin(Fraction("0.04"), 0, Place("end", zone="G")),
    }
    document["problem"]["zones"]["S"] = [[["-1", "0.7"]]]
    document["problem"]["objective"]["safe"] = "S"
    assert margins(document)["safe"] == Margin(Fraction("0.04"), 0, Place("end"))


def test_unbounded_zones_leave_no_limit():
    found = margins(valid("fast-decay"))
    assert found["post"] is found["objective"] is found["start"] is None


def test_the_simulated_margin_is_near_the_closed_form():
    certificate = trusted(valid("reach-with-sensor-error")).certificate
    true = 1 - 0.92 * math.exp(-0.5) - 0.426435
    assert simulated_margin(certificate).size == pytest.approx(true, abs=1e-6)
