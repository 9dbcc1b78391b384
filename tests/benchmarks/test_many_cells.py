"""The large certificates of the benchmark are true, here at their smallest sizes."""

import checker
from benchmarks import many_cells


def test_the_game_is_verified(tmp_path):
    path, cells = many_cells.write("vehicle", 300, tmp_path)
    assert cells == 300
    assert checker.check_file(path).verdict == "VERIFIED"
