"""Small random problems. The search gets a fixed amount of work, so no clock decides."""

import pytest
from hypothesis import assume, event, given, settings
from hypothesis import strategies as st

from certify import ProblemError, build_problem
from certify.deadline import OutOfTimeError
from synth import NotFoundError, synthesize
from synth.solvers.session import Session
from tests.support.examples import examples
from tests.support.games import few_levels
from tests.support.synthesis import PATIENT

TERMS = [
    "u - {x}",
    "u + d - {x}",
    "p*(u - {x})",
    "u",
    "0",
    "d - {x}",
    "u - {x}^3",
    "u + {y}/2 - {x}",
]
ENDS = st.sampled_from([-1, -0.5, -0.01, 0, 0.25, 0.5, 0.51, 1, 1.5, 2])
SIDES = st.tuples(ENDS, ENDS).map(sorted)
MARGINS = st.sampled_from([0, 0.01, 1])


@st.composite
def problems(draw):
    states = draw(st.sampled_from([["x"], ["x", "y"]]))
    zones = {label: [draw(SIDES) for _ in states] for label in ("A", "B", "O")}
    zones["S"] = [
        [min(a[0], b[0]) - draw(MARGINS), max(a[1], b[1]) + draw(MARGINS)]
        for a, b in zip(zones["A"], zones["B"], strict=True)
    ]
    goals = [{"reach": "B"}, {"visit": "A"}, {"visit": "B"}, {"visit": ["A", "B"]}]
    limits = [{}, {"safe": "S"}, {"safe": "S"}, {"avoid": "O"}, {"safe": "S", "avoid": "O"}]
    dynamics = {
        x: draw(st.sampled_from(TERMS)).format(x=x, y=y)
        for x, y in zip(states, reversed(states), strict=True)
    }
    table = {
        "states": states,
        "period": draw(st.sampled_from([0.25, 1])),
        "dynamics": dynamics,
        "inputs": {"u": draw(st.sampled_from([[0.5], [0, 1], [-1, 0, 2]]))},
        "disturbances": {"d": draw(st.sampled_from([[0, 0], [0, 0.5], [-0.05, 0.05]]))},
        "parameters": {"p": draw(st.sampled_from([[1, 1], [0.8, 1.2]]))},
        "sensor_error": {"x": draw(st.sampled_from([0, 0, 0.01]))},
        "zones": zones,
        "objective": {"start": "A"} | draw(st.sampled_from(goals)) | draw(st.sampled_from(limits)),
    }
    try:
        build_problem(table)
    except ProblemError:
        assume(False)
    return table


def is_solved(table, work, tasks=float("inf"), **options):
    """Whether a controller is verified within so much work, and so many tasks."""
    left = [tasks]

    def report(session):
        left[0] -= 1
        # A search for the law that wins most charges the session with its work only at its end.
        if max(session.work, session.plant.work) > work or left[0] < 0:
            raise OutOfTimeError

    with few_levels(2, diagnosed=1), pytest.MonkeyPatch.context() as patch:
        patch.setattr(Session, "report", report)
        try:
            result = synthesize(build_problem(table), jobs=1, time_limit=PATIENT, **options)
        except NotFoundError as error:
            assert "controller not found" in str(error)
            return False
    assert 0 <= result.share <= 1
    return True


@pytest.mark.filterwarnings("ignore:the time limit")
@settings(max_examples=examples(20))
@given(problems(), st.booleans())
def test_nothing_crashes_and_the_default_solves_what_pruned_solves(table, maximal):
    plain = table | {"search": {"max_length": 3, "max_depth": 3, "waypoints": False}}
    is_easy = is_solved(plain, work=1e5, tasks=100, search="pruned")
    event(f"pruned solves it: {is_easy}")
    solved = is_solved(table, work=6e6 if is_easy else 1e5, maximal=maximal)
    assert solved or not is_easy
