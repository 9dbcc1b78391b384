"""The benchmarks still run. Nothing here looks at how long anything takes."""

import pytest

import certify
from benchmarks import cores, growth, speed, variety


def test_a_run_is_split_into_four_shares():
    shares = speed._shares("boost")
    assert len(shares) == 4
    assert all(0 < share < 1 for share in shares)


@pytest.mark.parametrize("path", sorted(variety.PROBLEMS.glob("*.toml")), ids=lambda p: p.stem)
def test_each_problem_of_the_variety_is_untuned(path):
    assert certify.load_problem(path).modes
    assert "search" not in path.read_text()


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
