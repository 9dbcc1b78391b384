"""Boxes against zones: by brute force, then with frames, outputs and irrational turns."""

import itertools
import random

import pytest

from checker.steering.session import arb_settings
from tests.support.numbers import exact
from tests.support.spaces import ANY, points, random_box, zone_case

TURNED = [[1, 1], [-1, 1]]
PI = {"periodic": {"x": ["-pi", "pi"]}}
DIAL = {"periodic": {"x": ["0", "10"]}}
DISC = {"outputs": {"g": "x^2 + y^2"}}
HAIR = "000000000000000000000001"


def answer(fault):
    return "yes" if fault is None else "no" if fault.known else "unknown"


def ask(boxes, sides, states="xy", **keys):
    """Whether the box is within the zone, and whether it is apart from it."""
    zone, frame = zone_case(states, boxes, **keys)
    with arb_settings():
        return answer(zone.escape([exact(*sides)], frame)), answer(
            zone.contact([exact(*sides)], frame)
        )


@pytest.mark.parametrize("turning", ["", "x", "xy"])
def test_upright_boxes_against_brute_force(turning):
    def wrapped(sides):
        return {
            tuple(v % 6 if name in turning else v for name, v in zip("xy", point, strict=True))
            for point in points(sides)
        }

    rng, seen = random.Random(0), set()
    for _ in range(40):
        boxes = [random_box(rng, 2, 5) for _ in range(rng.randint(1, 6))]
        zone, frame = zone_case("xy", boxes, periodic={name: ["1", "4"] for name in turning})
        held = set().union(*map(wrapped, boxes))
        for _ in range(8):
            sides = random_box(rng, 2, 5)
            within, apart = wrapped(sides) <= held, not wrapped(sides) & held
            assert answer(zone.escape([exact(*sides)], frame)) == ("yes" if within else "no")
            assert answer(zone.contact([exact(*sides)], frame)) == ("yes" if apart else "no")
            seen.add((within, apart))
    assert len(seen) == 3


def test_leaning_boxes_against_their_corners():
    rng = random.Random(1)
    zone, frame = zone_case("xy", [[(-1, 1), (0, 3), (-2, 2)]], TURNED, {"g": "2*x + y - 1"})
    for _ in range(60):
        sides = random_box(rng, 2)
        corners = [((u - v) / 2, (u + v) / 2) for u, v in itertools.product(*sides)]
        fits = all(-1 <= x <= 1 and 0 <= y <= 3 and -2 <= 2 * x + y - 1 <= 2 for x, y in corners)
        assert answer(zone.escape([exact(*sides)], frame)) == ("yes" if fits else "no")


CASES = {
    "touches a half-space from within": (
        ([[ANY, ANY, (0, "inf")]], [(0, 1), (1, 2)], {"outputs": {"g": "y - x"}}),
        ("yes", "no"),
    ),
    "touches it from without": (
        ([[ANY, ANY, ("-inf", 0)]], [(0, 1), (1, 2)], {"outputs": {"g": "y - x"}}),
        ("no", "no"),
    ),
    "misses it by a hair": (
        ([[ANY, ANY, ("-inf", f"-0.{HAIR}")]], [(0, 1), (1, 2)], {"outputs": {"g": "y - x"}}),
        ("no", "yes"),
    ),
    "an unbounded leaning strip in a half-space": (
        ([[ANY, ANY, (0, 1)]], [(0, 1), ANY], {"outputs": {"g": "x + y"}, "matrix": TURNED}),
        ("yes", "no"),
    ),
    "a leaning box passes a corner that its hull meets": (
        ([[("0.6", 2), ("0.6", 2)]], [(-1, 1), (-1, 1)], {"matrix": TURNED}),
        ("no", "yes"),
    ),
    "a leaning box across two boxes": (
        ([[(-2, "0.1"), ANY], [("-0.1", 2), ANY]], [(-1, 1), (-1, 1)], {"matrix": TURNED}),
        ("yes", "no"),
    ),
    "a leaning box whose hull leaves a disc": (
        ([[ANY, ANY, (0, "1.01")]], [(-1, 1), (-1, 1)], DISC | {"matrix": TURNED}),
        ("yes", "no"),
    ),
    "a disc between the corners": (([[ANY, ANY, (0, 1)]], [(-3, 2), (-3, 2)], DISC), ("no", "no")),
    "each bound is met, but not both": (
        (
            [[(0, "inf"), ANY, (0, 1), ("0.9", 9)]],
            [(0, 2), ("0.5", 2)],
            {"outputs": {"g": "x^2 + y^2", "h": "x"}},
        ),
        ("no", "yes"),
    ),
    "an output that is undefined in part": (
        ([[ANY, ANY, (5, 6)]], [(-1, 1), (0, 1)], {"outputs": {"g": "sqrt(x)"}}),
        ("no", "unknown"),
    ),
    "an undefined output beside one that is apart": (
        ([[ANY, ANY, (5, 6), (5, 6)]], [(-2, -1), (0, 1)], {"outputs": {"g": "y", "h": "log(x)"}}),
        ("unknown", "unknown"),
    ),
    "an undefined output that nothing tests": (
        ([[(-2, 0), ANY, ANY]], [(-2, -1), (0, 1)], {"outputs": {"g": "log(x)"}}),
        ("yes", "no"),
    ),
    "an output ignores an unbounded state": (
        ([[ANY, ANY, (0, 4)]], [(-2, 1), ANY], {"outputs": {"g": "x^2"}}),
        ("yes", "no"),
    ),
    "an output reads an unbounded state": (
        ([[ANY, ANY, ("-inf", "1e900")]], [(0, "inf"), (0, 1)], {"outputs": {"g": "x^2"}}),
        ("unknown", "no"),
    ),
    "the seam needs both ends": (
        ([[ANY, ANY, (0, 5)]], [(0, 3), (0, 1)], DIAL | {"outputs": {"g": "x"}}),
        ("unknown", "no"),
    ),
    "the seam meets with either end": (
        ([[ANY, ANY, (10, 11)]], [(0, 3), (0, 1)], DIAL | {"outputs": {"g": "x"}}),
        ("no", "unknown"),
    ),
    "each end of the seam in a box of its own": (
        (
            [[(0, 5), ANY, (0, 5)], [(5, 10), ANY, (5, 10)]],
            [(9, 11), (0, 1)],
            DIAL | {"outputs": {"g": "x"}},
        ),
        ("yes", "no"),
    ),
    "an output at the wrapped state": (
        ([[ANY, ANY, (1, 2)]], [(21, 22), (0, 1)], DIAL | {"outputs": {"g": "x"}}),
        ("yes", "no"),
    ),
    "touches a face beyond an irrational seam": (
        ([[("2.5", "3.5"), ANY]], [(3, "3.5"), (0, 1)], PI),
        ("yes", "no"),
    ),
    "two boxes hold the whole circle": (
        ([[("-3.15", 0), ANY], [(0, "3.15"), ANY]], [ANY, (0, 1)], PI),
        ("yes", "no"),
    ),
    "two boxes leave a gap at the seam": (
        ([[("-3.14", 0), ANY], [(0, "3.14"), ANY]], [ANY, (0, 1)], PI),
        ("no", "no"),
    ),
    "a thousand million turns away": (
        ([[(0, 1), ANY]], [("6283185307.2", "6283185308.1"), (0, 1)], PI),
        ("yes", "no"),
    ),
    "and just beside it": (
        ([[(0, 1), ANY]], [("6283185308.2", "6283185313.4"), (0, 1)], PI),
        ("no", "yes"),
    ),
    "an angle in a frame": (
        ([[(9, 11), (0, 1)]], [(20, 21), (0, 2)], DIAL | {"matrix": [[1, 0], [0, 2]]}),
        ("yes", "no"),
    ),
    "a frame that stretches beyond any number of the file": (
        (
            [[("1e1000", "inf"), ANY]],
            [("1e1000", "2e1000"), (0, 1)],
            {"matrix": [["1e-1000", 0], [0, 1]]},
        ),
        ("yes", "no"),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_worked_cases(name):
    (boxes, sides, keys), expected = CASES[name]
    assert ask(boxes, sides, **keys) == expected


def test_each_of_several_boxes_counts():
    zone, frame = zone_case("x", [[(0, 2)]])
    inner, outer = exact((0, 1)), exact((3, 4))
    for boxes in ([inner, outer], [outer, inner]):
        assert (answer(zone.escape(boxes, frame)), answer(zone.contact(boxes, frame))) == (
            "no",
            "no",
        )
