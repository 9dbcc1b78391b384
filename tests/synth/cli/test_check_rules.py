"""`check --rules`."""

import json

import pytest

from tests.support.certificates import CONFORMANCE, valid
from tests.support.command import switchcert
from tests.support.written_laws import law_text

TRUE = CONFORMANCE / "valid" / "thermostat.json"
LAW = law_text(("0.4 <= x < 0.5", "on"), ("0.5 <= x <= 0.6", "off"))
TABLE = "x,pattern\n>=0.5 and <=0.6,off\n0.4..0.5,on\n"
PROBLEM = """
states = ["x"]
period = 0.1
constants.middle = 0.45
disturbances.d = [-0.01, 0.01]
dynamics.x = "u - x + d"
modes = { on.u = 1, off.u = 0 }
zones = { R = [0.4, 0.6], S = [0.2, 0.8] }
objective = { visit = "R", safe = "S" }
"""


@pytest.fixture
def check(tmp_path):
    def check(rules, *flags, certificate=TRUE):
        (tmp_path / "rules").write_text(rules)
        return switchcert(
            "check", certificate, "--rules", "rules", "--jobs=1", *flags, cwd=tmp_path
        )

    return check


@pytest.mark.parametrize("rules", [LAW, TABLE, TRUE.read_text()], ids=["law", "table", "itself"])
def test_each_kind_of_file(check, rules):
    done = check(rules)
    assert done.returncode == 0
    assert done.stdout.endswith("The certificate's controller is that of 'rules'\nVERIFIED\n")


def test_other_rules_are_never_verified(check):
    done = check(LAW.replace("x < 0.5", "x < 0.52"))
    assert done.returncode == 1
    assert "VERIFIED" not in done.stdout
    assert "on the reading (x = 0.51): the certificate applies off" in done.stdout
    report = json.loads(check(LAW.replace('"on"', '"on on"'), "--json").stdout)
    assert (report["verdict"], len(report["differences"])) == ("REJECTED", 1)


def test_the_right_rules_do_not_save_a_false_certificate(check, tmp_path):
    (tmp_path / "forged.json").write_text(TRUE.read_text().replace('"0.445907"', '"0.5"'))
    done = check(LAW, "--json", certificate="forged.json")
    assert (done.returncode, json.loads(done.stdout)["differences"]) == (1, [])


def test_bad_input(check):
    done = check(LAW.replace('"on"', '"onn"'))
    assert (done.returncode, done.stdout) == (2, "")
    assert "rules, line 3: rule[0].pattern: unknown mode 'onn'" in done.stderr
    assert check(LAW, certificate=CONFORMANCE / "malformed" / "truncated.json").returncode == 2
    assert switchcert("check", TRUE, "--rules", "no-such-file").returncode == 2


def test_with_a_problem_the_laws_names_are_the_reviewers(check, tmp_path):
    document = valid("thermostat")
    document["problem"]["definitions"]["middle"] = "0.5"
    (tmp_path / "cert.json").write_text(json.dumps(document))
    (tmp_path / "plant.toml").write_text(PROBLEM)
    law = LAW.replace("0.5", "middle")
    assert check(law, certificate="cert.json").returncode == 0
    done = check(law, "--problem", "plant.toml", certificate="cert.json")
    assert done.returncode == 1
    assert "is about the problem 'plant.toml'\nThe certificate's controller is NOT" in done.stdout
