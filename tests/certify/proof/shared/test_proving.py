import random
from fractions import Fraction

import pytest

from certify.flow.integrator import Integrator
from certify.proof.result import Miss, Proof
from certify.proof.shared import Claim, prove_together, proving
from certify.reader.problem import build_problem
from certify.sets.boxes import holds, meets, widen
from tests.support.plants import escapes, run
from tests.support.problems import box

HAIR = Fraction(1, 10**9)


def rover(obstacle=(50, 51), **changes):
    """x is free to be shared far, and the heading is not."""
    return build_problem(
        {
            "states": ["x", "heading"],
            "period": 0.5,
            "dynamics": {"x": "cos(heading)", "heading": "0.1"},
            "modes": {"go": {}},
            "zones": {"S": [[0, 60], [-2, 2]], "O": {"x": list(map(str, obstacle))}},
            "objective": {"visit": "S", "safe": "S", "avoid": "O"},
        }
        | changes
    )


def row(periods=2):
    return [
        Claim(box(x, x + 1, 0, 0.1), periods, box(x + 0.3, x + 3.5, -0.1, 0.5))
        for x in range(1, 40)
    ]


def prove(problem, claims):
    return prove_together(Integrator(problem), ("go",) * 4, claims)


def test_one_flow_proves_a_row_of_cells_of_several_lengths(monkeypatch):
    starts = []
    start = Integrator.start
    monkeypatch.setattr(Integrator, "start", lambda *a: starts.append(a) or start(*a))
    monkeypatch.delattr(proving, "prove_cell")
    problem = rover(sensor_error={"x": 0.01})
    claims = row(1) + row(4)
    proofs = prove(problem, claims)
    assert len(starts) == 1
    chance = random.Random(0)
    for claim, proof in zip(claims, proofs, strict=True):
        assert len(proof.tube) == claim.periods
        assert holds(claim.target, widen(proof.post, problem.reading_error))
        states = widen(claim.box, problem.reading_error)
        assert not escapes(
            run(problem, states, ["go"] * claim.periods, chance), proof.tube, proof.post
        )


def test_only_the_cells_that_meet_an_obstacle_miss():
    problem = rover(obstacle=("20.5", "20.6"))
    results = prove(problem, row())
    missed = [c.box[0][0] for c, r in zip(row(), results, strict=True) if isinstance(r, Miss)]
    assert missed == [19, 20]
    tubes = [result.tube for result in results if isinstance(result, Proof)]
    assert not any(meets(b, problem.obstacles[0]) for tube in tubes for (b, *_) in tube)


@pytest.mark.parametrize("excess", [0, HAIR])
def test_touching_an_obstacle_is_a_miss(excess):
    problem = rover(obstacle=(41 - excess, 42), dynamics={"x": "1", "heading": "0"})
    results = prove(problem, row())
    assert [result.cause for result in results if isinstance(result, Miss)] == ["obstacle"]


@pytest.mark.parametrize("side", [0, 1])
def test_a_target_that_is_short_by_a_hair_is_missed(side):
    problem = rover(dynamics={"x": "1", "heading": "0"}, sensor_error={"x": 0.25})
    ends = [
        Fraction("5.5") + (HAIR if side == 0 else -1),
        Fraction("7.5") + (1 if side == 0 else -HAIR),
    ]
    short = Claim(box(5, 6, 0, 0.1), 2, (tuple(ends), (Fraction(-1), Fraction(1))))
    roomy = short._replace(target=box(5, 8, -1, 1))
    first, last = prove(problem, [roomy, short])
    assert isinstance(first, Proof)
    assert last.cause == "target"


def test_a_state_at_rest_keeps_its_exact_bounds(monkeypatch):
    monkeypatch.delattr(proving, "prove_cell")
    claims = [Claim(box(5, 6, a, a + 0.5), 2, box(5, 8, a, a + 0.5)) for a in (1, 1.5)]
    proofs = prove(rover(dynamics={"x": "1", "heading": "0"}), claims)
    assert [proof.post[1] for proof in proofs] == [claim.box[1] for claim in claims]


def test_a_block_that_is_too_wide_for_one_flow_is_cut():
    claims = [
        Claim(box(5, 6, a / 10, (a + 1) / 10), 1, box(4.9, 6.6, -2, 2)) for a in range(-15, 15)
    ]
    assert all(isinstance(result, Proof) for result in prove(rover(), claims))


def test_a_flow_that_blows_up_costs_only_the_claims_that_last_so_long():
    problem = rover(dynamics={"x": "0.01", "heading": "heading^2"})
    claims = [Claim(box(x, x + 1, 0.7, 0.71), n, box(0, 60, -2, 2)) for n in (1, 4) for x in (1, 2)]
    assert [type(result) for result in prove(problem, claims)] == [Proof, Proof, Miss, Miss]
