import math
from dataclasses import replace

import pytest

from certify.deadline import OutOfTimeError
from synth.planner.schedule import Schedule, ValidatedRounds, take_turn
from synth.solvers.protocol import Failure, Played, Solution
from tests.support.problems import box, thermostat
from tests.support.synthesis import certified, first_effort, session_for

LOST = Failure(box(0.4, 0.6), "work")
HOPELESS = replace(LOST, reason="route", hopeless=True)
DOOMED = replace(HOPELESS, reason="doomed", state=box(0.4, 0.4))
WON = Solution(())


class Scripted:
    """Gives its answers in turn, and then the last one again."""

    def __init__(self, name, answers, turns):
        self.name, self.answers, self.turns = name, list(answers), turns
        self.played = Played(0, 0.0)
        self.sought = None

    def solve(self, session, specification, effort):
        assert session.work_left == effort.work
        self.turns.append((self.name, effort.work))
        answer = self.answers.pop(0) if len(self.answers) > 1 else self.answers[0]
        if answer is OutOfTimeError:
            raise answer
        return answer


def play(quick, validated, game, laws=(LOST,), **changes):
    """The outcome, the solvers' initials in the order of their turns, and each turn's work."""
    schedule, turns = Schedule(session_for(thermostat(**changes))), []
    schedule.quick = Scripted("q", quick, turns)
    schedule.validated = Scripted("v", validated, turns)
    schedule.game = Scripted("g", game, turns)
    schedule.laws = Scripted("l", laws, turns)
    outcome = schedule.solve()
    return outcome, "".join(name for name, _ in turns), [work for _, work in turns]


def test_the_quick_solvers_go_first_and_the_game_gets_most_of_a_growing_work():
    outcome, order, work = play([LOST], [LOST], [LOST, WON])
    assert (outcome, order) == (WON, "qvgqvg")
    assert work[1] < work[0] and work[2] > 2 * (work[0] + work[1])
    assert all(later > first for first, later in zip(work[:3], work[3:], strict=True))


@pytest.mark.parametrize(
    ("changes", "order"),
    [
        pytest.param({}, "qvg", id="format 1"),
        pytest.param({"sensor_error": {"x": 0.01}}, "qvgl", id="with a sensor error"),
        pytest.param({"sensor_error": {"x": 0.09}}, "qvgl", id="of more than a period's motion"),
        pytest.param({"objective": {"start": "R", "stay": "S"}}, "lqvg", id="format 2"),
        pytest.param({"switching": {"delay": 1}}, "l", id="beyond single tubes"),
    ],
)
def test_a_law_never_goes_first_where_format_1_may_be_enough(changes, order):
    assert play(*[[HOPELESS]] * 4, **changes)[1] == order


def test_a_hopeless_solver_loses_only_its_own_turns():
    assert play([HOPELESS], [LOST], [LOST, WON])[:2] == (WON, "qvgvg")
    assert play([LOST, WON], [HOPELESS], [HOPELESS])[:2] == (WON, "qvgq")
    assert play([HOPELESS], [LOST], [LOST, HOPELESS])[:2] == (HOPELESS, "qvgvg")


def test_a_doomed_start_is_believed_only_after_the_validated_turn():
    assert play([DOOMED], [LOST], [LOST])[:2] == (DOOMED, "qv")
    assert play([DOOMED], [WON], [LOST])[:2] == (WON, "qv")
    assert play([replace(DOOMED, state=box(0.7, 0.7))], [LOST], [WON])[:2] == (WON, "qvg")


def test_a_time_out_tells_the_last_failure_that_was_complete():
    assert play([LOST], [LOST], [OutOfTimeError])[0] == replace(LOST, timed_out=True)
    assert play([OutOfTimeError], [LOST], [LOST])[0].reason == "time"


def test_a_failure_tells_how_far_the_game_got():
    schedule = Schedule(session_for(thermostat()))
    schedule.quick, schedule.validated = Scripted("q", [HOPELESS], []), None
    schedule.game = Scripted("g", [HOPELESS], [])
    schedule.game.played = Played(500, 0.25)
    assert schedule.solve() == replace(HOPELESS, played=Played(500, 0.25))


@pytest.mark.parametrize("error", [0, 0.02])
@pytest.mark.parametrize(
    ("objective", "first"),
    [
        ({"visit": "R"}, "paving"),
        ({"start": "S", "visit": "R"}, "game"),
        ({"start": "S", "reach": "R"}, "game"),
    ],
)
def test_maximal_paves_first_only_where_the_start_is_to_be_held(objective, first, error):
    problem = thermostat(objective=objective, sensor_error={"x": error})
    assert Schedule(session_for(problem)).maximal_methods()[0] == first


@pytest.mark.parametrize(
    ("search", "limits"), [("pruned", {}), ("exhaustive", {}), ("guided", {"waypoints": False})]
)
def test_the_papers_method_has_no_cap_and_no_game(search, limits):
    schedule = Schedule(session_for(thermostat(search=limits), search))
    turns = dict(schedule.turns(0))
    assert turns[schedule.quick].work == math.inf and schedule.game is None


def test_the_validated_turn_goes_through_the_papers_rounds():
    zones, objective = {"A": [[0.1, 0.15]], "G": [[0.45, 0.9]]}, {"start": "A", "reach": "G"}
    problem = thermostat(zones=zones, objective=objective)
    solution = take_turn(session_for(problem), ValidatedRounds(), first_effort(problem))
    assert max(len(cell.pattern) for cell in solution.stages[0].cells) == 5  # 0.9 exp(-0.5) < 0.55
    certified(problem, solution)


def test_the_validated_turn_keeps_to_its_work_among_many_modes():
    zones, objective = {"A": [[0.1, 0.15]], "G": [[2, 3]]}, {"start": "A", "reach": "G"}
    modes = {f"m{n}": {"u": n / 200} for n in range(200)}
    problem = thermostat(zones=zones, objective=objective, modes=modes)
    session = session_for(problem)
    failure = take_turn(session, ValidatedRounds(), first_effort(problem, work=1e5))
    assert not failure.hopeless and 1e5 <= session.work < 1.1e5
