import itertools

import numpy as np
import pytest

from synth.floats.plant import Plant
from synth.floats.variety import extremes, most_different
from tests.support.problems import thermostat


@pytest.mark.parametrize("count", [0, 1, 3, 4, 5, 9])
def test_any_three_ranges_meet_in_all_their_corners(count):
    ranges = {f"d{number}": [number, number + 0.5] for number in range(count)}
    dynamics = {"x": " + ".join(["u*p", *ranges])}
    problem = thermostat(parameters={"p": [2, 2]}, disturbances=ranges, dynamics=dynamics)
    parameters, disturbances = extremes(Plant(problem))
    assert set(parameters.ravel()) == {2}
    assert disturbances.shape[1] <= max(8, 4 * count)
    for rows in itertools.combinations(range(count), min(count, 3)):
        corners = set(itertools.product(*((row, row + 0.5) for row in rows)))
        assert set(map(tuple, disturbances[list(rows)].T)) == corners


def test_each_choice_is_the_furthest_from_those_before_and_twins_are_left_out():
    moves = np.array([0.0, 1, 10, 4, 10, 0])[None, :, None]
    assert most_different(moves, [1], 3) == [1, 2, 3]
    assert sorted(moves[0, most_different(moves, [], 9), 0]) == [0, 1, 4, 10]
