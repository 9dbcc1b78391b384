import numpy as np

from certify import build_problem
from synth.floats.plant import Plant
from synth.floats.regulator import regulator_metric, tracking_metrics

CART = build_problem(
    {"states": ["x", "v"], "period": 0.1, "dynamics": {"x": "v", "v": "u"}}
    | {"inputs": {"u": [-1, 0, 1]}, "zones": {"R": [[-0.5, 0.5]] * 2}, "objective": {"visit": "R"}}
)
TOWARD, AT_REST, AWAY = np.array([[1, -0.5], [1, 0], [1, 0.5]])


def test_speeding_toward_a_point_counts_as_nearer_than_resting():
    metric = regulator_metric(Plant(CART), np.zeros((2, 1)))
    toward, at_rest, away = (np.linalg.norm(metric @ state) for state in (TOWARD, AT_REST, AWAY))
    assert toward < at_rest < away


def test_an_error_along_a_path_weighs_more_the_later_it_is():
    metrics = tracking_metrics(Plant(CART), np.zeros((21, 2)))
    early, late, last = (np.linalg.norm(metrics[period] @ AT_REST) for period in (0, 15, 20))
    assert early < 0.5 * late and last == 1
    assert np.linalg.norm(metrics[0] @ TOWARD) < early < np.linalg.norm(metrics[0] @ AWAY)
