"""Each recipe of the modelling guide is solved and verified, as it stands on the page."""

import re
import tomllib
from pathlib import Path

import pytest

from certify import load_problem
from tests.support.synthesis import cells_of, solve

PAGE = (Path(__file__).parents[1] / "docs" / "modelling.md").read_text("utf-8")
RECIPES = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: tomllib.loads(recipe)["name"])
def test_a_recipe_is_verified(recipe, tmp_path):
    path = tmp_path / "recipe.toml"
    path.write_text(recipe, encoding="utf-8")
    problem = load_problem(path)
    assert problem.notices == ()

    assert cells_of(solve(problem))
