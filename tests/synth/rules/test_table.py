"""The CSV table: what is written reads back exactly, and so does what an engineer types."""

import csv
import io
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify.certificate.document import read_certificate
from certify.certificate.model import Cell, Certificate, Stage
from certify.errors import ProblemError
from certify.reader.text import decode
from certify.sets.boxes import covers
from synth.rules.source import certificate_rules, load_rules
from synth.rules.table import write_table
from synth.rules.table_reader import read_table
from tests.support.certificates import FORMAT_2, trusted, valid_2
from tests.support.examples import examples
from tests.support.problems import box, thermostat

VALID = sorted((Path(__file__).parents[2] / "conformance" / "valid").glob("*.json"))
CLEAN = "x_min,x_max,pattern\n-0.4,0.5,on on\n0.5,0.625,off\n"
RULES = [(box(-0.4, 0.5), ("on", "on")), (box(0.5, 0.625), ("off",))]


def assert_round_trip(certificate):
    data, problem = write_table(certificate), certificate.problem
    read, given = read_table(decode(data), problem), certificate_rules(certificate, problem)
    assert (read.notices, read.initial, read.frames) == ((), certificate.initial, given.frames)
    for ours, theirs in zip(read.stages, given.stages, strict=True):
        assert (ours.name, ours.frame) == (theirs.name, theirs.frame)
        assert [replace(r, place="") for r in ours.rules] == [
            replace(r, place="") for r in theirs.rules
        ]
        assert all(covers(ours.region, part) for part in theirs.region)
        assert all(covers(theirs.region, part) for part in ours.region)
    return data


@pytest.mark.parametrize("path", VALID + FORMAT_2, ids=lambda path: path.stem)
def test_a_certificates_table_reads_back(path):
    assert_round_trip(read_certificate(path.read_bytes()))


def test_the_written_form():
    rule = Cell(box(0, "1/3"), ("on", "=off"), ("end", "a b"), (), ())
    stages = Stage("a b", (box(0, 0.25),), (rule,)), Stage("end", (box("-inf", -1),))
    problem = thermostat(modes={"on": {"u": 1}, "=off": {"u": 0}})
    assert assert_round_trip(Certificate(problem, stages)).decode().splitlines() == [
        "stage,x_min,x_max,pattern,next",
        "a b,0,0.25,(region),",
        'a b,0,(1/3),"on ""=off""",end a b',
        "end,(-inf),-1,(final),",
    ]


@pytest.mark.parametrize(
    "typed", ["x_min,x_max,pattern\n0,1,on\n", "x,z,pattern\n0..1,,on\n"], ids=["none", "blank"]
)
def test_an_unmeasured_state_needs_no_bounds(typed):
    problem = trusted(valid_2("unmeasured-state")).certificate.problem
    assert read_table(typed, problem).stages[0].rules[0].box == (*box(0, 1), *box("-inf", "inf"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (",,,(initial),\n", "lists stages under 'next'"),
        ("a,0,1,(initial),a\n", "has no stage or bounds"),
        (",,,initial,a\n", r"must be \(initial\), not 'initial'"),
        (",,,(initial),b\n", "unknown stage 'b'"),
        (",,,(initial),a\n,,,(Initial),a\n", "a second"),
    ],
)
def test_a_bad_row_of_initial_stages(rows, message):
    with pytest.raises(ProblemError, match=message) as caught:
        read_table(f"stage,x_min,x_max,pattern,next\na,0,1,on,a\n{rows}", thermostat())
    assert caught.value.line == 2 + rows.count("\n")


HOSTILE = ["a", "b", "a b", "a,b", "a*2", "=1+1", "-1", "+x", "@x", "#", '"', '"a"', "(final)", " ",
           "(region)", "(initial)", "initial",
           "a;=b", "\t=1", "a\r\nb", "\x1b[2J", "\u202e", "1", "1e3", "TRUE", "Mar1",
           "pattern", "−", "-", "\\", "\0", "\ufeff", "->", "stage", "sep=;", "𝒳"]  # fmt: skip
LABELS = st.lists(
    st.sampled_from(HOSTILE) | st.text(min_size=1), min_size=1, max_size=4, unique=True
)
STATES = st.sampled_from(["x", "X", "x_min", "x_max", "pattern", "stage", "next", "min", "θ", "id"])
ENDS = st.fractions(max_denominator=9) | st.sampled_from(box("1.234", "1e-30")[0])


@settings(max_examples=examples(50))
@given(LABELS, LABELS, st.lists(STATES, min_size=1, max_size=3, unique=True), st.data())
def test_hostile_labels_read_back_and_stay_text(modes, names, states, data):
    boxes = st.tuples(*[st.tuples(ENDS, ENDS).map(sorted).map(tuple)] * len(states))
    cells = st.builds(
        Cell,
        boxes,
        st.lists(st.sampled_from(modes), min_size=1, max_size=3).map(tuple),
        st.lists(st.sampled_from(names), min_size=1, unique=True).map(tuple),
        st.just(()),
        st.just(()),
    )
    stages = tuple(
        Stage(name, (data.draw(boxes),), tuple(data.draw(st.lists(cells, max_size=2))))
        for name in names
    )
    problem = replace(thermostat(), states=tuple(states), modes={mode: {} for mode in modes})
    initial = data.draw(st.none() | st.permutations(names).map(tuple))
    text = decode(assert_round_trip(Certificate(problem, stages, initial=initial)))
    assert ";" not in text
    assert text.replace("\n", "").isprintable()
    for cell in (cell for row in csv.reader(io.StringIO(text)) for cell in row):
        assert not cell.startswith(tuple("=+-@")) or re.fullmatch(r"-[0-9.e-]+", cell)


@pytest.fixture
def load(tmp_path):
    def load(content, problem=None):
        path = tmp_path / "rules.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_rules(path, problem or thermostat())

    return load


@pytest.mark.parametrize(
    "typed",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        ("Règles à 20 °C\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r").replace("-", "−"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "|"),
        CLEAN.replace("x_min,x_max", "From,To").replace("on on", '"on, on" '),
        "```csv\n" + CLEAN.replace("-0.4", "－０．４") + "```\n",
        'The 5" heater,,\nMode,draft\n\n' + CLEAN.replace("\n", "\n,,\n\n") + "# the end\n",
        CLEAN.replace("\n", ",,\n"),
        ",,,\n," + CLEAN.replace("\n", "\n,"),
        CLEAN.replace("\n0.5", "\nx_min,x_max,pattern\n0.5"),
        CLEAN.replace("x_min,x_max,pattern", "X_MIN,X_Max,PATTERN"),
        CLEAN.replace("x_min,x_max,pattern", "x low,x (high),Modes"),
        CLEAN.replace("x_min,x_max", "min(x),xmax"),
        CLEAN.replace("x_min,x_max", "x.lo,upper x"),
        CLEAN.replace("on on", '"(on, on)"'),
        CLEAN.replace("on on", "on -> on"),
        CLEAN.replace("on on", "on;on"),
        CLEAN.replace("on on", "on×2"),
        CLEAN.replace("on on", '"[""on"", ""on""]"'),
        CLEAN.replace("-0.4", "-2/5").replace("0.625", "6.25×10⁻¹"),
        '"x_min","x_max","pattern"\n"-0,4","0,5","on on"\n"0,5","0,625","off"\n',
        "Rule,pattern,x_max,x_min,Comment\n#1,on on,.5,-.4,too cold\n#2,off,6.25E-01,+0.5\n",
        'x,pattern\n"[-0.4, 0.5]",on on\n0.5..0.625,off\n',
        "stage,x_min,x_max,pattern,next\nR,-0.4,0.5,on on,\n,0.5,0.625,off,R\n",
        "stage,x_min,x_max,pattern,next\n,-0.4,0.5,on on,\n,0.5,0.625,off,\n",
        "x_min,x_max,pattern,next\n-0.4,0.5,on on,R\n0.5,0.625,off,R\n",
    ],
    ids=lambda typed: ascii(typed)[:30],
)
def test_each_form_gives_the_clean_rules(load, typed):
    (stage,) = load(typed).stages
    assert [(rule.box, rule.pattern) for rule in stage.rules] == RULES
    assert {rule.next for rule in stage.rules} == {(stage.name,)}
    assert stage.region == (box(-0.4, 0.625),)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("", "no header row"),
        (CLEAN[20:], "no header row"),
        (CLEAN[:20], "no rules below"),
        (CLEAN.replace("x_max", "x_mxa"), "line 1: unknown column 'x_mxa'; did you mean 'x_max'?"),
        (CLEAN.replace("x_max", "x_max (mV)"), "unknown column"),
        (CLEAN.replace("x_max", "x_low"), "are one column"),
        (CLEAN.replace("x_max", "note"), "needs the columns x_min and x_max"),
        (CLEAN.replace("pattern", "pattern,nxet"), "did you mean 'next'?"),
        (CLEAN.replace("off", "of"), "line 3: pattern: unknown mode 'of'; did you mean 'off'?"),
        (CLEAN.replace("on on", "onon"), "unknown mode 'onon'"),
        (CLEAN.replace("on on", "(on off)*2"), "unknown mode"),
        (CLEAN.replace("on on", "on*9999999"), "over 100,000 modes"),
        (CLEAN.replace("off", ""), "at least one mode"),
        (CLEAN.replace("on on", "on,on"), "line 2: the row has more cells"),
        (CLEAN.replace("on on", "on,on").replace("pattern", "pattern,note"), "more cells"),
        (CLEAN.replace(".", ","), "more cells"),
        (CLEAN.replace("on on", '"on on'), "line 2: the quotation marks"),
        (CLEAN.replace("-0.4", "0.7"), "line 2: x: the interval from 0.7 to 0.5 is reversed"),
        (CLEAN.replace("-0.4", ""), "the bound is missing"),
        (CLEAN.replace("-0.4", "nan"), "not an exact number"),
        (CLEAN.replace("-0.4", "-pi"), "not an exact number"),
        (CLEAN.replace("-0.4", "(0.4)"), "accountant"),
        (CLEAN.replace("-0.4", "1/2/2024"), "not an exact number"),
        (CLEAN.replace("-0.4", "2024-01-02"), "not an exact number"),
        (CLEAN.replace("-0.4", "-1e9999"), "beyond"),
        (CLEAN.replace("0.625", '"1,250"'), "thousands separator"),
        (CLEAN.replace("0.625", '"1,250.5"'), "thousands separator"),
        ("x_min;x_max;pattern\n0,5;1.250;on\n", "thousands separator"),
        ('x,pattern\n"(0, 1]",on\n', "closed interval"),
        ("stage,x,pattern,next\nR,0..1,on,RR\n", "next: unknown stage 'RR'; did you mean 'R'?"),
        ("stage,x,pattern\n,0..1,on\nR,0..1,on\n", "must name its stage"),
        ("stage,x,pattern\nR,0..1,on\nR,0..1,(final)\n", "both (final) rows and others"),
        ("stage,x,pattern\nR,0..1,(region)\n", "has no rules"),
        ("x,pattern,next\n0..1,on,R\n0..1,on,S\n", "add the column 'stage'"),
        ("x,pattern,next\n0.4..0.6,on,off\n", "next: unknown stage 'off'"),
        ("stage,x,pattern\nR,0..1,on\n#R,1..2,off\n", "line 3: stage: delete a rule"),
        ('{"format": "switchcert/1"', "not a JSON certificate"),
    ],
    ids=lambda text: text[-25:],
)
def test_what_is_wrong_or_ambiguous_is_refused(load, typed, words):
    with pytest.raises(ProblemError, match=re.escape(words)) as caught:
        load(typed)
    assert caught.value.file.endswith("rules.csv")


def test_a_pattern_with_two_readings_is_refused(load):
    problem = thermostat(modes={label: {"u": 1} for label in ("on", "on on", "off")})
    with pytest.raises(ProblemError, match="two ways"):
        load(CLEAN, problem)


def test_labels_of_inputs_hold_commas(load):
    problem = thermostat(modes=None, inputs={"u": [-1, 1], "w": [0]}, dynamics={"x": "u + w + d"})
    (stage,) = load("x;pattern\n0..1;u=−1,w=0,u=1,w=0\n", problem).stages
    assert stage.rules[0].pattern == ("u=-1,w=0", "u=1,w=0")


def test_states_that_differ_by_case(load):
    problem = replace(thermostat(), states=("T", "t"))
    (stage,) = load("t MIN,t MAX,T MIN,T MAX,pattern\n0,1,2,3,on\n", problem).stages
    assert stage.rules[0].box == box(2, 3, 0, 1)


def test_next_defaults_to_the_stages_below(load):
    rules = load("stage,x,pattern\nA,0..1,on\nB,0..1,on\nC,0..1,on\n")
    assert ["".join(stage.rules[0].next) for stage in rules.stages] == ["BCA", "CAB", "ABC"]
    assert len(rules.notices) == 1


def test_stages_are_the_zones_where_only_next_is_given(load):
    problem = thermostat(zones={"A": [0, 1], "B": [2, 3]}, objective={"visit": ["A", "B"]})
    rules = load("x,pattern,next\n0..1,on,B\n2..3,off,A\n", problem)
    assert [(s.name, s.rules[0].next) for s in rules.stages] == [("A", ("B",)), ("B", ("A",))]


@pytest.mark.parametrize("typed", ["x,pattern\n0..1,on\n", "x,pattern,next\n0..1,on,B\n"])
def test_a_table_for_reach_stops_in_the_target(load, typed):
    problem = thermostat(
        zones={"A": [0, 1], "B": [2, 3]},
        sensor_error={"x": 0.1},
        objective={"start": "A", "reach": "B"},
    )
    stop, table = load(typed, problem).stages
    assert (stop.name, stop.region, stop.rules) == ("B", (box(2.1, 2.9),), ())
    assert table.rules[0].next[0] == "B"


def test_a_certificate_must_fit_the_problem():
    cell = Cell(box(0, 1, 2, 3), ("on",), ("R",), (), ())
    problem = replace(thermostat(), states=("x", "y"))

    def rules(cell, states=("y", "x")):
        certificate = Certificate(problem, (Stage("R", (box(0, 1, 2, 3),), (cell,)),))
        return certificate_rules(certificate, replace(problem, states=states))

    assert rules(cell).stages[0].rules[0].box == box(2, 3, 0, 1)
    with pytest.raises(ProblemError, match="the rules read the states x, y"):
        rules(cell, ("x", "z"))
    for change in {"pattern": ("up",)}, {"pattern": ()}, {"next": ("S",)}, {"box": box(0, 1)}:
        with pytest.raises(ProblemError, match="stage 'R', cell 0"):
            rules(replace(cell, **change))


@pytest.mark.parametrize(
    ("stray", "first", "notice"),
    [
        ("warm\u00a0up", "", "the stage 'warm\\xa0up'; did you mean 'warm up'?"),
        ("warm upp", ",,,(initial),warm up\n", "the stage 'warm upp'"),
        ("begin", "", None),  # the controller may begin in any stage
    ],
)
def test_a_row_whose_stage_nothing_leads_to_gets_a_notice(stray, first, notice):
    rows = f"warm up,0.4,0.5,on,warm up\n{stray},0.5,0.6,off,warm up\n{first}"
    notices = read_table("stage,x_min,x_max,pattern,next\n" + rows, thermostat()).notices
    assert notices == ((f"line 3: no row leads to {notice}",) if notice else ())
