"""The benchmarks still run. Nothing here looks at how long anything takes."""

import pytest

import certify
from benchmarks import controllers, cores, growth, published, speed, steep, unstable, variety
from synth.rules.source import load_rules

FOLDERS = (variety.PROBLEMS, steep.PROBLEMS, published.PROBLEMS, unstable.PROBLEMS)
PROBLEMS = sorted(path for folder in FOLDERS for path in folder.glob("*.toml"))


def test_a_run_is_split_into_four_shares():
    shares = speed._shares("boost")
    assert len(shares) == 4
    assert all(0 < share < 1 for share in shares)


@pytest.mark.parametrize("path", PROBLEMS, ids=lambda p: p.stem)
def test_each_problem_file_is_untuned(path):
    assert certify.load_problem(path).modes
    assert "search" not in path.read_text()


@pytest.mark.parametrize("name", controllers.CONTROLLERS)
def test_each_controller_is_read_with_no_notice(name):
    problem = certify.load_problem(controllers.FOLDER / f"{name}.toml")
    rules = load_rules(controllers.FOLDER / f"{name}.law.toml", problem)
    assert rules.stages
    assert not rules.notices


@pytest.mark.parametrize(
    ("text", "states", "modes"),
    [
        (cores.DRIFT, 2, 9),
        (growth.warehouse(1), 3, 144),
        (growth.ring(6, independent=False), 6, 7),
        (growth.ring(6, independent=True), 6, 64),
    ],
    ids=["drift", "warehouse", "ring", "free ring"],
)
def test_generated_problems_have_their_stated_size(tmp_path, text, states, modes):
    (tmp_path / "problem.toml").write_text(text)
    problem = certify.load_problem(tmp_path / "problem.toml")
    assert (len(problem.states), len(problem.modes)) == (states, modes)


def test_a_steep_case_is_measured_against_its_runs():
    seconds, ratio = steep.measure_case(steep.CASES["Michaelis-Menten"], effort=0)
    assert seconds >= 0
    assert 1 <= ratio < 1.1
