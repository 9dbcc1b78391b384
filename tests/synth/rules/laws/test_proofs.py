"""Laws from their file to a certificate and to C. `benchmarks.laws` proves the slower ones."""

import re
from pathlib import Path

import pytest

import synth
from synth.export.c_code import c_files
from synth.rules.comparison.differences import compare_rules
from synth.rules.source import open_rules
from tests.support.problems import thermostat
from tests.support.written_laws import LAWS, law_text, modes_on, plane

PAGE = (Path(__file__).parents[4] / "docs" / "rules.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def prove(problem, rules):
    """The controller, which must be that of the rules."""
    controller = synth.certify(problem, rules, jobs=1).controller()
    assert not compare_rules(controller.certificate, open_rules(rules, problem)).differences
    return controller


def test_the_rotors_law():
    controller = prove(synth.open_problem("rotor"), LAWS / "rotor.toml")
    assert [controller.step([0, w]) for w in (4.9, 5.1)] == ["u=8", "u=0"]


def test_a_leaning_law_stops_in_its_target_and_exports_to_c():
    problem = plane(
        dynamics={"x": "u - x", "v": "-2*v"},
        sensor_error={"x": 0.01},
        zones={"A": [[1.5, 2], [0.5, 1]], "B": [[-0.5, 0.5], [-1, 1]]},
        objective={"start": "A", "reach": "B"},
    )
    controller = prove(problem, law_text(("x + v/2 > 0", "b*2"), (None, "a*2")).encode())
    assert [controller.step(reading) for reading in ([2, 1], [2, 1], [0, 0])] == ["b", "b", None]
    assert any(b"x + 0.5*v" in text for text in c_files(controller, None).values())


@pytest.mark.parametrize("path", sorted(LAWS.glob("*.toml")), ids=lambda path: path.stem)
def test_each_law_is_read_with_no_notice(path):
    assert open_rules(path, synth.open_problem(path.stem)).notices == ()


def test_the_laws_of_the_manual():
    buck, hysteresis, positioner = (text.encode() for text in blocks("toml")[:3])
    for text, name in ((buck, "buck"), (positioner, "positioner")):
        problem = synth.open_problem(name)
        assert open_rules(text, problem).frames == open_rules(LAWS / f"{name}.toml", problem).frames
    readings = [[0.5], [0.4], [0.5], [0.6], [0.5]]
    modes = modes_on(open_rules(hysteresis, thermostat()), readings)
    assert modes == ["off", "on", "on", "off", "off"]


def test_the_program_of_the_manual(tmp_path, monkeypatch, capsys):
    """Its tree is the rotor's law, which is proved above. So here it is only converted."""
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(blocks("python")[0].replace("synth.certify(", "synth.convert_tree("), names)  # noqa: S102
    assert "not the function" in capsys.readouterr().out
    for rules in (names["result"], tmp_path / "table.csv"):
        assert modes_on(open_rules(rules, names["problem"]), [(0, 4.9), (0, 5.1)]) == ["u=8", "u=0"]
