"""Which level's controller `--maximal` ends with."""

import pytest

from certify.deadline import OutOfTimeError
from synth.parallel.journal import Journal
from synth.parallel.plant import SharedProblem
from synth.solvers.game import controller, maximal
from synth.solvers.game.maximal import MaximalGame
from synth.solvers.session import Session
from tests.support.games import few_levels
from tests.support.problems import thermostat
from tests.support.synthesis import PATIENT, session_for

# x' = x + u can be brought to 0 exactly from (-1, 1), and each level comes closer to that.
UNSTABLE = thermostat(
    dynamics={"x": "x + 2*u - 1 + 0*d"},
    zones={"S": [[-2, 2]], "G": [[-0.2, 0.2]]},
    objective={"start": "S", "reach": "G", "safe": "S"},
)


def solved(levels=3, session=None):
    """The share that is won, and the game."""
    game = MaximalGame(session or session_for(UNSTABLE), 1.0, PATIENT)
    with few_levels(levels):
        most = game.solve()
    return most and sum(high - low for ((low, high),) in most.readings) / 4, game


@pytest.fixture(scope="module")
def smallest():
    """The share that the first level wins."""
    return solved(1)[0]


@pytest.fixture(scope="module")
def best():
    """The share that three levels win."""
    share, game = solved(3)
    assert not game.is_cut_short
    return share


def spoil_first_proof(monkeypatch, instead):
    honest = controller.prove_controller

    def once(*_, **__):
        monkeypatch.setattr(controller, "prove_controller", honest)
        return instead()

    monkeypatch.setattr(controller, "prove_controller", once)


def time_out(*_):
    raise OutOfTimeError


def test_finer_levels_win_more(smallest, best):
    assert 0.45 < smallest < best < 0.5


def test_a_time_out_in_the_proof_falls_back_on_the_smallest_level(monkeypatch, smallest):
    spoil_first_proof(monkeypatch, time_out)
    share, game = solved()
    assert share == smallest and game.is_cut_short


def test_a_time_out_in_the_only_proof_wins_nothing(monkeypatch):
    spoil_first_proof(monkeypatch, time_out)
    share, game = solved(1)
    assert share is None and game.is_cut_short


def test_a_time_out_while_refining_keeps_the_levels_before(monkeypatch, smallest):
    honest = maximal.play_level
    monkeypatch.setattr(maximal, "play_level", lambda *a: time_out() if a[2] else honest(*a))
    share, game = solved()
    assert share == smallest and game.is_cut_short


def test_a_level_that_is_not_proved_gives_way_to_another(monkeypatch, best):
    spoil_first_proof(monkeypatch, lambda: None)
    share, game = solved()
    assert 0.45 < share <= best and not game.is_cut_short


def test_refining_ends_at_a_proof_that_would_not_fit_in_memory(monkeypatch, smallest):
    monkeypatch.setattr(maximal, "spare_memory", lambda: 0)
    share, game = solved()
    assert share == smallest and len(game.outcomes) == 1


def test_a_resumed_run_plays_only_the_level_that_it_proves(monkeypatch, tmp_path):
    def solve():
        with Journal(tmp_path / "progress", "maximal") as journal:
            return solved(session=Session(SharedProblem(UNSTABLE, "rk4"), journal=journal))[0]

    monkeypatch.setattr("synth.parallel.journal.DELAY_SECONDS", 0)
    expected, honest, levels = solve(), maximal.play_level, []
    monkeypatch.setattr(maximal, "play_level", lambda *a: levels.append(honest(*a)) or levels[-1])
    assert solve() == expected
    assert sum(level is not None for level in levels) == 1
