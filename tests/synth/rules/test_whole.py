"""Tables with large targets and many rules. Small thresholds stand in for large tables."""

from fractions import Fraction

import pytest

from certify.reader.problem import build_problem
from synth.gate import verify
from synth.parallel.workers import open_workers
from synth.rules import whole
from synth.rules.findings import NotProvedError
from synth.rules.recertify import recertify
from synth.rules.table_reader import read_table

pytestmark = pytest.mark.usefixtures("little_effort")

COUNT = 20


def plant(gain="0.1", top=COUNT):
    """Drawn toward the middle of [0, COUNT], with every kind of uncertainty."""
    return build_problem(
        {
            "states": ["x"],
            "period": 1,
            "dynamics": {"x": f"u - k*{gain}*(x - 10) + 0.01*sin(x) + w"},
            "modes": {"up": {"u": 0.5}, "down": {"u": -0.5}},
            "parameters": {"k": [0.99, 1.01]},
            "disturbances": {"w": [-0.01, 0.01]},
            "sensor_error": {"x": 0.01},
            "zones": {"A": [[1, 19]], "R": [[-1, COUNT + 1]], "S": [[-1, top + 1]]},
            "objective": {"start": "A", "visit": "R", "safe": "S"},
        }
    )


def table(problem):
    """Its region is given box by box, and its patterns have two lengths."""
    rows = [f"{k}..{k + 1},(region)" for k in range(COUNT)]
    rows += [f"{k}..{k + 1},{'up' if k < 10 else 'down'}*{1 + k % 2}" for k in range(COUNT)]
    return read_table("\n".join(["x,pattern", *rows]), problem)


def outcome(problem, **options):
    try:
        certificate = recertify(problem, table(problem), **options).certificate
    except NotProvedError as error:
        return [finding.subject for finding in error.findings]
    verify(certificate)
    return [(cell.box, cell.pattern, cell.next) for s in certificate.stages for cell in s.cells]


@pytest.mark.parametrize("thresholds", [["LARGE_TARGET"], ["MANY_RULES", "LARGE_TARGET"]])
@pytest.mark.parametrize(
    ("problem", "is_proved"),
    [(plant(), True), (plant("-0.052"), True), (plant("-0.2"), False), (plant(top=17), False)],
    ids=["with room", "barely", "leaves the region", "unsafe"],
)
def test_the_short_cuts_change_no_outcome(monkeypatch, problem, is_proved, thresholds):
    expected = outcome(problem)
    assert isinstance(expected[0], tuple) == is_proved
    for name in thresholds:
        monkeypatch.setattr(whole, name, 2)
    assert outcome(problem) == expected


def test_many_rules_share_flows(monkeypatch):
    monkeypatch.setattr(whole, "MANY_RULES", 2)
    monkeypatch.setattr(whole, "prove_cell", lambda *_, **__: pytest.fail("a flow of its own"))
    boxes = [box for box, _, _ in outcome(plant())]
    assert boxes == [((Fraction(k), Fraction(k + 1)),) for k in range(COUNT)]


def test_workers_give_the_same_certificate(monkeypatch):
    monkeypatch.setattr(whole, "MANY_RULES", 2)
    problem = plant()
    with open_workers(2) as workers:
        spread = recertify(problem, table(problem), workers=workers)
    assert spread == recertify(problem, table(problem))


def test_a_post_does_not_end_on_a_seam_of_its_target(monkeypatch):
    monkeypatch.setattr(whole, "MANY_RULES", 2)
    problem = build_problem(
        {"states": ["x"], "period": 1, "modes": {"on": {"x": 1}}}
        | {"zones": {"A": [[0, 2]], "G": [[0, 9]]}, "objective": {"start": "A", "reach": "G"}}
    )
    # The first pattern ends in [1, 2]: on the seam, and too near the top for a wider guess.
    rows = ["go,0..1,on", "go,0.1..1,on", "go,1..2,on*4", "G,0..1,(final)", "G,1..2.01,(final)"]
    rules = read_table(
        "\n".join(
            [
                "stage,x,pattern,next",
                *(f"{row},{'G' * row.startswith('go')}" for row in rows),
                "G,4..9,(final),",
            ]
        ),
        problem,
    )
    ((low, _),) = recertify(problem, rules).certificate.stages[0].cells[0].post
    assert low < 1
