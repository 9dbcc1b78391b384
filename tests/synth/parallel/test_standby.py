import hashlib
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from synth.parallel import standby as module

CONFORMANCE = Path(__file__).parents[2] / "conformance"
TRUE = (CONFORMANCE / "valid" / "thermostat.json").read_bytes()
FORGED = (CONFORMANCE / "forged" / "safe--last-period.json").read_bytes()


@pytest.fixture
def standby(monkeypatch):
    monkeypatch.setattr(module, "usable_cores", lambda: 2)
    monkeypatch.setattr(module, "SECONDS_TO_START", -1)
    monkeypatch.setattr(module, "SECONDS_TO_RETIRE", float("inf"))
    with closing(module.Standby()) as standby:
        yield standby


def test_it_gives_the_checkers_verdict_on_the_very_bytes(standby):
    assert standby.check(TRUE, 1) is None
    standby.attend()
    standby._loading.result()
    true, forged = standby.check(TRUE, 1), standby.check(FORGED, 1)
    assert (true.verdict, true.sha256) == ("VERIFIED", hashlib.sha256(TRUE).hexdigest())
    assert (forged.verdict, forged.failures[0].claim) == ("REJECTED", "safe")


def test_after_a_long_search_its_process_is_gone_and_it_gives_no_verdict(standby, monkeypatch):
    others = set(psutil.Process().children())
    standby.attend()
    standby._loading.result()
    (process,) = set(psutil.Process().children()) - others
    monkeypatch.setattr(module, "SECONDS_TO_RETIRE", -1)
    standby.attend()
    assert not process.is_running()
    assert standby.check(TRUE, 1) is None
