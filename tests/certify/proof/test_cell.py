import dataclasses
import math
import pickle
import random
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import checker
from certify.certificate.document import write_certificate
from certify.certificate.model import Cell, Certificate, Stage
from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.model.problem import Objective
from certify.proof.cell import Miss, Proof, prove_cell
from certify.sets.boxes import covers, holds, hull, meets, widen
from certify.sets.numbers import spell
from synth.examples import open_problem
from tests.support.plants import box, escapes, follow, plant, run, widths
from tests.support.random_plants import cases, sums


def everywhere(problem):
    return (((-math.inf, math.inf),) * len(problem.states),)


def task(problem, start, target=None, safe=None, avoid=None):
    """The problem of getting from a box into a zone."""
    zones = {"A": (start,), "B": target or everywhere(problem), "S": safe, "O": avoid}
    goal = Objective(("A",), (), "B", "S" if safe else None, ("O",) if avoid else ())
    return dataclasses.replace(problem, zones={k: z for k, z in zones.items() if z}, objective=goal)


def prove(problem, pattern, **options):
    (start,), target = problem.zones["A"], problem.zones["B"]
    return prove_cell(Integrator(problem), start, tuple(pattern), target, **options)


def assert_confirmed(problem, pattern, proof):
    """By the checker, as far as the claims of this one cell go."""
    assert isinstance(proof, Proof), proof
    cell = Cell(problem.zones["A"][0], tuple(pattern), ("B",), proof.tube, proof.post)
    stages = Stage("A", problem.zones["A"], (cell,)), Stage("B", problem.zones["B"])
    report = checker.check(write_certificate(Certificate(problem, stages)))
    assert report.verdict != "MALFORMED", report.failures
    assert not [failure for failure in report.failures if failure.cell is not None]


def test_the_stored_boxes_are_short_informative_and_confirmed():
    start, pattern = box((-0.69, -0.64), (1, 1.06)), ("K2", "K4", "K1")
    example = open_problem("polynomial")
    problem = task(example, start, example.zones["R1"], example.safe_zone, example.obstacles)
    proof = prove(problem, pattern)
    assert_confirmed(problem, pattern, proof)
    assert [len(period) for period in proof.tube] == [1, 1, 1]
    _, post = follow(Integrator(problem), start, pattern)
    assert all(1.05 < a / b < 1.2 for a, b in zip(widths(proof.post), widths(post), strict=True))
    stored = [proof.post, *(piece for period in proof.tube for piece in period)]
    assert max(len(spell(end)) for piece in stored for side in piece for end in side) <= 7
    assert pickle.loads(pickle.dumps(proof)) == proof


def test_a_tight_post_has_little_slack_and_a_still_axis_none():
    problem = task(plant(0.1, {"x": "1 - x", "y": "0", "z": "1"}), box((0, 1), ("1/3", 1), 0))
    proof = prove(problem, "mm", tight=True)
    assert_confirmed(problem, "mm", proof)
    assert 1.004 < widths(proof.post)[0] / math.exp(-0.2) < 1.015
    assert proof.post[1] == (Fraction(1, 3), 1)
    assert 0 < widths(proof.post)[2] < 1e-6


def test_the_sensor_error_widens_the_start_and_the_post():
    sensed = plant(1, {"x": "1"}, sensor_error={"x": 0.1})
    problem = task(sensed, box((0, 1)), (box((0.79, 2.21)),))
    proof = prove(problem, "m")
    assert_confirmed(problem, "m", proof)
    assert holds(box((0.89, 2.11)), proof.post)
    assert holds(proof.post, box((0.9, 2.1)))
    miss = prove(task(sensed, box((0, 1)), (box((0.81, 3)),)), "m")
    assert (miss.cause, miss.axis, miss.amount) == ("target", 0, pytest.approx(0.01))


@pytest.mark.parametrize(
    ("zones", "cause", "amount", "period"),
    [
        ({"safe": (box((-1, 2.5), (-9, 9)),)}, "safe", 0.5, 1),
        ({"avoid": (box((2.75, 9), (-9, 9)),)}, "obstacle", 0.25, 1),
        ({"avoid": (box((-9, 0), (-9, 9)),)}, "obstacle", 0, 0),
        ({"target": (box((0, 3.75), (-9, 9)),)}, "target", 0.25, 2),
        ({"target": (box((0, 3.5), (-9, 9)), box((3.5, 3.9), (-9, 9)))}, "target", 0.1, 2),
        ({"target": (box((20, 21), (-9, 9)), box((10, 11), (-9, 9)))}, "target", 7, 2),
    ],
)
def test_a_miss_tells_its_cause_and_size(zones, cause, amount, period):
    miss = prove(task(plant(1, {"x": "1", "y": "0"}), box((0, 1), (0, 1)), **zones), "mmm")
    assert (miss.cause, miss.axis, miss.period) == (cause, 0, period)
    assert miss.amount == pytest.approx(amount, abs=1e-6)
    assert " in x " in miss.detail
    assert pickle.loads(pickle.dumps(miss)) == miss


def test_a_blow_up_is_a_miss():
    miss = prove(task(plant(0.6, {"x": "x^2"}), box((0.9, 1))), "mm")
    assert (miss.cause, miss.amount, miss.axis, miss.period) == ("enclosure", 0, None, 1)
    assert "x^2" in miss.detail


def test_a_target_may_be_a_union_but_must_have_no_gap():
    still, start = plant(1, {"x": "0", "y": "-y"}), box((0, 1), (0, 1))
    tiles = [
        box((f"{i}/9", f"{i + 1}/9"), (f"{j}/9", f"{j + 1}/9"))
        for i in range(9)
        for j in range(-1, 4)
    ]
    problem = task(still, start, tuple(tiles))
    assert_confirmed(problem, "m", prove(problem, "m"))
    (low, high), other = tiles[22]
    tiles[22] = (low + Fraction(1, 10**30), high), other
    assert prove(task(still, start, tuple(tiles)), "m").cause == "target"


@pytest.mark.parametrize("speed", ["1", "1 + y^2/100"])
def test_only_the_period_that_passes_a_corner_is_sliced(speed):
    problem = plant(1, {"x": speed, "y": "1"})
    problem = task(problem, box((0, 0.1), (0, 0.1)), avoid=(box((1.75, 3), (0, 1.5)),))
    assert prove(problem, "mmm", effort=0).cause == "obstacle"
    proof = prove(problem, "mmm")
    assert_confirmed(problem, "mmm", proof)
    assert [len(period) > 1 for period in proof.tube] == [False, True, False]


def test_a_narrow_margin_is_won_by_refining():
    problem = task(plant(1, {"x": "-x^3"}), box((0.5, 1.5)), (box((0.38, 0.67)),))
    assert prove(problem, "m", effort=0).cause == "target"
    assert_confirmed(problem, "m", prove(problem, "m"))


def test_a_hopeless_miss_is_not_refined(monkeypatch):
    problem = task(plant(0.1, {"x": "-x^3"}), box((0.5, 0.6)), (box((0, 0.4)),))
    integrator, calls = Integrator(problem), []
    advance = integrator.advance
    monkeypatch.setattr(integrator, "advance", lambda *args: calls.append(args) or advance(*args))
    miss = prove_cell(integrator, box((0.5, 0.6)), ("m", "m"), problem.zones["B"], effort=4)
    assert isinstance(miss, Miss)
    assert len(calls) == 2


@pytest.mark.parametrize(
    ("dynamics", "start", "safe"),
    [
        ({"x": "0.5 - x"}, [(0.1, 0.9)], [(0.1, 0.9)]),
        ({"x": "0.9 - x"}, [(0.1, 0.9)], [(0.1, 0.9)]),  # at rest on the face
        ({"x": "0.6 - x + d"}, [(0.5, 0.7)], [(0.5, 0.7)]),  # held there by the disturbance
        ({"x": "0.25 - x^2"}, [(0.1, 0.9)], [(0.1, 0.9)]),
        ({"x": "x*(1 - x)"}, [(0, 0.2)], [(0, 2)]),
        ({"x": "sin(a)", "a": "1"}, [(0, 0.5), 0], [(0, 9), (-9, 9)]),  # the vehicle's start
        ({"x": "y - x", "y": "-y"}, [(0, 1), (0, 1)], [(0, 2), (0, 2)]),  # one face needs another
    ],
)
def test_a_tube_may_touch_the_safe_zone(dynamics, start, safe):
    problem = plant(0.3, dynamics, disturbances={"d": [-0.1, 0.1]})
    problem = task(problem, box(*start), (box(*safe),), (box(*safe),))
    assert_confirmed(problem, "mmm", prove(problem, "mmm"))


@pytest.mark.parametrize(
    "dynamics",
    [
        {"x": "0.9 + 1e-30 - x"},
        {"x": "0.81 + 1e-30 - x^2"},
        {"x": "0.8 + 1e-30 - x + d"},
        {"x": "sqrt(abs(x - 0.9))"},  # at rest on the face, but not for certain
    ],
)
def test_a_tube_that_may_cross_a_face_it_touches_is_refused(dynamics):
    problem = plant(0.01, dynamics, disturbances={"d": [-0.1, 0.1]})
    start = box(0.9) if "sqrt" in dynamics["x"] else box((0.1, 0.9))
    assert prove(task(problem, start, safe=(box((0, 0.9)),)), "m").cause == "safe"


@settings(max_examples=40)
@given(cases() | cases(sums), st.booleans(), st.integers(0, 2**32))
def test_whatever_is_proved_meets_the_claims_and_holds_the_runs(case, tight, seed):
    """Zones are laid close around a first enclosure, some faces inside it, some touching it."""
    chance = random.Random(seed)
    try:
        tube, post = follow(Integrator(case.problem), case.start, case.pattern)
    except NoEnclosureError:
        assume(False)

    def near(bounds, shares):
        return tuple(
            (a - (b - a) * chance.choice(shares) / 100, b + (b - a) * chance.choice(shares) / 100)
            for a, b in bounds
        )

    def in_two(bounds):
        (low, high), *rest = bounds
        middle = (low + high) / 2
        return ((low, middle), *rest), ((middle, high), *near(rest, [0, 2, 50]))

    whole = hull(piece for period in tube for piece in period)
    safe = in_two(near(whole, [0, 1, 1, 50])) if chance.random() < 0.5 else (near(whole, [0, 3]),)
    corner = tuple((b - (b - a) * chance.choice([-1, 0, 5]) / 100, b + 1) for a, b in whole)
    target = in_two(near(post, [-1, 0, 1, 1, 2, 50]))
    problem = task(case.problem, case.start, target, safe, (corner,))
    proof = prove(problem, case.pattern, tight=tight, effort=1)
    assume(isinstance(proof, Proof))
    for piece in (piece for period in proof.tube for piece in period):
        assert covers(safe, piece)
        assert not meets(corner, piece)
    assert covers(target, widen(proof.post, problem.reading_error))
    for _ in range(2):
        assert not escapes(run(problem, case.start, case.pattern, chance), proof.tube, proof.post)
