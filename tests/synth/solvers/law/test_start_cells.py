import math

import numpy as np

from certify.reader.problem import build_problem
from certify.sets.zones import subtract, volume
from synth.closure.setting import Setting
from synth.floats.plant import Plant
from synth.solvers.law.start_cells import StartCells


def cells_of(start, **changes):
    problem = build_problem(
        {"states": ["x", "y"], "period": 1, "dynamics": {"x": "u", "y": "u"}}
        | {"modes": {"m": {"u": 1}}, "zones": {"A": start, "S": [[-2, 2], [-2, 2]]}}
        | {"objective": {"start": "A", "safe": "S"}}
        | changes
    )
    return StartCells(Setting(problem, Plant(problem))), problem.zones["A"]


def test_the_share_is_that_of_the_cells_that_are_won_even_if_the_boxes_overlap():
    cells, start = cells_of([[[0, 2], [0, 1]], [[1, 3], [0, 2]]])
    won = cells.zone(cells.usable)
    assert not subtract(won, start)
    assert all(box[0][1] <= 2 for box in won)
    assert cells.least_share(cells.usable) == (5 - volume(subtract([start[1]], won), [0, 1])) / 5
    assert not subtract(start, cells.zone(np.ones_like(cells.usable)))


def test_of_a_disc_the_share_is_never_overstated():
    cells, _ = cells_of({"x": [-1, 1], "y": [-1, 1], "r": [0, 1]}, definitions={"r": "x^2 + y^2"})
    is_won = cells.centres[0] < 0.5
    won = cells.zone(is_won)
    edge = float(max(box[0][1] for box in won))
    true = 1 - (math.acos(edge) - edge * math.sqrt(1 - edge**2)) / math.pi
    assert true - 0.1 < cells.least_share(is_won) <= true
    assert {box[2] for box in won} == {(0, 1)}
