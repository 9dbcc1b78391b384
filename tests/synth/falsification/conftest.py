import pytest

from synth.tuning import falsification as tuning


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    monkeypatch.setattr(tuning, "SIMPLIFYING", 30)
    monkeypatch.setattr(tuning, "FEWEST_PERIODS", 30)
    monkeypatch.setattr(tuning, "ROWS_OF_A_REPLAY", 100)
