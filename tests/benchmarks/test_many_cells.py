"""The large certificates of the benchmark are true, here at their smallest sizes."""

import json
from dataclasses import replace

import pytest

import checker
from benchmarks import many_cells
from benchmarks.many_cells import closure, plants


@pytest.mark.parametrize(("kind", "size"), [("vehicle", 300), ("fridge", 500), ("rotor", 1000)])
def test_a_small_one_is_verified(tmp_path, kind, size):
    path, parts = many_cells.write(kind, size, tmp_path)
    assert parts == pytest.approx(size, rel=0.1)
    assert checker.check_file(path).verdict == "VERIFIED"


def test_the_pendulum_is_verified_from_a_small_start():
    """It needs its fine grid, so this is the way to few parts."""
    plant = replace(plants.pendulum(1), start=[[-0.01, 0.01], [-0.01, 0.01], plants.ANY])
    certificate = closure.certificate(lambda _: plant, closure.USUAL_SIZE)
    assert checker.check(json.dumps(certificate).encode()).verdict == "VERIFIED"


def test_a_grid_that_is_too_coarse_gives_no_false_certificate():
    with pytest.raises(ValueError, match="too coarse"):
        many_cells.KINDS["rotor"](200)
