"""Random plants, boxes, patterns and switching disturbances, against accurate runs."""

import json
import random
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import checker
from certify.certificate.document import spell_box, spell_problem
from certify.errors import NoEnclosureError
from certify.flow.enclose import enclose
from certify.flow.integrator import Integrator
from certify.flow.tableau import METHODS
from certify.sets.boxes import hull, widen
from synth.examples import open_problem
from tests.support.plants import box, escapes, follow, run
from tests.support.random_plants import cases, sums

methods = st.sampled_from([*METHODS, "rk4", "rk4"])
precisions = st.sampled_from([10, 14, 20, 64, 64])
seeds = st.integers(0, 2**32)


def enclosed(case, method, precision, effort, level=0):
    try:
        integrator = Integrator(case.problem, method, precision)
        return follow(integrator, case.start, case.pattern, effort, level)
    except NoEnclosureError:
        return assume(False)


def assert_holds_runs(problem, start, pattern, tube, post, seed, runs=3):
    chance = random.Random(seed)
    for _ in range(runs):
        assert not escapes(run(problem, start, pattern, chance), tube, post)


def assert_checker_agrees(case, tube, post, seed):
    """The checker's own enclosure of one solution must lie within these boxes.

    That solution starts at a corner, with constant parameters and disturbances. Any enclosure of
    the whole box by the checker holds it too, so the two integrators overlap, to within `slack`.
    """
    chance = random.Random(seed)
    slack = [Fraction(1, 1000)] * len(post)

    def corner(sides):
        return [(end, end) for end in map(chance.choice, sides)]

    problem = spell_problem(case.problem)
    for table in ("parameters", "disturbances"):
        problem[table] = dict(zip(problem[table], corner(problem[table].values()), strict=True))
    start = corner(spell_box(case.start))
    problem["zones"] = {"R": [start]}
    problem["objective"] = {
        "start": ["R"],
        "visit": ["R"],
        "reach": None,
        "safe": None,
        "avoid": [],
    }
    cell = {"box": start, "pattern": case.pattern, "next": ["R"]}
    cell["tube"] = [[spell_box(widen(hull(period), slack))] for period in tube]
    cell["post"] = spell_box(widen(post, slack))
    stage = {"name": "R", "region": [start], "cells": [cell]}
    document = {"format": "switchcert/1", "producer": {}, "problem": problem, "stages": [stage]}
    report = checker.check(json.dumps(document).encode())
    assert report.verdict != "MALFORMED", report.failures
    failures = [failure for failure in report.failures if failure.claim == "enclosure"]
    assert not [failure for failure in failures if failure.status == "false"]
    assume(not failures)  # the checker may give up, and then the case does not count


@settings(max_examples=120)
@given(cases(), methods, precisions, st.integers(0, 2), st.integers(0, 2), seeds)
def test_random_expression_trees(case, method, precision, effort, level, seed):
    tube, post = enclosed(case, method, precision, effort, level)
    assert_holds_runs(case.problem, case.start, case.pattern, tube, post, seed)
    assert_checker_agrees(case, tube, post, seed)


@settings(max_examples=60)
@given(cases(sums), precisions, st.integers(0, 1), st.integers(0, 3), seeds)
def test_random_affine_modes(case, precision, effort, level, seed):
    tube, post = enclosed(case, "rk4", precision, effort, level)
    assert_holds_runs(case.problem, case.start, case.pattern, tube, post, seed)
    assert_checker_agrees(case, tube, post, seed)


@settings(max_examples=20)
@given(cases(), seeds)
def test_random_boxes_that_are_bisected(case, seed):
    try:
        result = enclose(case.problem, case.pattern, case.start, effort=1)
    except NoEnclosureError:
        assume(False)
    assert_holds_runs(case.problem, case.start, case.pattern, result.tube, result.post, seed)
    assert_checker_agrees(case, result.tube, result.post, seed)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("boost", box((1.55, 2.15), (1, 1.4))),
        ("polynomial", box((-0.5, 0), (0.75, 1.25))),
        ("building", box(*[(20, 22)] * 4)),
        ("doors", box((20, 22), (20, 22))),
        ("vehicle", box((0, 0.5), (0, 0.5), (-0.3, 0.3))),
    ],
)
@settings(max_examples=6)
@given(st.lists(st.integers(0, 99), min_size=1, max_size=6), st.integers(0, 1), seeds)
def test_the_case_studies(name, start, numbers, effort, seed):
    problem = open_problem(name)
    pattern = [list(problem.modes)[number % len(problem.modes)] for number in numbers]
    try:
        tube, post = follow(Integrator(problem), start, pattern, effort)
    except NoEnclosureError:
        assume(False)
    assert_holds_runs(problem, start, pattern, tube, post, seed)
