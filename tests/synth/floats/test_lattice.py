import numpy as np
import pytest

from certify import build_problem
from synth import open_problem
from synth.floats.cost_to_go import NEVER, CostToGo
from synth.floats.lattice import RangeMaxima
from synth.floats.plant import Plant


@pytest.mark.parametrize("shape", [(23,), (9, 14), (5, 8, 6)])
def test_range_maxima_agree_with_brute_force(shape):
    draws = np.random.default_rng(0)
    values = draws.integers(0, 1000, shape).astype(np.int16)
    maxima = RangeMaxima(shape, max(shape).bit_length())
    maxima.fill(values)
    first = np.array([draws.integers(0, size, 200) for size in shape])
    count = draws.integers(1, np.array(shape)[:, None] - first + 1)
    expected = [
        values[tuple(map(slice, a, a + n))].max() for a, n in zip(first.T, count.T, strict=True)
    ]
    assert maxima.maximum(maxima.windows(first, count)).tolist() == expected


def test_the_cost_to_go_grows_with_distance_and_ends_at_a_wall():
    problem = build_problem(
        {"states": ["x"], "period": 0.1, "dynamics": {"x": "u"}, "inputs": {"u": [-1, 1]}}
        | {"zones": {"A": [[4, 5]], "G": [[0, 1]], "wall": [[7, 7.5]]}}
        | {"objective": {"start": "A", "reach": "G", "avoid": "wall"}}
    )
    plant = Plant(problem)
    table = CostToGo(plant, plant.area(problem.zones["G"]), np.array([[-1.0], [10.0]]), 500, 8)
    points = np.array([[0.5, 3.0, 6.0, 8.0, 20.0]])
    inside, near, far, walled, outside = table.worst(points, points)
    assert inside == 0
    assert 20 <= near < 30 and 50 <= far < 70  # 20 and 50 periods, and a little for each pattern
    assert walled == outside == NEVER


def test_building_the_cost_to_go_can_be_interrupted():
    def tick():
        raise TimeoutError

    problem = open_problem("pendulum")
    plant = Plant(problem)
    goal = plant.area(problem.zones[problem.objective.visit[0]])
    with pytest.raises(TimeoutError):
        CostToGo(plant, goal, np.array([[-9.0, -9.0], [9.0, 9.0]]), 20, 8, tick)
