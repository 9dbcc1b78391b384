"""The examples in the pages on problem files and on rules are read as they stand."""

import re
from pathlib import Path

from certify.reader.problem import load_problem
from synth import open_problem
from synth.gate import verify
from synth.rules.recertify import recertify
from synth.rules.table_reader import read_table
from tests.support.plants import plant
from tests.support.problems import is_well_formed, thermostat

DOCS = Path(__file__).parents[3] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def test_the_problem(tmp_path):
    (text,) = blocks("problem-file.md", "toml")
    (tmp_path / "cart.toml").write_text(text)
    problem = load_problem(tmp_path / "cart.toml")
    assert problem.notices == ()
    assert is_well_formed(problem)


def test_the_tables():
    zones, objective = {"A": [0.4, 0.45], "B": [0.47, 0.6]}, {"start": "A", "reach": "B"}
    problems = thermostat(), thermostat(zones=zones, objective=objective)
    by_parts, *whole, with_initial, in_a_frame = blocks("rules.md", "csv")
    rotor = open_problem("rotor")
    assert verify(recertify(rotor, read_table(by_parts, rotor)).certificate)
    assert read_table(with_initial, thermostat()).initial == ("resting",)
    moving = plant(1, {"x": "v", "v": "u"}, modes={"left": {"u": -1}, "right": {"u": 1}})
    assert list(read_table(in_a_frame, moving).frames) == ["modal"]
    for text, problem in zip(whole, problems, strict=True):
        certificate, notices, _ = recertify(problem, read_table(text, problem))
        assert verify(certificate)
        assert notices == ()
