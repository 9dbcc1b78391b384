import numpy as np

from synth.patterns.beam import ascending


def test_ties_and_rounding_errors_are_settled_by_position():
    random = np.random.default_rng(0)
    values = random.integers(1, 6, 5000) / 10
    rounded = values + random.integers(-3, 4, len(values)) * np.spacing(values)
    expected = values.argsort(kind="stable").tolist()
    assert ascending(values).tolist() == expected
    assert ascending(rounded).tolist() == expected
