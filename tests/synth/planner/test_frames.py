import pytest

from synth import open_problem
from synth.planner.frames import Place, place_of_frames
from tests.support.synthesis import session_for
from tests.support.unstable import wheel


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({}, Place.FIRST),
        ({"objective": {"reach": "upright"}}, Place.SECOND),
        ({"cost": {"switch": 1}}, Place.SECOND),
        ({"pull": "-30*a"}, Place.FIRST),
        ({"pull": "-30*a", "objective": {"visit": "upright"}}, Place.BRIEF),
        ({"pull": "-30*a", "objective": {"reach": "upright"}}, Place.LAST),
        ({"pull": "-30*a - 3*w"}, Place.LAST),
        ({"pull": "30*sin(a)", "periodic": {"a": ["-pi", "pi"]}}, Place.BARRED),
        ({"pull": "-30*sin(a)", "periodic": {"a": ["-pi", "pi"]}}, Place.NONE),
        ({"sensor_error": {"w": float("inf")}}, Place.NONE),
        ({"search": {"waypoints": False}}, Place.NONE),
    ],
)
def test_frames_come_early_only_for_a_plant_that_needs_them(changes, place):
    assert place_of_frames(session_for(wheel(**changes))) is place


@pytest.mark.parametrize("name", ["boost", "building", "vehicle", "ten-rooms"])
def test_the_quick_examples_do_not_wait_for_frames(name):
    assert place_of_frames(session_for(open_problem(name))) in (Place.NONE, Place.LAST)
