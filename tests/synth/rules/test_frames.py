"""Frames in tables of rules."""

import pytest

from certify.errors import ProblemError
from synth.io.formulas import coordinate_names
from synth.rules.source import certificate_rules
from synth.rules.table import write_table
from synth.rules.table_reader import read_table
from tests.support.certificates import HOSTILE, rule_table, trusted
from tests.support.frames import in_frame, slabs

TABLE = """\
stage,in frame,x0_min,x0_max,x1_min,x1_max,y1_min,y1_max,y2_min,y2_max,pattern,next,\
frame formula,frame error
,f,,,,,,,,,(coordinate),,y1 = -x0 + 2.5e-10*x1,0.001
,f,,,,,,,,,(coordinate),,y2 = -(1/3)*x1,0
,,,,,,,,,,(initial),p,,
p,,0,1,2,3,,,,,a,s,,
s,f,,,,,4,5,6,7,b,s,,
s,f,,,,,4,5,7,8,c,s,,
"""


def mixed(label="f"):
    upright, low, high = [(0, 1), (2, 3)], [(4, 5), (6, 7)], [(4, 5), (7, 8)]
    stages = {
        "p": ([upright], [(upright, "a", ["s"])]),
        "s": ([[(4, 5), (6, 8)]], [(low, "b", ["s"]), (high, "c", ["s"])]),
    }
    document = rule_table(2, stages) | {"initial": ["p"]}
    matrix = [(-1, "2.5e-10"), (0, "-1/3")]
    return trusted(in_frame(document, matrix, ["0.001", 0], ["s"], label)).certificate


def test_the_written_form():
    assert write_table(mixed()).decode().splitlines() == TABLE.splitlines()


@pytest.mark.parametrize("label", ["f", "# 1", "".join(HOSTILE)])
def test_frames_read_back_exactly(label):
    certificate = mixed(label)
    read = read_table(write_table(certificate).decode("utf-8-sig"), certificate.problem)
    assert read.frames == certificate.frames
    assert [(stage.frame, stage.region) for stage in read.stages] == [
        (stage.frame, stage.region) for stage in certificate.stages
    ]


def test_no_coordinate_has_the_name_of_a_state():
    assert coordinate_names(["Y2", "x"]) == ("z1", "z2")
    assert coordinate_names(["y1", "z1"]) == ("yy1", "yy2")


def test_another_order_of_states_moves_the_columns_and_leaves_the_boxes():
    document = slabs([(1, 2), (3, 4)], 0)
    certificate = trusted(document).certificate
    document["problem"]["states"].reverse()
    rules = certificate_rules(certificate, trusted(document).certificate.problem)
    assert rules.frames["f"].matrix == ((2, 1), (4, 3))
    assert rules.stages[0].rules[0].box == certificate.stages[0].cells[0].box


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("-x0 +", "x2 +", "unknown state 'x2'"),
        ("-x0 +", "x0*x1 +", "cannot read"),
        ("-x0 +", "x0 + 1 +", "cannot read"),
        ("-x0 +", "x0", "cannot read"),
        ("(1/3)", "(1/0)", "not a number"),
        ("-x0 +", "", "not independent"),
        ("y2 =", "y1 =", "a second formula for y1"),
        ("y2 =", "y3 =", "expected a formula such as y1 ="),
        (",f,,,,,,,,,(coordinate),,y2 = -(1/3)*x1,0\n", "", "no formula for y2"),
        (",0.001", ",-0.001", "not negative"),
        (",0.001", ",", "fills the columns"),
        ("s,f,", "s,g,", "unknown frame 'g'"),
        ("s,f,,,,,4,5,7,8", "s,,4,5,7,8,,,,", "the same frame, or all none"),
        ("s,f,,,,,4,5,7,8", "s,,,,,,4,5,7,8", "names no frame"),
        ("s,f,,,,,4,5,7,8", "s,f,0,1,,,4,5,7,8", "names a frame"),
        ("c,s,,", "c,s,,0.1", "only a row whose pattern is"),
        ("c,s,,", "c,s p,,", "next stages must all have the same frame"),
        ("(initial),p", "(initial),p s", "initial stages must all have the same frame"),
    ],
)
def test_a_fault_is_named(old, new, words):
    with pytest.raises(ProblemError, match=words):
        read_table(TABLE.replace(old, new), mixed().problem)
