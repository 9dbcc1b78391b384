from types import SimpleNamespace

import pytest

from synth.solvers.game import sizes
from synth.tuning import game as tuning


@pytest.mark.parametrize(
    ("limit", "used", "free"),
    [("max", 10, 5000), (1000, 100, 900), (1000, 990, 500), (10**9, 0, 5000), (None, 0, 5000)],
)
def test_spare_memory_heeds_the_limit_of_a_container(monkeypatch, tmp_path, limit, used, free):
    files = tmp_path / "limit", tmp_path / "used"
    if limit:
        files[0].write_text(f"{limit}\n")
        files[1].write_text(f"{used}\n")
    monkeypatch.setattr(sizes, "_CONTAINER_FILES", [files])
    monkeypatch.setattr(sizes.psutil, "virtual_memory", lambda: SimpleNamespace(available=5000))
    assert sizes.spare_memory() == tuning.MEMORY_SHARE * free
