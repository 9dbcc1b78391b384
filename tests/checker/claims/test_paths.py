"""The graph, and what is measured along its paths, on worked cases."""

import json
import random

import networkx
import pytest

from checker.claims.case import Case
from checker.claims.graph import Graph, components
from checker.claims.switching import runs
from tests.support import drafts
from tests.support.judging import one_cell
from tests.support.spaces import ANY, cell, certificate, failed, judge_exactly, part, stage

END = 9


def walk(moves, objective, zones=None, **problem):
    """Stage `s` has a part at each place: (its pattern, the places that it may lead to)."""
    cells = [
        cell(
            [(place, place)],
            "se" if ahead == END else "s",
            part([(place,) * 2], [(ahead,) * 2], [(place,) * 2]),
            pattern=pattern,
        )
        for place, (pattern, targets) in moves.items()
        for ahead in targets
    ]
    stages = [stage("s", [[(place, place)] for place in moves], *cells)]
    stages += [stage("e", [[(END, END)]])] if "reach" in objective else []
    zones = {label: [[(p, p)] for p in places] for label, places in (zones or {}).items()}
    zones |= {"X": [[(0, 0)]], "E": [[(END, END)]], "S": [[ANY]]}
    return certificate("x", zones, objective, stages, **problem)


FORK = {0: ("aa", [1, 2]), 1: ("a", [END]), 2: ("aaa", [1]), 5: ("a" * 9, [0])}
RING = {0: ("a", [1]), 1: ("aa", [2]), 2: ("aaa", [3]), 3: ("a", [1, 2]), 5: ("a" * 9, [2])}
LINGER = {0: ("a", [0, 1]), 1: ("aa", [2]), 2: ("a", [2])}


@pytest.mark.parametrize(
    ("moves", "objective", "zone", "times"),
    [
        (FORK, {"reach": "E"}, [0], {"reach": "6"}),
        (RING, {"visit": ["G"]}, [2, 5], {"first": {"G": "3"}, "every": {"G": "6"}}),
        (RING, {"visit": ["G"]}, [0, 3], {"first": {"G": "0"}, "every": {"G": "6"}}),
        (RING, {"stay": "G"}, [1, 2, 3], {"stay": "1"}),
        (RING, {"stay": "G"}, [0, 1, 2, 3], {"stay": "0"}),
        ({**LINGER, 0: ("a", [1])}, {"stay": "G"}, [0, 2], {"stay": "3"}),
        ({0: ("a", [1]), 1: ("a", [2]), 2: ("a", [2])}, {"stay": "G"}, [0, 2], {"stay": "2"}),
        (LINGER, {"stay": "G"}, [0, 2], {}),
        (LINGER | {0: ("a", [3]), 3: ("a", [0, 1])}, {"stay": "G"}, [0, 2, 3], {}),
        (LINGER, {"safe": "S"}, [0], {}),
    ],
)
def test_the_times_and_the_deadlines_that_they_just_meet(moves, objective, zone, times):
    report = judge_exactly(walk(moves, objective, {"G": zone}))
    assert (report.verdict, report.times) == ("VERIFIED", times)
    for key, time in times.items():
        name, time = (
            "every" if key == "every" else "within",
            time["G"] if key in ("first", "every") else time,
        )
        assert failed(walk(moves, objective | {name: time}, {"G": zone})) == set()
        if time != "0":
            early = {name: f"{int(time) - 1}.999999999999999999999"}
            assert failed(walk(moves, objective | early, {"G": zone})) == {("timing", "false")}


def away_and_back(every):
    """The first stage drives x to 5 for 20 periods and back for 2. The second keeps it near 0."""
    pattern = "a" * 20 + "bb"
    tube = [[[(-2.1, 5.1)]]] + [[[(2, 5.1)]]] * 19 + [[[(1.7, 5.1)]], [[(0.6, 2)]]]
    away = drafts.plain_cell([(-2, 2)], ["home"], tube, [(0.6, 0.7)], pattern)
    home = drafts.plain_cell([(-1, 1)], ["home"], [[[(-1.1, 1.1)]]], [(-0.4, 0.4)], "b")
    return drafts.draft(
        {"x": "u - x"},
        {"start": [[(-1, 1)]]},
        {"visit": ["start"], "every": every},
        [drafts.stage("away", [[(-2, 2)]], [away]), drafts.stage("home", [[(-1, 1)]], [home])],
        initial=["away"],
        modes={"a": {"u": "5"}, "b": {"u": "0"}},
    )


def test_every_counts_from_a_visit_that_is_not_confirmed():
    """A true run is in the zone at time 0, leaves it within a period, and is back after 21."""
    (failure,) = drafts.report(away_and_back(1)).failures
    assert (failure.claim, failure.status) == ("timing", "unconfirmed")
    assert "a bound of 22" in failure.detail
    assert drafts.failed(away_and_back(21.9)) == {"timing"}
    times = drafts.report(away_and_back(22)).times
    assert times == {"first": {"start": "22"}, "every": {"start": "22"}}


APPROACH = {0: ("a" * 9, [1]), 1: ("aaaa", [2]), 2: ("aa", [3]), 3: ("a", [3]), 5: ("a" * 9, [0])}


@pytest.mark.parametrize(("touching", "every"), [(0, "15"), (1, "6"), (2, "2"), (3, "1"), (5, "1")])
def test_every_leaves_out_the_parts_that_are_apart_from_the_zone_or_out_of_reach(touching, every):
    document = walk(APPROACH, {"visit": ["G"]}, {"G": [3]})
    (own,) = document["stages"][0]["cells"][list(APPROACH).index(touching)]["parts"]
    own["tube"] = [*own["tube"][:-1], [*own["tube"][-1], [["3", "5"]]]]
    assert judge_exactly(document).times == {"first": {"G": "15"}, "every": {"G": every}}


def test_every_counts_a_part_that_is_at_the_zone_only_by_its_stage():
    """No run takes the second part, but the format counts each entry that is not ruled out."""
    cells = [
        cell([(0, 1)], "s", part([(0, 1)], [(1, 1)])),
        cell([(7, 8)], "s", part([(7, 8)], [(1, 1)], [(7, 8)]), pattern="aaa"),
    ]
    other = cell([(7, 8)], "s", part([(7, 8)], [(1, 1)], [(7, 8)]))
    stages = [stage("s", [[(0, 1)]], *cells), stage("t", [[(7, 8)]], other)]
    document = certificate("x", {"X": [[(7, 8)]], "G": [[(0, 1)]]}, {"visit": ["G"]}, stages)
    assert judge_exactly(document).times["every"] == {"G": "3"}


def test_the_nodes_that_are_reachable_along_a_path_with_no_cycle():
    graph = Graph(Case(json.dumps(walk(FORK, {"reach": "E"})).encode()))
    assert {node.starts[0][0][0] for node in graph.reachable} == {0, 1, 2, END}


def test_a_time_with_no_bound_fails():
    document = walk(LINGER, {"stay": "G", "within": "1e1000"}, {"G": [0, 2]})
    assert failed(document) == {("timing", "false")}


@pytest.mark.parametrize(
    ("moves", "objective", "zone"),
    [
        (FORK | {5: ("a", [5])}, {"reach": "E", "within": "6"}, [0]),
        (RING, {"visit": ["G"]}, [1]),
        (RING, {"stay": "G"}, [0, 1, 2]),
        (LINGER, {"stay": "G"}, [1, 2]),
    ],
)
def test_a_cycle_breaks_the_objective_even_out_of_reach(moves, objective, zone):
    assert failed(walk(moves, objective, {"G": zone})) == {("objective", "false")}


def test_a_cycle_is_not_called_false_if_a_part_on_it_may_be_at_the_zone():
    document = walk({0: ("a", [0])}, {"visit": ["G"]}, {"G": [0]})
    problem = document["problem"]
    problem |= {"definitions": {"g": "sin(x + pi)"}, "outputs": ["g"]}
    for label, (sides,) in problem["zones"].items():
        sides.append(["0", "1"] if label == "G" else list(ANY))
    assert failed(document) == {("objective", "unconfirmed")}


def test_a_part_is_at_a_zone_that_holds_its_stage_and_edges_allow_whole_turns():
    def document(post, high):
        parts = part([(1, 2)], [post]), part([(2, 3)], [(1, 1)])
        stages = [stage("s", [[(1, 3)]], cell([(1, 3)], "s", *parts))]
        zones = {"X": [[(1, 1)]], "G": [[(1, high)]]}
        return certificate("x", zones, {"visit": ["G"]}, stages, periodic={"x": ["0", "10"]})

    assert judge_exactly(document((21, "21.9"), 2)).times["every"] == {"G": "1"}
    assert judge_exactly(document((21, 22), 2)).times["every"] == {"G": "2"}
    wide = document((21, 22), 3)
    wide["stages"][0]["cells"][0]["parts"][1]["from"] = [["2", "7"]]
    assert judge_exactly(wide).times["every"] == {"G": "1"}


def hold(modes, periods):
    return {"modes": list(modes), "periods": str(periods)}


JOINS = {0: ("bba", [1, 2]), 1: ("aa", [2]), 2: ("a", [3]), 3: ("abb", [0]), 5: ("cac", [0])}

FORK_TO_IDLE = {0: ("c", [1, 2]), 4: ("c", [4])}
# Place 3 is reached with a short run in progress, and with a long one.
TWO_AGES = FORK_TO_IDLE | {1: ("ba", [3]), 2: ("baaa", [3]), 3: ("ac", [4])}
# The longer run leads to place 3 again, and then to place 4, which ends it too early.
SEEN_FIRST = FORK_TO_IDLE | {1: ("baaa", [3]), 2: ("baaaa", [3, 4]), 3: ("aaaac", [4])}


@pytest.mark.parametrize(
    ("moves", "rules", "holds"),
    [
        (JOINS, {"hold": [hold("a", 3), hold("b", 2), hold("ab", 10**900)]}, True),
        (JOINS, {"hold": [hold("b", 2), hold("a", 4)]}, False),
        (JOINS, {"hold": [hold("b", 3)]}, False),
        ({0: ("abbac", [0])}, {"hold": [hold("b", 2), hold("ab", 4)]}, True),
        ({0: ("abbac", [0])}, {"hold": [hold("b", 3)]}, False),
        ({0: ("a", [0, 1]), 1: ("b", [1])}, {"hold": [hold("a", 2)]}, False),
        ({0: ("b", [1]), 1: ("a", [1])}, {"hold": [hold("a", 10**900)]}, True),
        ({0: ("b", [1, 2]), 1: ("a", [2]), 2: ("b", [2])}, {"hold": [hold("a", 2)]}, False),
        (TWO_AGES, {"hold": [hold("a", 2)]}, True),
        (TWO_AGES, {"hold": [hold("a", 3)]}, False),
        (SEEN_FIRST, {"hold": [hold("a", 4)]}, True),
        (SEEN_FIRST, {"hold": [hold("a", 5)]}, False),
        ({0: ("ba", [END])}, {"hold": [hold("a", 5)]}, True),
        (JOINS, {"forbid": [["c", "a"], ["a", "c"], ["c", "b"]]}, True),
        (JOINS, {"forbid": [["b", "a"]]}, False),
        ({0: ("a", [1]), 1: ("b", [1])}, {"forbid": [["a", "b"]]}, False),
        ({0: ("ab", [0])}, {"forbid": [["a", "a"], ["b", "b"]]}, True),
        ({0: ("ab", [0])}, {"forbid": [["b", "a"]]}, False),
        ({0: ("aba", [0])}, {"forbid": [["a", "a"]]}, False),
        ({0: ("ab", [END])}, {"forbid": [["b", "a"]]}, True),
        ({0: ("abc", [0]), 5: ("ab", [0])}, {"delay": "2"}, True),
        ({0: ("abc", [0]), 5: ("aba", [0])}, {"delay": "3"}, False),
        ({0: ("ab", [0])}, {"delay": "3"}, False),
        ({0: ("ab", [0])}, {"delay": "9" * 900}, False),
    ],
)
def test_switching(moves, rules, holds):
    stops = any(END in targets for _, targets in moves.values())
    document = walk(moves, {"reach": "E"} if stops else {"safe": "S"}, switching=rules)
    assert failed(document) == (set() if holds else {("switching", "false")})


@pytest.mark.parametrize(
    ("initial", "ahead", "holds"), [("p", "q", True), ("pq", "q", False), ("p", "pq", False)]
)
def test_the_delay_binds_initial_and_each_next(initial, ahead, holds):
    here = part([(0, 0)], [(0, 0)])
    stages = [
        stage("p", [[(0, 0)]], cell([(0, 0)], "q", here, pattern="a")),
        stage(
            "q",
            [[(0, 0)]],
            cell([(0, 0)], "q", here, pattern="b"),
            cell([(7, 8)], ahead, pattern="b"),
        ),
    ]
    top, rules = {"initial": list(initial)}, {"delay": "1"}
    document = certificate("x", {"X": [[(0, 0)]]}, {"safe": "X"}, stages, top, switching=rules)
    assert failed(document) == (set() if holds else {("switching", "false")})


def test_runs():
    assert runs(tuple("abbcba"), {"a", "b"}, 0) == [3, 2]
    assert runs(tuple("cacc"), {"a"}, 4) == [4, 1, 0, 0]
    assert runs((), {"a"}, 0) == [0]


def test_the_components_are_those_of_an_ordinary_graph_and_come_after_their_successors():
    rng = random.Random(0)
    for _ in range(50):
        successors = {node: rng.sample(range(8), rng.randint(0, 2)) for node in range(8)}
        found, seen = list(components(successors)), set()
        expected = networkx.strongly_connected_components(networkx.DiGraph(successors))
        assert sorted(map(sorted, found)) == sorted(map(sorted, expected))
        for component in found:
            seen |= component
            assert all(seen.issuperset(successors[node]) for node in component)


def test_in_format_1_every_cell_of_a_stage_counts_for_the_time():
    document = one_cell({"x": "0"}, [(0, 1)], 1)
    distant = one_cell({"x": "0"}, [(5, 6)], 1, periods=3)
    document["stages"][0]["cells"] += distant["stages"][0]["cells"]
    assert judge_exactly(document).times == {"reach": "3"}


def test_a_rate_that_is_not_shown_to_be_periodic_is_not_called_false():
    keys = {"dynamics": {"x": "sin(x)^2"}, "periodic": {"x": ["0", "pi"]}}
    document = certificate("x", {"X": [[ANY]]}, {"reach": "X"}, [stage("s", [[ANY]])], **keys)
    assert failed(document) == {("periodic", "unconfirmed")}
