import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify import build_problem
from synth import NotFoundError, open_problem
from synth.patterns.goals import Goal
from tests.support.examples import examples
from tests.support.games import few_levels
from tests.support.problems import box, thermostat
from tests.support.synthesis import cells_of, session_for, solve

SEARCHES = ("guided", "pruned", "exhaustive")


def is_solved(problem, search):
    try:
        with few_levels(0):  # with no waypoints, only the diagnosis would play
            cells = cells_of(solve(problem, search=search))
    except NotFoundError:
        return False
    assert max(len(cell.pattern) for cell in cells) <= problem.search.max_length
    return True


@settings(max_examples=examples(10))
@given(
    push=st.sampled_from([0.3, 0.7, 1, 1.7, 4]),
    cubic=st.sampled_from([0, 0.3]),
    room=st.sampled_from([0.013, 0.3]),
    length=st.integers(1, 3),
    depth=st.integers(0, 2),
)
def test_the_searches_agree_on_what_is_solvable(push, cubic, room, length, depth):
    problem = thermostat(
        dynamics={"x": f"{push}*u - x - {cubic}*x^3 + d"},
        zones={"R": [[0.4, 0.6]], "S": [[0.4 - room, 0.6 + room]]},
        search={"max_length": length, "max_depth": depth, "waypoints": False},
    )
    assert len({is_solved(problem, search) for search in SEARCHES}) == 1


@pytest.mark.parametrize("search", SEARCHES)
def test_each_search_solves_the_converter_and_keeps_to_its_depth(search):
    problem = open_problem("boost")
    assert len(cells_of(solve(problem, search=search))) <= 10
    plain = build_problem(
        {"states": ["x"], "period": 0.1, "dynamics": {"x": "u"}, "inputs": {"u": [-1, 1]}}
        | {"zones": {"R": [[0, 1]]}, "objective": {"visit": "R"}, "search": {"waypoints": False}}
    )
    assert len(cells_of(solve(plain, search=search, max_length=1, max_depth=1))) == 2
    with pytest.raises(NotFoundError, match="may not be halved again"):
        solve(plain, search=search, max_length=1, max_depth=0)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_mode_that_blows_up_loses_only_its_own_branch(search):
    modes = {"wild": {"x": "1000*x^2"}, "void": {"x": "log(-x)"}, "on": {"u": 1}, "off": {"u": 0}}
    cells = cells_of(solve(thermostat(modes=modes), search=search, max_length=2))
    assert {mode for cell in cells for mode in cell.pattern} == {"on", "off"}


def test_a_search_that_tried_everything_says_so():
    session, goal = session_for(thermostat()), Goal((("far", (box(5, 6),)),))
    assert session.find([box(0.5, 0.5)], goal, 3, 128)[0].complete
    assert not session.find([box(0.5, 0.5)], goal, 12, 16)[0].complete


def cheapest_by_enumeration(cell, rates, switch, length):
    """From the closed form of x' = u - x. Patterns that land within 0.004 of a face are apart."""
    sure, possible = math.inf, math.inf
    for size in range(1, length + 1):
        for pattern in itertools.product(rates, repeat=size):
            ends, slack = [float(end) for end in cell.box[0]], math.inf
            for mode in pattern:
                level = {"off": 0, "low": 0.7, "high": 1.5}[mode]
                ends = [level + (x - level) * math.exp(-0.2) for x in ends]
                slack = min(slack, ends[0] - 0.1, 1.2 - ends[1])
            slack = min(slack, ends[0] - 0.7, 0.9 - ends[1])
            cost = sum(map(rates.get, pattern))
            cost += switch * sum(a != b for a, b in itertools.pairwise(pattern))
            sure = min(sure, cost) if slack > 0.004 else sure
            possible = min(possible, cost) if slack >= 0 else possible
    return possible, sure


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    ("rates", "switch"),
    [
        ({"off": 0, "low": 1, "high": 9}, 0),
        ({"off": 0, "low": 5, "high": 2}, 3),
        ({"off": 1, "low": 0, "high": 4}, 1),
    ],
)
def test_each_box_gets_its_cheapest_pattern(search, rates, switch):
    problem = build_problem(
        {"states": ["x"], "period": 0.2, "dynamics": {"x": "u - x"}}
        | {"modes": {"off": {"u": 0}, "low": {"u": 0.7}, "high": {"u": 1.5}}}
        | {"zones": {"A": [[0.15, 0.65]], "G": [[0.7, 0.9]], "S": [[0.1, 1.2]]}}
        | {"objective": {"start": "A", "reach": "G", "safe": "S"}}
        | {"search": {"max_length": 5}, "cost": {"switch": switch, "modes": rates}}
    )
    for cell in cells_of(solve(problem, search=search)):
        cost = sum(map(rates.get, cell.pattern))
        cost += switch * sum(a != b for a, b in itertools.pairwise(cell.pattern))
        possible, sure = cheapest_by_enumeration(cell, rates, switch, 5)
        assert possible <= cost <= sure
