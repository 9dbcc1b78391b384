from fractions import Fraction

import numpy as np
import pytest

from synth.guarantee.graph import PartGraph
from synth.guarantee.overlaps import meeting_pairs
from tests.support.frames import in_frame
from tests.support.parted import FREE, certificate_of, parted


def rules_and_edges(document):
    graph = PartGraph(certificate_of(document))
    rules = [node.rule for node in graph.nodes]
    return rules, {(rules[a], rules[b]) for a, b in zip(graph.sources, graph.targets, strict=True)}


def test_touching_is_an_edge_and_a_gap_that_doubles_cannot_see_is_none():
    parts = [
        ([(0, 1)], "a", [(2, 3)]),
        ([(3, 4)], "a", [(3, 3)]),
        ([(3 + Fraction(1, 10**30), 5)], "a", [(0, 0)]),
    ]
    assert rules_and_edges(parted(parts, [(0, 0)])) == ([0, 1], {(0, 1), (1, 1)})


@pytest.mark.parametrize(
    ("turn", "post", "met"),
    [
        (["0", "10"], (9, 10), {1}),  # the two ends of the range are one angle
        (["0", "10"], (-37, -36), {2}),
        (["0", "10"], (15, 25), {0, 1, 2}),
        (["-pi", "pi"], ("-3.25", "-3.2"), {2}),
        (["-pi", "pi"], ("-3.4", "-3.3"), set()),
    ],
)
def test_an_edge_may_cross_whole_turns(turn, post, met):
    parts = [([(2, "2.5")], "a", [post]), *(([s], "a", [s]) for s in ((0, 1), (3, 4)))]
    _, edges = rules_and_edges(parted(parts, [(2, 2)], periodic={"x0": turn}))
    assert {target for source, target in edges if source == 0} == met


def test_outputs_cut_the_entries():
    parts = [([(x, x + 1)], "a", [(9, 9)]) for x in (-3, 0, 2)]
    document = parted(parts, [FREE, (0, 1)], definitions={"g": "x0^2"}, outputs=["g"])
    assert rules_and_edges(document) == ([1], set())


@pytest.mark.parametrize(("error", "stops"), [("0.9", False), ("1", True), ("inf", True)])
def test_a_final_stage_is_met_through_the_sensor_error(error, stops):
    document = parted([([(0, 1)], "a", [(3, 4)])], [(0, 1)], [[(5, 6)]], sensor_error={"x0": error})
    assert ((0, None) in rules_and_edges(document)[1]) == stops


def test_the_pairs_that_meet_equal_brute_force():
    chance = np.random.default_rng(0)
    lows = chance.integers(0, 60, (2, 500, 3, 1))
    one, other = np.concatenate([lows, lows + chance.integers(0, 9, lows.shape)], axis=3)
    meets = (one[:, None, :, 0] <= other[:, :, 1]) & (other[:, :, 0] <= one[:, None, :, 1])
    found = np.concatenate([np.stack(pair, axis=1) for pair in meeting_pairs(one, other)])
    assert sorted(found.tolist()) == np.argwhere(meets.all(axis=2)).tolist() != []


def test_a_start_box_enters_only_the_leaning_parts_that_it_may_meet():
    sides = [(7, 8), (-1, 1)], [(0, 1), (0, 1)], [("8.5", 9), ("0.5", 1)], [(7, 8), (2, 3)]
    document = parted([(box, "a", [(20, 20)] * 2) for box in sides], [(3, 4), (3, 4)])
    assert rules_and_edges(in_frame(document, [(1, 1), (1, -1)], 0)) == ([0], set())


@pytest.mark.parametrize(("error", "stops"), [("0.4", False), ("0.5", True)])
def test_a_final_stage_in_a_frame_is_met_through_both_errors(error, stops):
    parts = [([(0, 2)], "a", [(3, 4)])]
    document = parted(parts, [(0, 1)], [[(5, 6)]], sensor_error={"x0": "0.25"})
    assert ((0, None) in rules_and_edges(in_frame(document, [[2]], error))[1]) == stops
