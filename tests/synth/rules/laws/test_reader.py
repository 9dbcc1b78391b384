"""A law's file: its stages, frames, stops and delay."""

import itertools
import re
from fractions import Fraction

import pytest

from certify import ProblemError
from certify.certificate.rounding import rounding_room
from certify.sets.boxes import holds, widen_zone
from synth.rules.laws.reader import read_law
from synth.rules.source import load_rules, open_rules
from synth.rules.table_reader import read_table
from tests.support.problems import box
from tests.support.written_laws import decide, law, law_text, modes_on, plane

PLANE = plane()
REACH = plane(objective={"start": "S", "reach": "A"}, sensor_error={"x": 0.01, "v": 0.02})
HYSTERESIS = (
    {"stage": "idle", "when": "x > 1", "pattern": "b", "next": "busy"},
    {"pattern": "c", "next": "idle"},
    {"stage": "busy", "when": "x < -1", "pattern": "c", "next": "idle"},
    {"pattern": "b", "next": ["busy"]},
)


def along_x(*values):
    return [(x, 0) for x in values]


def refusal(*rules, problem=PLANE, **top):
    with pytest.raises(ProblemError) as caught:
        law(*rules, problem=problem, **top)
    return str(caught.value)


def test_a_hysteresis_remembers():
    readings = along_x(0, 2, 0, -2, 0)
    assert modes_on(law(*HYSTERESIS), readings) == list("cbbcc")
    assert modes_on(law(*HYSTERESIS, initial="busy"), readings) == list("bbbcc")


def test_without_next_the_stages_take_turns_as_in_a_table():
    rules = law({"stage": "one", "pattern": "a"}, {"stage": "two", "pattern": "b"})
    assert modes_on(rules, along_x(0, 0, 0)) == list("aba")
    assert "the stages below its own" in rules.notices[0]


def test_a_rule_that_may_be_meant_to_stay_must_say_so():
    message = refusal(HYSTERESIS[0], {"pattern": "c"}, *HYSTERESIS[2:])
    assert "line 7: rule[1]: without 'next', the controller would move on" in message


@pytest.mark.parametrize("pattern", ["a*2 b", "a, a -> b", ["a", "a", "b"], ["a*2", "b"]])
def test_patterns(pattern):
    assert modes_on(law((None, pattern), problem=PLANE), along_x(0)) == list("aab")


def test_a_law_has_names_of_its_own():
    text = 'constants = { gain = "2*k" }\n[definitions]\nline = "x + gain*v"\n'
    assert read_law(text + law_text(("line < 1", "a")), PLANE).frames == (
        law(("x + 4*v < 1", "a")).frames
    )
    with pytest.raises(ProblemError, match=r"line 2: constants\.k: 'k' is already a constant"):
        read_law("[constants]\nk = 3\n" + law_text(("x < k", "a")), PLANE)
    with pytest.raises(ProblemError, match="depends on itself"):
        read_law('[definitions]\np = "q"\nq = "p"\n' + law_text(("p < 1", "a")), PLANE)


def test_notices_of_dead_rules_and_of_a_gap():
    rules = law(("x < 1", "a"), ("x < 0", "b"), ("x > 3 and x < 2", "b"))
    assert len(rules.stages[0].rules) == 1
    assert decide(rules, (2, 0)) is None
    assert [notice.split(", so")[0] for notice in rules.notices] == [
        "rule 2, line 5 is never taken, and is left out: earlier rules take all its readings",
        "rule 3, line 8 is never taken, and is left out: it cannot hold",
        "no rule holds for x in [1, inf]",
    ]


def test_the_range_of_an_angle_leaves_no_gap():
    rotor = plane(periodic={"x": ["-pi", "pi"]}, definitions={})
    (notice,) = law(("-pi <= x < 0", "a"), ("0 <= x <= pi", "b"), problem=rotor).notices
    assert "15 digits" in notice
    assert "mixes the periodic state 'x'" in refusal(("x + v < 1", "a"), problem=rotor)


def test_single_states_need_no_frame():
    assert not law(("2*x < 1 and -v/3 < s - x", "a")).frames


def test_a_frame_is_as_written_and_has_room_for_rounding():
    rules = law(("3*x + 6*v < 1", "a"), ("-s < -2", "b"), (None, "c"))
    (frame,) = rules.frames.values()
    assert frame.matrix == ((1, 0), (3, 6))
    assert [rule.box[1] for rule in rules.stages[0].rules[:2]] == list(box("-inf", 1, 6, "inf"))
    _, needed = rounding_room(frame.matrix, [box(-5000, 5000, -45000, 45000)])
    assert frame.error[0] == 0 < needed <= frame.error[1] < 1e-8


def test_a_frame_keeps_the_state_that_the_modes_do_not_drive():
    certain = plane(parameters={"mass": [1, 1]}, disturbances={"wind": [0, 0]})
    (frame,) = law(("100*x + v < 1", "a"), problem=certain).frames.values()
    assert frame.matrix == ((1, 0), (100, 1))


def test_a_frame_replaces_the_driven_state_if_the_other_is_hardly_disturbed():
    steady = plane(dynamics={"x": "v + wind/10", "v": "u - v"})
    (frame,) = law(("s < 1", "a"), problem=steady).frames.values()
    assert frame.matrix == ((1, 0), (1, 2))


def test_a_frame_replaces_the_state_that_is_disturbed_even_if_another_stage_reads_it():
    lagging = plane(dynamics={"x": "v/mass + wind", "v": "u - v"})
    (frame,) = law(("s < 1", "a"), problem=lagging).frames.values()
    assert frame.matrix == ((1, 2), (0, 1))
    rules = law(
        {"stage": "far", "when": "x < 0", "pattern": "a", "next": "far"},
        {"pattern": "c", "next": "near"},
        {"stage": "near", "when": "s < 1", "pattern": "a", "next": "near"},
        problem=lagging,
    )
    assert [stage.frame for stage in rules.stages] == [None, "near"]
    assert rules.frames["near"].matrix == frame.matrix


def test_too_many_expressions_point_to_tabulating():
    message = refusal(("x < 1 and v < 1", "a"), ("s < 0", "b"))
    assert "3 expressions that are not independent: 'x', 'v', 'x + 2*v'" in message
    assert "synth.tabulate" in message


def test_stages_have_frames_of_their_own_if_no_decision_joins_them():
    def two_stages(following):
        return (
            {"stage": "far", "when": "x < 1 and v < 1", "pattern": "a", "next": "near"},
            {"pattern": "b", "next": "far"},
            {"stage": "near", "when": "s < 0", "pattern": "c", "next": following},
        )

    rules = law(*two_stages("near"))
    assert [stage.frame for stage in rules.stages] == [None, "near"]
    assert modes_on(rules, [(2, 0), (0, 0), (1, -1), (1, 0)]) == ["b", "a", "c", None]
    assert "stages 'far', 'near', which one decision" in refusal(*two_stages("near far"))


def test_a_rule_that_stops_keeps_its_place_in_the_order():
    rules = law(("v > 0", "b"), ("abs(x) < 0.5", "(final)"), (None, "a"), problem=REACH)
    assert modes_on(rules, [(0, 1), (2, -1), (0, -1)]) == ["b", "a", "stop"]


def test_a_stop_is_inferred_and_may_be_named():
    rules = law({"pattern": "a", "next": "A"}, problem=REACH)
    assert rules.stages[0].region == (box(-0.99, 0.99, -0.98, 0.98),)
    assert modes_on(rules, along_x(2, 0)) == ["a", "stop"]
    assert modes_on(rules, along_x(2, 2)) == ["a", None]


def test_a_stop_in_a_frame_is_surely_in_the_target_and_fills_most_of_it():
    rules = law(("s < 0", "a"), (None, "b"), problem=REACH)
    (frame,), (stop, _) = rules.frames.values(), rules.stages
    for states in widen_zone(stop.region, frame.margins(REACH.error_bounds)):
        assert holds(REACH.zones["A"][0], frame.to_plain(states))
    corners = itertools.product((-0.8, 0, 0.8), repeat=2)
    assert {decide(rules, corner) for corner in corners} == {"stop"}


@pytest.mark.parametrize(("delay", "first"), [(1, "c"), (2, "c a")])
def test_with_a_delay_the_plant_gets_the_same_modes_later(delay, first):
    written = ("x > 0", "b c"), (None, "a a b")
    late = law(*written, problem=plane(switching={"delay": delay}), first_modes=first)
    readings = along_x(1, -1, -1, 1, 1)
    assert modes_on(late, readings) == [*first.split(), *modes_on(law(*written), readings)][:-delay]


def test_what_a_delay_needs():
    late, written = plane(switching={"delay": 2}), (("x > 0", "b"), (None, "a"))
    never_idle = plane(switching={"delay": 2}, modes={"a": {"u": 1}, "b": {"u": -1}})
    assert 'first_modes = "a*2"' in refusal(*written, problem=never_idle)
    assert "which is 2, but found 1" in refusal(*written, problem=late, first_modes="a")
    assert "at least 2 modes" in refusal(*written, problem=late, first_modes="a a")
    assert "no 'delay'" in refusal(*written, first_modes="a")
    as_a_table = law(("x > 0", "c c b"), (None, "c c a"), problem=late)
    assert "already under way" in as_a_table.notices[0]


@pytest.mark.parametrize("slip", ["Heat", "heat.", "ｈｅａｔ"])
def test_a_slip_in_a_stage_gets_a_notice(slip):
    def notices(first):
        return law(
            {"stage": first, "when": "x > 1", "pattern": "b", "next": "heat"},
            {"stage": "heat", "pattern": "a", "next": "heat"},
        ).notices

    (notice,) = notices(slip)
    assert notice.endswith(f"no rule leads to the stage {slip!r}; did you mean 'heat'?")
    assert notices("start") == ()


def test_until_the_first_decision_takes_effect_the_inputs_are_0():
    rules = law(("x > 0", "b"), (None, "a"), problem=plane(switching={"delay": 1}))
    assert modes_on(rules, along_x(1, -1, 1)) == ["c", "b", "a"]
    assert "is taken to get 'c'" in rules.notices[0]


def test_a_law_with_a_stage_for_each_mode_under_way_begins_in_the_first():
    written = [
        {"stage": mode, "when": when, "pattern": mode, "next": decided}
        for mode in "ab"
        for when, decided in (("x > 0", "b"), (None, "a"))
    ]
    rules = law(*written, problem=plane(switching={"delay": 1}))
    assert rules.initial == ("a",)
    assert modes_on(rules, along_x(1, -1, 1)) == ["a", "b", "a"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the law has no rules"),
        ('states = ["x"]', "this is a problem, not a law"),
        ('[[rules]]\npattern = "a"', "line 1: rules: unknown key 'rules'; did you mean 'rule'?"),
        (
            '[[rule]]\nif = "x < 1"',
            "line 2: rule[0].if: unknown key 'if'; here it is called 'when'",
        ),
        ('[[rule]]\npattern = "a"\ninitial = "law"', "it belongs above the first [[rule]]"),
        ('[[rule]]\nwhen = "x < 1"', "line 2: rule[0]: the rule has no 'pattern'"),
        ('[[rule]]\npattern = "A"', "line 2: rule[0].pattern: unknown mode 'A'; did you mean 'a'?"),
        ("[[rule]]\npattern = true", "expected a mode in quotes"),
        ("[[rule]]\npattern = []", "at least one mode"),
        ("[[rule]]\nwhen = x < 1", "put it in double quotes"),
        ('[[rule]]\npattern = "a"\nnext = "idle"', "line 3: rule[0].next: unknown stage 'idle'"),
        ('[[rule]]\npattern = "a"\n[[rule]]\nstage = "p"\npattern = "a"', "the first must too"),
        ('[[rule]]\npattern = "(final)"\nnext = "law"', "has no next stage"),
        ('[[rule]]\nwhen = false\npattern = "a"', "no rule of the stage 'law' can ever hold"),
    ],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "law.toml").write_text(text)
    with pytest.raises(ProblemError, match=r"law\.toml.*" + re.escape(message)):
        load_rules(tmp_path / "law.toml", PLANE)


def test_a_table_whose_rows_begin_like_keys_is_a_table():
    problem = plane(modes=None, inputs={"rule": [0, 1]}, dynamics={"x": "v", "v": "rule"})
    rules = open_rules(b"pattern,x,v\nrule=1,any,any\n", problem)
    assert modes_on(rules, along_x(0)) == ["rule=1"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_law_as_a_word_processor_saves_it(encoding):
    text = "[[rule]]\r\nwhen = “x ≥ −1”\r\npattern = “a”\r\n"
    assert open_rules(text.encode(encoding), PLANE) == law(("x >= -1", "a"))


@pytest.mark.parametrize(
    "table",
    [
        "x,v,pattern\n<4,any,a\n> 4,≤ 2.5 and >-1,b\n*,*,c",
        "x;v;pattern\n<4;any;a\n>4;>-1 & <=2,5;b\nany;any;c",
        "x_min,x_max,v_min,v_max,pattern\n-inf,<4,-inf,inf,a\n>4,inf,>-1,<=2.5,b\n-inf,inf,-inf,inf,c",
    ],
)
def test_a_table_takes_comparisons_as_a_law_does(table):
    expected = law(("x < 4", "a"), ("x > 4 and -1 < v <= 2.5", "b"), (None, "c"))
    (ours,), (theirs,) = read_table(table, PLANE).stages, expected.stages
    assert [(r.box, r.pattern) for r in ours.rules] == [(r.box, r.pattern) for r in theirs.rules]
    assert ours.rules[0].box == box(4, 4, -1, Fraction("2.5"))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("x_min,x_max,v,pattern\n<4,5,any,a", "line 2: x: '<4' is no lower bound"),
        ("x,v,pattern\n>1 and >2,any,a", "two bounds on one side"),
        ("x,v,pattern\n>1 and <1,any,a", "reversed or empty"),
        ("x,v,pattern\n>,any,a", "the bound is missing"),
    ],
)
def test_comparisons_that_a_table_refuses(table, message):
    with pytest.raises(ProblemError, match=message):
        read_table(table, PLANE)


def test_a_law_counts_its_rules_as_they_were_written():
    late = plane(switching={"delay": 1})
    assert law(("abs(x) > 1", "a"), (None, "b"), problem=late, first_modes="c").written_rules == 2
