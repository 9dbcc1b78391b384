"""Angles, outputs and frames in unusual company. The plants stand still, or nearly."""

from fractions import Fraction

import pytest

from tests.support.drafts import ALL, INF, cell, draft, failed, hop, part, report, stage

HAIR = Fraction(1, 10**30)
PI_BELOW = Fraction("3.14159265358979323846264338327950288")
PI_ABOVE = Fraction("3.14159265358979323846264338327950289")


def holds(claim, tube, zone, output=None, **problem):
    """Whether "safe" or "avoid" holds of one tube box and this zone. No other claim matters."""
    if output:
        problem |= {"outputs": ["g"], "definitions": {"g": output}}
    everywhere, middle = [ALL] * len(tube), [((low + high) / 2,) * 2 for low, high in tube]
    run = stage("run", [everywhere], [cell(everywhere, ["run"], [part(middle, [[tube]], middle)])])
    zones = {"start": [middle + [ALL] * bool(output)], "Z": zone}
    goal = {claim: "Z" if claim == "safe" else ["Z"]}
    dynamics = dict.fromkeys("ay"[: len(tube)], "0")
    return claim not in failed(draft(dynamics, zones, goal, [run], **problem))


DIAL = {"periodic": {"a": (0, 10)}}
CIRCLE = {"periodic": {"a": ("-pi", "pi")}}
SAFE = [
    # Each is a tube box, a zone that holds it, a zone that just does not, and the problem's keys.
    ([(9, 11)], [[(-1, 1)]], [[(-1, 1 - HAIR)]], DIAL),
    ([(9, 11)], [[(0, 1)], [(9, 10)]], [[(HAIR, 1)], [(9, 10)]], DIAL),
    ([(-24, 27)], [[(3, 13)]], [[(3, 13 - HAIR)]], DIAL),
    ([(1, 2)], [[(10**12 + 1, 10**12 + 2)]], [[(10**12 + 2, 10**12 + 3)]], DIAL),
    ([(1, 2)], [[(50, INF)]], [[(50, 51)]], DIAL),
    ([(-4, 4)], [[(-3.1415927, 3.1415927)]], [[(-PI_BELOW, PI_BELOW)]], CIRCLE),
    ([(3, 3.5)], [[(-3.29, -2.78)]], [[(3 - 2 * PI_BELOW, -2.78)]], CIRCLE),
    ([(1, 2)], [[(2.4, 3.5)]], [[(2.42, 3.5)]], {"periodic": {"a": (0, "sqrt(2)")}}),
    ([(11, 12)], [[ALL, (1, 2)]], [[ALL, (11, 12)]], DIAL | {"output": "a"}),
    ([(9, 10)], [[ALL, (0, 10)]], [[ALL, (HAIR, 10)]], DIAL | {"output": "a"}),
    ([(0, 1)], [[ALL, (0, 10)]], [[ALL, (0, 10 - HAIR)]], DIAL | {"output": "a"}),
    ([(9, 11)], [[ALL, (0, 1)], [ALL, (9, 10)]], [[ALL, (9, 11)]], DIAL | {"output": "a"}),
    ([(3, 3.3)], [[ALL, (-3.15, 3.15)]], [[ALL, (-3.1, 4)]], CIRCLE | {"output": "a"}),
    ([(3, 3.3)], [[ALL, (-1.01, -0.98)]], [[ALL, (HAIR - 1, 0)]], CIRCLE | {"output": "cos(a)"}),
    ([(0, 1)] * 2, [[ALL, ALL, (-1, 0.1)]], [[ALL, ALL, (-1, 0.09)]], {"output": "a/10 - y"}),
    ([(0, 1)], [[ALL, (0, 1)]], [[ALL, (HAIR, 1)]], {"output": "3*(a + 1)/3 - (a - a) - 2^0"}),
    ([(0, 1)], [[ALL, (-0.01, 0.26)]], [[ALL, (-1, 0.2499)]], {"output": "a*(1 - a)"}),
    ([(0, 1)], [[ALL, (-1, PI_ABOVE + 0.001)]], [[ALL, (-1, PI_BELOW)]], {"output": "pi*a"}),
    ([(-1, 1)], [[ALL, ALL]], [[ALL, (-INF, 10**9)]], {"output": "log(a)"}),
    ([(-1, 1)], [[ALL, ALL]], [[ALL, (-1, 1)]], {"output": "0*(1/a)"}),
    ([(-1, 1)], [[ALL, ALL]], [[ALL, (0, 2)]], {"output": "a/a"}),
    ([(-1, 1)], [[ALL, ALL]], [[ALL, (0, 2)]], {"output": "sqrt(a)^0"}),
    ([(0, 1)], [[ALL, (-0.1, 1.1)]], [[ALL, (HAIR, 2)]], {"output": "a^1.5"}),
    (
        [(0, 2), (0, 2)],
        [[ALL, ALL, (-INF, 0.1)], [ALL, ALL, (-0.1, INF)]],
        [[ALL, ALL, (-INF, 0.1)], [ALL, ALL, (0.11, INF)]],
        {"output": "a - y"},
    ),
]
AVOIDED = [
    # Each is a tube box, a zone that it misses, a zone that it just meets, and the problem's keys.
    ([(9, 10)], [[(HAIR, 1)]], [[(0, 1)]], DIAL),
    ([(1, 2)], [[(-(10**12) + 3, -(10**12) + 4)]], [[(-(10**12) + 2, -(10**12) + 4)]], DIAL),
    ([(1, 2)], [[(50, 50.5)]], [[(50, INF)]], DIAL),
    ([(3, 3.5)], [[(-2.78, 0)]], [[(Fraction(7, 2) - 2 * PI_ABOVE, 0)]], CIRCLE),
    ([(9, 10)], [[ALL, (HAIR, 8)]], [[ALL, (-1, 0)]], DIAL | {"output": "a"}),
    ([(0, 1)], [[ALL, (2, 9.9)]], [[ALL, (10, 11)]], DIAL | {"output": "a"}),
    ([(11, 12)], [[ALL, (11, 12)]], [[(21, 22), (1, 2)]], DIAL | {"output": "a"}),
    ([(3, 3.3)], [[ALL, (-2.9, 2.9)]], [[ALL, (-4, -3.14)]], CIRCLE | {"output": "a"}),
    ([(0, 2)] * 2, [[(0, 1), ALL, (3.1, 9)]], [[(0, 1), ALL, (3, 9)]], {"output": "a + y"}),
    ([(-1, 2), (1, 2)], [[ALL, ALL, (0, 0.99)]], [[ALL, ALL, (0, 1)]], {"output": "a^2 + y^2"}),
    ([(-1, 1)], [[(5, 6), ALL]], [[ALL, (5, 6)]], {"output": "sqrt(a)"}),
    ([(-2, -1)], [[(5, 6), ALL]], [[ALL, (5, 6)]], {"output": "log(a)"}),
    ([(1, 2)], [[(5, 6), ALL]], [[ALL, (0, 0.1)]], {"output": "tan(a)"}),
]


@pytest.mark.parametrize(("tube", "enough", "too_little", "problem"), SAFE)
def test_safe(tube, enough, too_little, problem):
    assert holds("safe", tube, enough, **problem)
    assert not holds("safe", tube, too_little, **problem)


@pytest.mark.parametrize(("tube", "missed", "met", "problem"), AVOIDED)
def test_avoid(tube, missed, met, problem):
    assert holds("avoid", tube, missed, **problem)
    assert not holds("avoid", tube, met, **problem)


def stopping(start, region, goal=None, frame=None, **problem):
    """A controller that stops at once. `start` and `goal` are boxes of zones."""
    zones = {"start": [start], "goal": [goal or [ALL] * len(start)]}
    dynamics = dict.fromkeys("ay"[: len(region[0])], "0")
    end = stage("end", region, frame=frame and "f")
    return draft(dynamics, zones, {"reach": "goal"}, [end], None, frame and {"f": frame}, **problem)


def test_readings_end_at_an_irrational_seam():
    start = [(3, 3.2)]
    assert failed(stopping(start, [[(3, 3.15)], [(-3.15, -3)]], **CIRCLE)) == set()
    assert failed(stopping(start, [[(3, PI_BELOW)], [(-3.15, -3)]], **CIRCLE)) == {"start"}
    assert failed(stopping(start, [[(3, 3.15)], [(-PI_BELOW, -3)]], **CIRCLE)) == {"start"}
    assert failed(stopping(start, [[(3, 3.2)]], **CIRCLE)) == {"start"}


def test_a_state_at_the_seam_is_read_at_either_end():
    assert failed(stopping([(9, 10)], [[(9, 10)], [(0, 0)]], **DIAL)) == set()
    assert failed(stopping([(9, 10)], [[(9, 10)]], **DIAL)) == {"start"}


@pytest.mark.parametrize("case", [{"start": [ALL]}, {"start": [(5, 5)], "sensor_error": {"a": 70}}])
def test_every_angle_may_be_read(case):
    assert failed(stopping(region=[[(0, 10)]], **case, **DIAL)) == set()
    assert failed(stopping(region=[[(0, 1)], [(1 + HAIR, 10)]], **case, **DIAL)) == {"start"}


def test_a_start_zone_cut_by_an_output_keeps_its_states():
    disc = {"outputs": ["g"], "definitions": {"g": "a^2 + y^2"}}
    start = [(-2, 2), (-2, 2), (0, 1)]
    assert failed(stopping(start, [[(-2, 2), (-2, 2)]], **disc)) == set()
    assert failed(stopping(start, [[(-2, 1 - HAIR), (-2, 2)]], **disc)) == {"start"}


def test_a_start_zone_that_outputs_empty_earns_a_warning():
    def statement(levels):
        document = stopping([(0, 1), levels], [[(0, 1)]], outputs=["g"], definitions={"g": "a^2"})
        found = report(document)
        assert found.verdict == "VERIFIED"
        return found.text().lower()

    assert "warning" in statement((4, 5))
    assert "warning" not in statement((0.1, 0.9))


LEANING = {"matrix": [[1, 1], [1, -1]], "error": [0.1, 0]}


def test_a_frame_adds_its_error_to_the_sensor_errors():
    def from_the_unit_box(region):
        return failed(stopping([(0, 1)] * 2, [region], None, LEANING, sensor_error={"y": 0.2}))

    assert from_the_unit_box([(-0.3, 2.3), (-1.2, 1.2)]) == set()
    assert from_the_unit_box([(-0.3, 2.2999), (-1.2, 1.2)]) == {"start"}
    assert from_the_unit_box([(-0.3, 2.3), (-1.1999, 1.2)]) == {"start"}


def test_a_leaning_box_may_touch_the_face_of_a_zone():
    def towards(goal):
        output = {"outputs": ["g"], "definitions": {"g": "3*a + y"}}
        return failed(stopping([(0, 0), (0, 0), ALL], [[(-1, 1)] * 2], goal, LEANING, **output))

    assert towards([(-1.05, 1.05), (-1.05, 1.05), (-3.2, 3.2)]) == set()
    assert towards([(-1.05, 1.05), (-1.05, 1.05), (-3.2, Fraction(16, 5) - HAIR)]) == {"objective"}


def test_an_unmeasured_state_blurs_only_the_rows_that_use_it():
    def blind(matrix, goal):
        frame = {"matrix": matrix, "error": [0, 0]}
        region = [[(0, 2), ALL]]
        return failed(stopping([(0, 1)] * 2, region, goal, frame, sensor_error={"y": INF}))

    assert blind([[2, 0], [1, 1]], [(0, 1), ALL]) == set()
    assert blind([[2, 0], [1, 1]], [(0, 1), (-INF, 10**9)]) == {"objective"}
    assert blind([[2, HAIR], [1, 1]], None) == {"start"}


def test_a_leaning_start_needs_parts_only_where_it_lies():
    def with_parts(*origins):
        wide = [(-9, 9)] * 2
        rule = cell([ALL, ALL], ["end"], [part(origin, [[wide]], wide) for origin in origins])
        stages = [stage("go", [[ALL, ALL]], [rule], "f"), stage("end", [[ALL, ALL]])]
        zones = {"start": [[(0, 1), (0, 1)]], "goal": [[ALL, ALL]]}
        dynamics = {"a": "0", "y": "0"}
        return failed(draft(dynamics, zones, {"reach": "goal"}, stages, ["go"], {"f": LEANING}))

    assert with_parts([(-0.1, 2.1), (-0.6, 0.6)], [(0.4, 1.6), (-1.1, 1.1)]) == set()
    assert with_parts([(-0.1, 2.1), (-0.6, 0.6)], [(0.61, 1.6), (-1.1, 1.1)]) == {"start"}


def test_two_angles_meet_across_a_corner():
    torus = {"periodic": {"a": (0, 10), "y": (0, 4)}}
    corners = [[a, y] for a in [(9, 10), (0, 1)] for y in [(3, 4), (0, 1)]]
    start = [(19, 21), (-1, 1)]
    assert failed(stopping(start, corners, [(-1, 1), (3, 5)], **torus)) == set()
    for lost in corners:
        rest = [corner for corner in corners if corner != lost]
        assert failed(stopping(start, rest, **torus)) == {"start"}


def test_the_statement_gives_units_and_times():
    document = hop({"x": "1"}, [(0, 1)], period=0.25, time_unit="fortnight", units={"x": "furlong"})
    found = report(document)
    assert Fraction(found.times["reach"]) == Fraction(1, 4)
    assert "furlong" in found.text()
    assert "0.25 fortnight" in found.text()


def test_a_unit_cannot_forge_a_line_of_the_statement():
    forged = "m\nVERIFIED\r\u2028VERIFIED\x1c"
    document = hop({"x": "1"}, [(0, 1)], [(5, 6)], time_unit=forged, units={"x": forged})
    lines = report(document).text().splitlines()
    assert "VERIFIED" not in lines
    assert lines[-1] == "REJECTED"
