"""A certificate's controller against a file's, and against a walk over single readings."""

import itertools
import random
import re
from dataclasses import replace
from fractions import Fraction

import pytest

from certify.certificate.document import read_certificate
from synth.rules.by_parts import without_flaws
from synth.rules.comparison.differences import compare_rules
from synth.rules.forms import forms_of, without_proof
from synth.rules.model import Rule, Rules, RuleStage
from synth.rules.precedence import without_shadows
from synth.rules.table import write_table
from synth.rules.table_reader import read_table
from tests.support.certificates import FORMAT_2
from tests.support.examples import examples
from tests.support.written_laws import decide, law, modes_on, plane

PLANE = plane()
LINE = ("x < 1 and x + 6*v < 3", "a"), (None, "b")
HYSTERESIS = (
    {"stage": "idle", "when": "x > 1", "pattern": "c", "next": "busy"},
    {"pattern": "c", "next": "idle"},
    {"stage": "busy", "when": "x < -1", "pattern": "b", "next": "idle"},
    {"pattern": "b", "next": "busy"},
)


def differences(ours, theirs, problem=PLANE):
    return compare_rules(without_proof(ours, problem), theirs).differences


def assert_shown(ours, theirs, problem=PLANE):
    """The readings that the first difference names do tell the two apart."""
    message = differences(ours, theirs, problem)[0]
    readings = [[*map(Fraction, r)] for r in re.findall(r"\(x = (\S+), v = (\S+)\)", message)]
    assert readings
    assert "..." in message or modes_on(ours, readings) != modes_on(theirs, readings)


def changed(rules, number, **keys):
    return [rule | keys if place == number else rule for place, rule in enumerate(rules)]


@pytest.mark.parametrize(
    "other",
    [
        LINE,
        [("x >= 1 or 2*x + 12*v >= 6", "b"), (None, "a")],
        [("x > 1", "b"), ("x > 7", "c"), ("-x/3 - 2*v > -1", "a"), (None, "b")],
        [("x < 0 and x + 6*v <= 3", "a"), ("0 <= x <= 1 and x + 6*v <= 3", "a"), (None, "b")],
    ],
)
def test_the_same_law_written_otherwise(other):
    assert differences(without_shadows(law(*LINE)), law(*other)) == []


@pytest.mark.parametrize(
    "other",
    [
        [("x < 1 and x + 6*v < 3.000000000000000000001", "a"), (None, "b")],
        [("x < 1 and x + 6.0000001*v < 3", "a"), (None, "b")],
        [("x < 1 and v < 0.5", "a"), (None, "b")],
        [LINE[0], (None, "b b")],
        [LINE[1], LINE[0]],
        [LINE[0], ("x > -4", "b")],
        [("x == 1", "c"), *LINE],
        [("x == 2", "a"), *LINE],
        [("x == 1 and x + 6*v == 3", "c"), *LINE],
    ],
)
def test_a_change_is_shown_by_a_reading(other):
    assert_shown(law(*LINE), law(*other))
    assert_shown(law(*other), law(*LINE))


def test_a_change_of_memory_is_shown_by_the_readings_that_lead_to_it():
    ours = law(*HYSTERESIS)
    assert_shown(ours, law(*HYSTERESIS, initial="busy"))
    assert differences(ours, law(*changed(HYSTERESIS, 2, next="busy"))) == [
        "after (x = 2, v = 0), (x = -2, v = 0), on the reading (x = 2, v = 0): the certificate "
        "applies c (stage 'idle', cell 0), but the file applies b (stage 'busy', rule 4, line 15)",
        "after (x = 2, v = 0), (x = -2, v = 0), on the reading (x = -2, v = 0): the certificate "
        "applies c (stage 'idle', cell 1), but the file applies b (stage 'busy', rule 3, line 10)",
        "after (x = 2, v = 0), (x = -2, v = 0), on the reading (x = 0, v = 0): the certificate "
        "applies c (stage 'idle', cell 1), but the file applies b (stage 'busy', rule 4, line 15)",
    ]


def test_a_stage_that_is_never_entered_is_compared_by_its_name():
    staying = changed(HYSTERESIS, 0, next="idle")
    assert not differences(law(*staying), law(*staying))
    assert differences(law(*staying), law(*changed(staying, 3, pattern="a")))


def test_what_no_frame_can_compare_is_not_confirmed():
    ours, theirs = (law((when, "a"), (None, "a")) for when in (LINE[0][0], "v < 0"))
    (message,) = differences(ours, theirs)
    assert "not confirmed" in message


def test_a_frames_error_counts_if_the_file_gives_one():
    ours = law(*LINE)
    looser = replace(ours.frames["law"], error=(Fraction(0), Fraction(1, 100)))
    theirs = replace(ours, frames={"law": looser})
    assert not differences(ours, theirs)
    (message,) = differences(ours, replace(theirs, has_inferred_errors=False))
    assert message.endswith("but the file one of 0.01")


def test_a_stop_counts_if_the_file_gives_one():
    problem = plane(objective={"start": "S", "reach": "A"})
    ours = law(("abs(x) < 0.5 and abs(v) < 0.5", "(final)"), (None, "a"), problem=problem)
    comparison = compare_rules(without_proof(ours, problem), law((None, "a"), problem=problem))
    assert comparison.adds_stops
    assert not comparison.differences
    assert_shown(ours, law(("abs(x) < 0.5", "(final)"), (None, "a"), problem=problem), problem)


@pytest.mark.parametrize("moving", ["v > 0", "x + v > 0"], ids=["upright", "in a frame"])
def test_a_stop_beyond_the_target_may_be_left_out(moving):
    problem = plane(objective={"start": "S", "reach": "A"})

    def stopping_from(threshold, last="b"):
        return law((f"x > {threshold}", "(final)"), (moving, "a"), (None, last), problem=problem)

    reduced = without_flaws(problem, stopping_from(0.5))
    assert decide(reduced, (0.75, 0)) == "stop"
    assert decide(reduced, (2, 0)) is None
    comparison = compare_rules(without_proof(reduced, problem), stopping_from(0.5))
    assert comparison.leaves_out
    assert not comparison.differences
    assert differences(reduced, stopping_from(0.6), problem)
    assert differences(reduced, stopping_from(0.5, last="c"), problem)


def test_a_region_counts_even_beyond_the_safe_zone():
    bounded, whole = law(("abs(x) <= 9", "a")), law((None, "a"))
    assert_shown(bounded, whole)
    assert_shown(whole, bounded)


def test_only_the_range_of_an_angle_counts():
    dial = plane(periodic={"x": [0, 360]}, definitions={})
    whole, ranged = (law((when, "a"), problem=dial) for when in (None, "0 <= x <= 360"))
    assert not differences(whole, ranged, dial)
    assert_shown(whole, law(("x >= 360", "b"), (None, "a"), problem=dial), dial)


@pytest.mark.parametrize("path", FORMAT_2[::4], ids=lambda path: path.stem)
def test_a_certificate_is_about_its_own_table(path):
    certificate = read_certificate(path.read_bytes())
    table = read_table(write_table(certificate).decode("utf-8-sig"), certificate.problem)
    assert compare_rules(certificate, table) == ([], False, False)


def random_rules(draw, names):
    def box():
        return tuple(tuple(map(Fraction, sorted(draw.sample(range(4), 2)))) for _ in "xv")

    def some_names():
        return tuple(draw.sample(names, draw.randint(1, len(names))))

    def stage(name):
        rules = tuple(Rule(box(), (draw.choice("ab"),), some_names(), "") for _ in range(3))
        return RuleStage(name, tuple(rule.box for rule in rules), rules)

    return Rules(tuple(map(stage, names)), initial=some_names())


def agree_off_thresholds(ours, theirs):
    readings = list(itertools.product([Fraction(n, 2) for n in (1, 3, 5)], repeat=2))
    pairs = [(ours.initial, theirs.initial)]
    for our_names, their_names in pairs:
        for reading in readings:
            one, other = decide(ours, reading, our_names), decide(theirs, reading, their_names)
            if (one and one.pattern) != (other and other.pattern):
                return False
            if one and (one.next, other.next) not in pairs:
                pairs.append((one.next, other.next))
    return True


def with_one_change(draw, rules, donor):
    place, number = draw.randrange(len(rules.stages)), draw.randrange(3)
    key, stage = draw.choice(["box", "pattern", "next"]), rules.stages[place]
    own = list(stage.rules)
    own[number] = replace(own[number], **{key: getattr(donor.stages[0].rules[0], key)})
    stage = replace(stage, rules=tuple(own), region=tuple(rule.box for rule in own))
    return replace(rules, stages=(*rules.stages[:place], stage, *rules.stages[place + 1 :]))


def renamed(rules):
    def upper(names):
        return tuple(name.upper() for name in names)

    def stage(own):
        moved = tuple(replace(rule, next=upper(rule.next)) for rule in own.rules)
        return replace(own, name=own.name.upper(), rules=moved)

    return Rules(tuple(map(stage, rules.stages)), initial=upper(rules.initial))


def test_random_rules_against_a_walk_over_readings():
    verdicts = set()
    for seed in range(examples(20)):
        draw = random.Random(seed)
        rules = random_rules(draw, ["p", "q"])
        ours = without_shadows(rules)
        assert not any(differences(form.rules, rules) for form in forms_of(PLANE, rules, ()))
        theirs = renamed(with_one_change(draw, rules, random_rules(draw, ["p", "q"])))
        verdicts.add(agrees := agree_off_thresholds(ours, theirs))
        if agrees:
            assert not differences(ours, theirs)
        else:
            assert_shown(ours, theirs)
    assert verdicts == {True, False}


def test_a_stop_that_a_default_rule_hides_is_no_leave_to_stop():
    reach = plane(objective={"start": "A", "reach": "A", "safe": "S"})
    rules = ("abs(x) < 0.5 and abs(v) < 0.5", "(final)"), (None, "a")
    assert_shown(law(*rules, problem=reach), law(*rules[::-1], problem=reach), reach)
