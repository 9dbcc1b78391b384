"""Proving a given controller: the checker verifies the result, and it acts as the rules do."""

import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify import deadline
from certify.certificate.document import read_certificate
from certify.reader.problem import build_problem
from certify.sets.boxes import meets
from synth.gate import verify
from synth.rules.findings import NotProvedError
from synth.rules.recertify import recertify
from synth.rules.source import certificate_rules
from synth.rules.table import write_table
from synth.rules.table_reader import read_table
from tests.support.problems import box, thermostat

pytestmark = pytest.mark.usefixtures("little_effort")

VALID = Path(__file__).parents[2] / "conformance" / "valid"
TABLE = "0.4..0.5,on", "0.5..0.6,off"


def rules_of(problem, *rows, header="x,pattern"):
    return read_table("\n".join([header, *rows]), problem)


def proved(problem, *rows, **header):
    result = recertify(problem, rules_of(problem, *rows, **header))
    verify(result.certificate)
    return result


def findings(problem, *rows, **header):
    with pytest.raises(NotProvedError) as caught:
        recertify(problem, rules_of(problem, *rows, **header))
    return caught.value.findings


def walker(zones, objective, **changes):
    """Moves by one, left or right, in each period."""
    modes = {"left": {"x": -1}, "right": {"x": 1}, "stay": {"x": 0}}
    data = {"states": "x", "period": 1, "modes": modes, "zones": zones, "objective": objective}
    return build_problem(data | changes)


def decide(stages, names, x):
    """The format's rule, for the stages of a certificate or of a table."""
    point = ((x, x),)
    by_name = {stage.name: stage for stage in stages}
    stage = next(by_name[n] for n in names if any(meets(b, point) for b in by_name[n].region))
    cells = stage.cells if hasattr(stage, "cells") else stage.rules
    return next(cell for cell in cells if meets(cell.box, point)) if cells else None


def assert_same_runs(rules, certificate, starts, move):
    for x in starts:
        ours, theirs = [s.name for s in certificate.stages], [s.name for s in rules.stages]
        for _ in range(25):
            cell, rule = decide(certificate.stages, ours, x), decide(rules.stages, theirs, x)
            assert (cell and cell.pattern) == (rule and rule.pattern)
            if cell is None:
                break
            ours, theirs = cell.next, rule.next
            for mode in cell.pattern:
                x = move(x, mode)


@pytest.mark.parametrize(
    "name",
    ["thermostat", "two-zones-and-a-waypoint", "reach-once", "reach-with-sensor-error",
     "sensor-error", "pinwheel-cover", "post-across-two-boxes", "a-single-point"],
)  # fmt: skip
def test_an_unchanged_plant_keeps_its_controller(name):
    old = read_certificate((VALID / f"{name}.json").read_bytes())
    new, notices, _ = recertify(old.problem, certificate_rules(old, old.problem))
    verify(new)

    def controller(certificate):
        return [
            (stage.name, stage.region, [(c.box, c.pattern, c.next) for c in stage.cells])
            for stage in certificate.stages
        ]

    assert (controller(new), notices) == (controller(old), ())


def test_a_changed_plant_names_just_the_rules_that_fail():
    assert proved(thermostat(dynamics={"x": "1.2*u - x + d"}), *TABLE).notices == ()
    ((rule, cause),) = findings(thermostat(dynamics={"x": "1.6*u - x + d"}), *TABLE)
    assert rule == "stage 'table', line 2 (x in [0.4, 0.5]; pattern on)"
    assert "for which the controller has no rule: x in [0.6, 0.60" in cause


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"zones": {"R": [0.4, 0.6], "S": [0.41, 0.8]}}, "may not be all safe"),
        ({"dynamics": {"x": "u - x + d + 0*log(x - 0.45)"}}, "log(x - 0.45)"),
        (
            {"zones": {"R": [0.4, 0.6], "B": [0, 0.4]}, "objective": {"visit": "R", "avoid": "B"}},
            "may touch 'B'",
        ),
        ({"sensor_error": {"x": 0.001}}, "has no rule: x in [0.399, 0.4]"),
    ],
)
def test_each_cause_is_told(changes, words):
    assert words in findings(thermostat(**changes), *TABLE)[0].cause


def test_a_gap_in_the_table_is_named():
    first = findings(thermostat(), "0.4..0.5,on", "0.51..0.6,off")[0]
    assert first.subject == "the start"
    assert first.cause.endswith("has no rule: x in [0.5, 0.51]")


def test_a_rule_has_parts_where_its_whole_box_wraps():
    # The image of the square is a diamond inside the cross, but the box around it is not.
    problem = build_problem(
        {
            "states": ["x", "y"],
            "period": 0.7854,
            "modes": {"turn": {"x": "-y", "y": "x"}},
            "zones": {"A": [[-1, 1], [-1, 1]], "B": [[[-2, 2], [-1, 1]], [[-1, 1], [-2, 2]]]},
            "objective": {"start": "A", "reach": "B"},
        }
    )
    rows = "go,-1..1,-1..1,turn,end", "end,-2..2,-1..1,(final)", "end,-1..1,-2..2,(final)"
    go, _ = proved(problem, *rows, header="stage,x,y,pattern,next").certificate.stages
    (cell,) = go.cells
    assert len(cell.parts) > 1
    assert (cell.box, cell.pattern, cell.next) == (box(-1, 1, -1, 1), ("turn",), ("end",))


def test_a_rule_counts_only_where_no_earlier_one_applies():
    result = proved(thermostat(), "0.4..0.5,on", "0.4..0.6,off", "0.4..0.6,on on on on on")
    assert [cell.box for cell in result.certificate.stages[0].cells] == [
        box(0.4, 0.5),
        box(0.5, 0.6),
    ]
    assert result.notices == (
        "stage 'table', line 4 is left out: earlier rules take all its readings",
    )


@pytest.mark.parametrize("objective", [{"visit": "R", "safe": "S"}, {"visit": "R"}])
def test_unbounded_rules_stand_as_they_are(objective):
    (stage,) = proved(
        thermostat(objective=objective), "-inf..0.5,on", "0.5..inf,off"
    ).certificate.stages
    assert [cell.box for cell in stage.cells] == [box("-inf", 0.5), box(0.5, "inf")]


def test_a_hysteresis_under_noise_keeps_its_four_rules_and_is_exported_back():
    problem = thermostat(
        period=0.02, sensor_error={"x": 0.02}, objective={"visit": "R", "safe": "S"}
    )
    rows = (
        "idle,0.46..inf,off,idle",
        "idle,-inf..0.46,on,heating",
        "heating,-inf..0.54,on,heating",
        "heating,0.54..inf,off,idle",
    )
    certificate, notices, _ = proved(problem, *rows, **CHAIN_HEADER)
    given, back = rules_of(problem, *rows, **CHAIN_HEADER), write_table(certificate).decode()
    assert (read_table(back, problem).stages, certificate.initial) == (given.stages, None)
    assert notices == ()


def test_a_stage_is_copied_only_if_its_shadow_must_depend_on_the_way_there():
    # From `a`, the stage `b` takes what `c` would fail on. From the start, `c` has all its region.
    rows = [
        ",,(initial),c",
        "c,0..0.5,right,a",
        "c,2..3,right*9,end",
        "c,0.5..2,left,end",
        "a,0.9..1.6,right,b c",
        "b,1.9..3,right,end",
        "end,2.5..4,(final),",
    ]
    problem = walker({"A": [0.1, 0.4], "B": [2.5, 4]}, {"start": "A", "reach": "B"})
    certificate, (notice,), _ = proved(problem, *rows, **CHAIN_HEADER)
    assert [stage.name for stage in certificate.stages] == ["c", "c.2", "a", "b", "end"]
    assert "copies of 'c'" in notice


def test_zones_may_end_between_the_points_of_the_lattice():
    zones = {"A": ["1/3", "2/3"], "B": ["7/3", "10/3"]}
    rows = "go,1/3..9,right,end go", "end,7/3..10/3,(final)"
    proved(
        walker(zones, {"start": "A", "reach": "B"}, modes={"right": {"x": 1.1}}),
        *rows,
        **CHAIN_HEADER,
    )


def test_when_time_runs_out_the_findings_say_where_the_proof_was_lost(monkeypatch):
    def progress(text):
        if text.startswith("cutting"):
            monkeypatch.setattr(deadline, "seconds_left", lambda: -1)

    problem = thermostat()
    with pytest.raises(NotProvedError, match=r"line 2 .* may leave 'S'") as caught:
        recertify(problem, rules_of(problem, "-inf..inf,on"), effort=math.inf, progress=progress)
    assert caught.value.is_out_of_time


def test_a_table_with_no_stages_shuttles_between_two_zones():
    problem = walker({"A": [0, 1], "B": [3, 4]}, {"visit": ["A", "B"]}, modes={
        "up": {"x": "3.5 - x"}, "down": {"x": "0.5 - x"}})  # fmt: skip
    stages = proved(problem, "0..0.5,up*3", "3..4,down*3", "0.5..1,up*4").certificate.stages
    assert [len(stage.cells) for stage in stages] == [3]
    ((rule, cause),) = findings(problem, "0..1,down", "3..4,down*3")
    assert "line 2" in rule
    assert "never begin a pattern in 'B'" in cause


def test_one_rule_that_reaches_the_target_in_many_turns():
    problem = walker({"A": [0, 1], "B": [8, 12]}, {"start": "A", "reach": "B"})
    certificate = proved(problem, "0..9,right").certificate
    starts = [Fraction(n, 4) for n in range(5)]
    assert_same_runs(rules_of(problem, "0..9,right"), certificate, starts, lambda x, _: x + 1)
    assert "never stop in 'B'" in findings(problem, "0..4,right", "4..9,left")[0].cause


def test_a_failing_rule_that_no_run_comes_to_stands_with_no_parts():
    (stage,) = proved(thermostat(), *TABLE, "0.7..0.9,on").certificate.stages
    assert [len(cell.parts) for cell in stage.cells] == [1, 1, 0]


def test_what_is_left_out_of_a_region_does_not_pass_to_a_later_stage():
    rows = "p,0.4..0.6,(region),", "p,0.4..0.5,on,p q", "q,0.4..0.6,off,p q"
    assert "the region has no rule here" in findings(thermostat(), *rows, **CHAIN_HEADER)[-1].cause
    spare = "p,0.3..0.9,(region),", *(f"p,{row},p" for row in TABLE)
    certificate, (notice,), _ = proved(thermostat(), *spare, **CHAIN_HEADER)
    assert certificate.stages[0].region == (box(0.4, 0.6),)
    assert "have no rule; no run comes to them" in notice


CHAIN = [f"w{n},{n - n / 100}..{n + 0.5 + n / 100},right,w{n + 1}" for n in range(8)]
CHAIN_HEADER = {"header": "stage,x,pattern,next"}


def test_tight_waypoints_are_proved_on_the_part_that_is_reached():
    def drifting(speed):
        zones = {"A": [0.1, 0.4], "B": [7, 9]}
        return walker(zones, {"start": "A", "reach": "B"}, modes={"right": {"x": speed}})

    rows = *CHAIN, "w8,7.92..8.58,(final)"
    problem = drifting(1.019)  # every whole region now overshoots the next
    certificate, notices, _ = proved(problem, *rows, **CHAIN_HEADER)
    assert notices == ()
    starts = [Fraction(n, 10) for n in (1, 2, 4)]
    rules = rules_of(problem, *rows, **CHAIN_HEADER)
    assert_same_runs(rules, certificate, starts, lambda x, _: x + Fraction("1.019"))
    assert "has no rule" in findings(drifting(1.04), *rows, **CHAIN_HEADER)[0].cause


def test_a_final_stage_must_be_in_the_changed_target():
    rows = "go,0..1,right*3,end", "end,2..5,(final)"
    objective = {"start": "A", "reach": "B"}
    result = proved(walker({"A": [0, 1], "B": [2.5, 4.5]}, objective), *rows, **CHAIN_HEADER)
    assert result.certificate.stages[1].region == (box(2.5, 4.5),)
    shifted = walker({"A": [0, 1], "B": [3.5, 5]}, objective)
    assert "the controller stops" in findings(shifted, *rows, **CHAIN_HEADER)[-1].cause
    for_ever = walker({"A": [0, 1]}, {"visit": "A"})
    assert "for ever" in findings(for_ever, *rows, **CHAIN_HEADER)[0].cause


def test_an_inferred_stop_keeps_clear_of_obstacles():
    zones = {"A": [0, 1], "B": [2.5, "inf"], "wall": [5, 6], "S": [-1, 9]}
    proved(
        walker(zones, {"start": "A", "reach": "B", "avoid": "wall", "safe": "S"}), "0..1,right*3"
    )


def test_a_hole_in_a_region_is_named():
    old = read_certificate((VALID / "thermostat.json").read_bytes())
    holed = replace(old, stages=(replace(old.stages[0], cells=old.stages[0].cells[:1]),))
    with pytest.raises(NotProvedError, match=r"0.6\]\): the region has no rule here"):
        recertify(old.problem, certificate_rules(holed, old.problem))


def test_whatever_is_proved_is_verified_and_acts_as_the_table():
    grid = st.integers(2, 18).map(lambda n: n / 20)
    patterns = st.sampled_from(["on", "off", "on on", "off off", "on off"])
    row = st.tuples(st.sampled_from("PQ"), st.tuples(grid, grid).map(sorted), patterns)
    objectives = [{"visit": "R", "start": "A"}, {"start": "A", "reach": "R", "safe": "S"}]
    outcomes = []

    @settings(max_examples=60)
    @given(st.lists(row, max_size=4), st.sampled_from(objectives), st.sampled_from([0, 0.01]))
    def run(rows, objective, error):
        problem = thermostat(
            period=0.2,
            zones={"A": [0.25, 0.4], "R": [0.45, 0.7], "S": [0.1, 0.9]},
            objective=objective,
            sensor_error={"x": error},
        )
        rows = [*rows, ("P", (0.1, 0.55), "on"), ("P", (0.5, 0.9), "off")]
        lines = [f"{stage},{low}..{high},{pattern}" for stage, (low, high), pattern in rows]
        rules = rules_of(problem, *lines, header="stage,x,pattern")
        try:
            certificate = recertify(problem, rules).certificate
        except NotProvedError as failure:
            assert failure.findings
            outcomes.append(False)
            return
        outcomes.append(True)
        verify(certificate)
        decay = Fraction(math.exp(-0.2))
        starts = [Fraction(n, 40) for n in range(10, 17)]
        assert_same_runs(
            rules, certificate, starts, lambda x, m: (m == "on") * (1 - decay) + x * decay
        )

    run()
    assert outcomes.count(True) >= 20
    assert False in outcomes
