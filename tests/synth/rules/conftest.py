import pytest

from synth.tuning import closure as tuning


@pytest.fixture
def little_effort(monkeypatch):
    """Short trials and small proofs, so that rules which fail do so quickly."""
    monkeypatch.setattr(tuning, "PERIODS_OF_A_TRIAL", (20, 40))
    monkeypatch.setattr(tuning, "PATTERNS_OF_A_TRIAL", 5)
    monkeypatch.setattr(tuning, "RUNS", 16)
    monkeypatch.setattr(tuning, "SIZE_OF_A_REFUTATION", 10)
    monkeypatch.setattr(tuning, "SIZE_OF_GIVEN_RULES", 300)
    monkeypatch.setattr(tuning, "SIZE_OF_A_RULE", 5)
    monkeypatch.setattr(tuning, "FREE_SIZE", 10)
