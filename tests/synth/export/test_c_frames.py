"""The C computes a frame's coordinates to within its error, or is not written."""

import itertools
import json
import math
import random
import re
import sys
from fractions import Fraction

import pytest

from certify.certificate.rounding import rounding_room
from certify.errors import ProblemError
from certify.sets.matrices import dot, inverse
from synth.export.c_code import c_files
from tests.support.c_controller import CONTRACTIONS, OK, OUTSIDE, Compiled, Memory
from tests.support.certificates import rule_table, trusted
from tests.support.frames import assert_may_pick, holds, in_frame, slabs
from tests.support.rules import step_through

MATRIX = tuple(
    tuple(map(Fraction, row))
    for row in [("0.1", "700.3", "-1/3"), ("2.3", "-900.7", "5"), ("1", "1000", "1.1")]
)
ROOM = list(rounding_room(MATRIX, [((-1, 1),) * 3]))
"""The least error that the export accepts."""


def beside_each_face():
    """Readings whose exact coordinates are on a face, or up to two errors from it."""
    faces = [(0, "-0.3"), (0, "1/7"), *itertools.product(range(3), (-1, 1))]
    back, chance = inverse(MATRIX), random.Random(0)
    for (axis, face), errors in itertools.product(faces, [-2, -1.2, *[0] * 20, 1.2, 2] * 3):
        y = [Fraction(chance.uniform(-1, 1)) for _ in MATRIX]
        y[axis] = Fraction(face) + Fraction(errors) * ROOM[axis]
        yield [float(dot(row, y)) for row in back]


@pytest.mark.parametrize("flags", CONTRACTIONS.values(), ids=CONTRACTIONS)
def test_beside_each_face_the_c_errs_by_no_more_than_the_frame_allows(flags, tmp_path):
    document = slabs(MATRIX, ROOM)
    (stage,), frame, exact = document["stages"], document["frames"]["f"], trusted(document)
    compiled, outcomes = Compiled(exact, tmp_path, *flags), set()
    for reading in beside_each_face():
        (given,), (wanted,) = compiled.step_through([reading]), step_through(exact, [reading])
        if given == "fault":
            assert not holds(stage["region"][0], frame, reading, -1)
        else:
            assert_may_pick(stage, frame, reading, given[1])
        outcomes.add(given == wanted)
    assert outcomes == {True, False}  # the readings are near enough for rounding to show
    for far in itertools.product([0, 1e149, -1e200, sys.float_info.max], repeat=3):
        assert compiled.step(far)[0] == (OUTSIDE if any(far) else OK)


def test_each_list_of_stages_has_its_frame_and_angles_and_unmeasured_states_pass(tmp_path):
    free, side = ("-inf", "inf"), (-4, 4)

    def stage(axis, after, *sides):
        halves = [[*sides[:axis], half, *sides[axis + 1 :]] for half in ((-4, 0), (0, 4))]
        return [sides], [
            (box, mode, [after]) for box, mode in zip(halves, ("a", "bc"), strict=True)
        ]

    stages = {
        "plain": stage(2, "one", free, side, side, side),
        "one": stage(3, "two", free, side, free, side),
        "two": stage(1, "plain", side, side, side, free),
    }
    document = rule_table(4, stages) | {"initial": ["plain"]}
    document["problem"].update(sensor_error={"x0": "inf"}, periodic={"x1": ["-pi", "pi"]})
    one = [(1, 0, 1, 0), (0, 1, 0, 0), (1, 0, 0, 0), (0, 0, 0, -2)]
    two = [(0, 0, 1, 1), (0, 1, 0, 0), (0, 0, 1, -1), (1, 0, 0, 0)]
    document = in_frame(document, one, [0, 0, 0, "1e-14"], ["one"], "one")
    document = in_frame(document, two, ["1e-14", 0, "1e-14", 0], ["two"], "two")
    controller, chance = trusted(document), random.Random(0)
    readings = [[math.nan, *(chance.randint(-13, 13) / 4 for _ in "123")] for _ in range(300)]
    compiled = Compiled(controller, tmp_path, "-O0")
    given = list(compiled.step_through(readings))
    assert given == list(step_through(controller, readings))
    assert len(set(given)) == 1 + 3 * 3  # a fault, and each period of each rule
    compiled.memory = Memory(stage=0, cell=0, position=1, started=1)
    assert compiled.step([math.inf, 0, 1e300, 1]) == (OK, 0)  # only multiplied by 0


def test_too_small_an_error_is_refused_with_the_error_that_is_needed():
    document = slabs(MATRIX, [ROOM[0], ROOM[1] * Fraction(99, 100), ROOM[2]])
    with pytest.raises(ProblemError, match=f"y2 in doubles may err by {float(ROOM[1]):.2g}, but"):
        c_files(trusted(document))


def test_in_an_unbounded_region_the_readings_that_can_occur_bound_the_rounding():
    free = [("-inf", "inf")] * 2
    document = rule_table(2, {"s": ([free], [(free, "a", ["s"])])})
    document = in_frame(document, [(1, 1), (1, -1)], "1e-12")
    assert c_files(trusted(document))
    far = [["0", "1e9"]] * 2
    document["stages"][0]["cells"][0]["parts"] = [{"from": far, "tube": [[far]], "post": far}]
    with pytest.raises(ProblemError, match="may err by"):
        c_files(trusted(document))
    document["problem"]["zones"]["R"][0][0][1] = "inf"
    with pytest.raises(ProblemError, match="no bound is known"):
        c_files(trusted(document))


def test_an_unbounded_region_does_not_hide_a_large_one_in_the_same_frame():
    large, beyond = [(0, "1e9"), (-1, 1)], [("1e9", "inf"), (-1, 1)]
    document = rule_table(2, {"s": ([large], [(large, "a", ["end"])]), "end": ([beyond], [])})
    near = [["0", "1"]] * 2
    document["stages"][0]["cells"][0].update(tube=[[near]], post=near)
    with pytest.raises(ProblemError, match="may err by"):
        c_files(trusted(in_frame(document, [(1, 1), (1, -1)], "1e-12")))


def test_the_error_that_a_refusal_names_is_enough():
    with pytest.raises(ProblemError) as refusal:
        c_files(trusted(slabs(MATRIX, [0, 1, 0])))
    named = json.loads(re.search(r"set this `error` to (.*) in the", str(refusal.value))[1])
    assert named[1] == "1" and c_files(trusted(slabs(MATRIX, named)))
