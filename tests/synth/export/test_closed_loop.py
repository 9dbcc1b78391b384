"""The compiled C keeps the promises of format 2, and the test of that can fail."""

import pytest

from tests.support.c_loop import assert_c_keeps_promises
from tests.support.certificates import encode, valid_2


@pytest.mark.parametrize(
    "name",
    [
        "delay",
        "dial-with-sensor-error",
        "dry-friction",
        "hold-across-stages",
        "hysteresis-slower-than-its-noise",
        "leaning-box-with-errors",
        "rotor",
        "round-obstacle",
        "unmeasured-state",
    ],
)
def test_no_run_of_the_c_contradicts_a_valid_certificate(name):
    assert_c_keeps_promises(encode(valid_2(name)), runs=4, steps=8)


@pytest.mark.parametrize(
    ("name", "change", "times", "message"),
    [
        ("unmeasured-state", {"objective": {"safe": "X0"}}, {}, "unsafe at"),
        ("round-obstacle", {"objective": {"avoid": ["G"]}}, {}, "hit G at"),
        ("stay-on-the-deadline", {}, {"stay": "0.2"}, "'stay',. took"),
        ("rotor", {}, {"first": {"mark": "9"}, "every": {"mark": "4"}}, "'every', 'mark'. took"),
        ("delay", {"switching": {"forbid": [["half", "on"]]}}, {}, "forbidden"),
        ("delay", {"switching": {"hold": [{"modes": ["half"], "periods": "2"}]}}, {}, "held"),
    ],
)
def test_a_broken_promise_is_caught(name, change, times, message):
    document = valid_2(name)
    for key, values in change.items():
        document["problem"][key].update(values)
    with pytest.raises(AssertionError, match=message):
        assert_c_keeps_promises(encode(document), times=times, steps=8)
