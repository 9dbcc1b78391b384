import pytest

from synth.solvers.frames.lengths import next_length, shortest_good


@pytest.mark.parametrize(
    ("strains", "expected"),
    [
        ({10: 1.0}, 15),
        ({10: 1.0, 20: 0.45}, 29),  # where the line comes to no strain
        ({10: 1.0, 20: 1.1}, 50),  # a set may spread at first
        ({20: 1.0, 40: 0.99}, None),
        ({20: 1.0, 40: 0.7}, 90),
    ],
)
def test_routes_grow_while_that_promises_to_end_the_strain(strains, expected):
    assert next_length(max(strains), strains) == expected


def test_the_shortest_good_length_is_one_near_the_least_strain():
    assert shortest_good({4: 2.0, 10: 0.6, 25: 0.5}) == 10
    assert shortest_good({}) == 0
