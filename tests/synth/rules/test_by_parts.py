"""Given rules against a problem of format 2: what is verified, and what is told of the rest."""

from pathlib import Path

import pytest

from certify.certificate.document import read_certificate
from synth.gate import verify
from synth.rules.findings import NotProvedError
from synth.rules.recertify import recertify
from synth.rules.source import certificate_rules
from synth.rules.table_reader import read_table
from tests.support.laws import THRESHOLD, heater

VALID = Path(__file__).parents[2] / "conformance-2" / "valid"
pytestmark = pytest.mark.usefixtures("little_effort")

REACH = {"stay": None, "reach": "band"}


def proved(problem, lines):
    return recertify(problem, read_table("\n".join(lines), problem)).certificate


@pytest.mark.parametrize(
    ("problem", "lines"),
    [
        (heater(), ("x,pattern", "-inf..0.5,on", "-inf..inf,off")),
        (heater({"O": [[0.6, 0.7]]}, REACH | {"avoid": "O", "within": 1}), THRESHOLD),
    ],
    ids=["a last rule for all the rest", "a stop that is inferred beside an obstacle"],
)
def test_a_right_table_is_verified(problem, lines):
    assert b"switchcert/2" in verify(proved(problem, lines))


@pytest.mark.parametrize(
    "name",
    [
        "delay",
        "hold-across-stages",
        "round-obstacle",
        "unmeasured-state",
        "leaning-box",
        "leaning-box-with-errors",
        "from-upright-to-leaning",
    ],
)
def test_the_rules_of_a_certificate_are_proved_again(name):
    given = read_certificate((VALID / f"{name}.json").read_bytes())
    again = recertify(given.problem, certificate_rules(given, given.problem)).certificate
    assert b"switchcert/2" in verify(again)


@pytest.mark.parametrize(
    ("problem", "lines", "subject", "cause"),
    [
        (
            heater({"S": [[0.1, 0.7]]}),
            ("x,pattern", "-inf..0.4,on", "-inf..inf,on"),
            "stage 'table', line 3 (x in [-inf, inf]; pattern on)",
            "a run may leave 'S'",
        ),
        (heater(), ("x,pattern", "0.3..0.5,on", "0.5..1,off"), "the start", "has no rule"),
        (heater({"cold": [[0, 0.2]]}), THRESHOLD, "the start (x in [0, 0.2])", "not be all safe"),
        (heater(switching={"delay": 1}), THRESHOLD, "the rules of 'table'", "the same mode"),
        (heater(), (*THRESHOLD, "0.4..0.5,(final)"), "stage '(final)'", "must go on for ever"),
        (heater(), (*THRESHOLD[:2], "0..1,(region)"), "x in [0.5, 1]", "region has no rule"),
        (
            heater(objective=REACH | {"within": 9}, sensor_error={"x": 0.13}),
            THRESHOLD,
            "the rules",
            "never stop",
        ),
        (heater(sensor_error={"x": "inf"}), THRESHOLD[:2], "the rules", "'x' is not measured"),
    ],
)
def test_a_finding_names_the_rule_as_it_was_given(problem, lines, subject, cause):
    with pytest.raises(NotProvedError) as caught:
        proved(problem, lines)
    assert any(subject in own and cause in why for own, why in caught.value.findings)
