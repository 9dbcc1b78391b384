import itertools
from fractions import Fraction

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from synth.guarantee.graph import PartGraph
from synth.guarantee.margins import Margin, Place, margin_from, margin_within
from synth.guarantee.tubes import Tubes
from tests.support.parted import FREE, certificate_of, parted, spelled

SIDES = st.tuples(st.integers(0, 6), st.integers(0, 6)).map(sorted)
BOXES = st.tuples(SIDES, SIDES)


def margin(measure, tube, zone, **problem):
    """Of one part, which has a period for each box of `tube`."""
    document = parted([(tube[0], "a" * len(tube), tube[0], *tube)], tube[0], **problem)
    document["problem"]["zones"]["Z"] = [*map(spelled, zone)]
    certificate = certificate_of(document)
    return measure(Tubes(PartGraph(certificate)), certificate.problem.zones["Z"])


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
    fails = (m for m in range(9) if not all(inside(p, zone) for b in tube for p in points(b, m)))
    assert margin(margin_within, tube, zone).size == next(fails) - 1


@settings(max_examples=40)
@given(st.lists(BOXES, min_size=1, max_size=2), st.lists(BOXES, min_size=1, max_size=2))
def test_the_avoid_margin_equals_brute_force(tube, obstacles):
    hit = next(m for m in range(9) if any(inside(p, obstacles) for b in tube for p in points(b, m)))
    assume(hit)
    assert margin(margin_from, tube, obstacles).size == hit


def test_a_margin_below_the_resolution_of_doubles_is_found_with_its_place():
    tiny = Fraction(1, 10**30)
    tube = [[(2, 3), (2, 5 - k * tiny)] for k in (3, 1, 2)]
    assert margin(margin_within, tube, [[FREE, (0, 5)]]) == Margin(tiny, 1, Place("s", 0, 1))


def test_there_is_none_without_a_limit_or_across_a_seam():
    tube = [[(0, 1), (0, 1)]]
    assert margin(margin_within, tube, [[FREE, FREE]]) is None
    assert margin(margin_from, tube, [[(8, 9), FREE]], periodic={"x0": ["0", "10"]}) is None
    assert margin(margin_from, tube, [[FREE, (8, 9)]], periodic={"x0": ["0", "10"]}).size == 7
