"""`synth.certify`, with each kind of rules."""

import pytest

import checker
import synth
from certify import ProblemError
from tests.support.problems import thermostat

TABLE = b"x_min,x_max,pattern\n0.4,0.5,on\n0.5,0.6,off\n"


def test_a_path_its_bytes_and_a_result_give_one_certificate(tmp_path):
    (tmp_path / "rules.csv").write_bytes(TABLE)
    result = synth.certify(thermostat(), tmp_path / "rules.csv", jobs=1)
    assert checker.check(result.data).verdict == "VERIFIED"
    assert (result.stages, result.cells, result.origin) == (1, 2, None)
    assert result.controller().step([0.45]) == "on"
    for rules in (TABLE, result, result.data):
        assert synth.certify(thermostat(), rules, jobs=1) == result


def test_rules_that_fail_are_named():
    with pytest.raises(synth.NotProvedError, match="line 3"):
        synth.certify(thermostat(), TABLE.replace(b"off", b"on"), jobs=1)


def test_another_type_is_told_what_is_accepted():
    with pytest.raises(ProblemError, match=r"rules: expected a file's path .* type int"):
        synth.certify(thermostat(), 3)
