import dataclasses
import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from certify.certificate.frame import Frame
from certify.flow.integrator import Integrator
from certify.proof.framed import prove_framed
from certify.proof.places import Places
from certify.proof.result import Miss, Proof
from tests.support.plants import box, plant, run, widths

UNIT = box((-1, 1), (-1, 1))


def frame(*rows):
    return Frame(tuple(tuple(map(Fraction, row)) for row in rows), (Fraction(0),) * len(rows))


def pendulum(**tables):
    uncertain = {"parameters": {"g": [9.7, 9.9]}, "disturbances": {"d": [-0.01, 0.01]}}
    return plant(0.05, {"a": "w", "w": "g*sin(a) + d"}, **uncertain, **tables)


@pytest.mark.parametrize("effort", [0, 1])
def test_true_runs_from_a_leaning_box_keep_to_the_tube_and_end_in_the_post(effort):
    problem, first, second = pendulum(), frame((30, 10), (3, -1)), frame((20, 7), (-4, 1))
    proof = prove_framed(Integrator(problem), UNIT, ("m",) * 3, (first, second), effort=effort)
    draws, ends = random.Random(0), []
    for corner in itertools.product((-1, 0, 1), repeat=2):
        state = np.array(first.inverse, float) @ corner
        periods = np.array(run(problem, box(*state.tolist()), ("m",) * 3, draws))
        for states, (stored,) in zip(periods, proof.tube, strict=True):
            low, high = np.array(stored, float).T
            assert ((low <= states) & (states <= high)).all()
        ends.append(np.array(second.matrix, float) @ periods[-1, -1])
    low, high = np.array(proof.post, float).T
    assert ((low <= ends) & (ends <= high)).all()
    assert (high - low < 1.2 * np.ptp(ends, axis=0)).all()


def test_a_thin_leaning_box_is_not_boxed_on_the_way():
    thin = frame((1000, -1000), (1, 1))
    problem = plant(0.1, {"x": "-x", "y": "-y"})
    proof = prove_framed(Integrator(problem), UNIT, ("m",), (thin, thin))
    assert widths(proof.post) == pytest.approx([2 * np.exp(-0.1)] * 2, rel=0.01)


def test_a_point_at_rest_gets_room_that_another_integrator_can_confirm():
    problem, upright = plant(0.05, {"a": "w", "w": "sin(a)"}), frame((1, 0), (0, 1))
    proof = prove_framed(Integrator(problem), box(0, 0), ("m",), (upright, upright))
    assert min(*widths(proof.post), *widths(proof.tube[0][0])) > 1e-12


def test_a_tube_must_be_safe_clear_and_within_the_given_zone():
    zones = {"A": {"a": [0, 0], "w": [0, 0]}, "wide": {"a": [-1, 1]}, "wall": {"a": [0.11, 1]}}
    problem = pendulum(zones=zones, objective={"start": "A", "safe": "wide"})
    walled = dataclasses.replace(problem.objective, avoid=("wall",))
    frames = (frame((10, 0), (0, 10)),) * 2

    def prove(own, **options):
        return prove_framed(Integrator(own), UNIT, ("m",) * 3, frames, **options)

    assert isinstance(prove(problem, within=problem.zones["wide"]), Proof)
    assert isinstance(prove(problem, within=(box((-0.11, 0.11), (-9, 9)),)), Miss)
    assert isinstance(prove(dataclasses.replace(problem, objective=walled)), Miss)


def test_a_flow_that_leaves_its_domain_is_a_miss():
    problem, upright = plant(1, {"x": "log(x)", "y": "0"}), frame((1, 0), (0, 1))
    assert prove_framed(Integrator(problem), UNIT, ("m",), (upright, upright)).cause == "enclosure"


def test_an_output_that_may_be_undefined_is_neither_within_nor_apart():
    zones = {"low": {"root": [0, 2]}}
    problem = plant(1, {"x": "root"}, definitions={"root": "sqrt(x)"}, zones=zones)
    places, low = Places(problem), problem.zones["low"]
    assert places.is_within(box((1, 3)), low)
    assert places.is_apart(box((5, 6)), low)
    for undecided in (box((3, 5)), box((-1, 1))):
        assert not places.is_within(undecided, low)
        assert not places.is_apart(undecided, low)
