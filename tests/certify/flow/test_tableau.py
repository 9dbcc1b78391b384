import itertools
import math

import pytest

from certify.errors import ProblemError
from certify.flow.integrator import Integrator
from certify.flow.tableau import DEFAULT_METHOD, METHODS, tableau
from tests.support.plants import box, plant, widths


def test_each_method_has_its_textbook_order():
    orders = {name: method.order for name, method in METHODS.items()}
    assert orders == {"euler": 1, "heun": 2, "midpoint": 2, "rk4": 4, "butcher5": 5}
    assert DEFAULT_METHOD in METHODS


@pytest.mark.parametrize(
    ("rows", "order"),
    [
        (("1/2", "-1 2", "1/6 2/3 1/6"), 3),  # Kutta's
        (("1/2", "0 1", "1/6 2/3 1/6"), 2),  # the same nodes and weights: only one tree fails
        (("1/3", "-1/3 1", "1 -1 1", "1/8 3/8 3/8 1/8"), 4),  # the 3/8 rule
        (("1/2", "0 1/2", "0 0 1", "0.1666667 0.3333333 0.3333333 0.1666667"), 2),
    ],
)
def test_the_order_is_found_exactly(rows, order):
    assert tableau(*rows).order == order


@pytest.mark.parametrize(
    "rows", [("1/2",), ("2", "1/2 1/2"), ("1 0", "1/2 1/2"), ("1", "1 -1", "0 0 1")]
)
def test_a_tableau_that_the_bounds_do_not_cover_is_refused(rows):
    with pytest.raises(ValueError, match="stage"):
        tableau(*rows)


@pytest.mark.parametrize("method", [*METHODS.values(), tableau("1", "-1/2 3/4", "0 0 1")])
def test_the_overshoot_covers_each_stage(method):
    """With slopes in [low, low + 1], a stage moves down no further than the a priori box does."""
    for row, low in itertools.product(method.a, range(-2, 4)):
        move = sum(weight * (low + (weight < 0)) for weight in row)
        assert move >= min(0, low - method.overshoot)


def test_an_unknown_method_is_bad_input():
    with pytest.raises(ProblemError, match="unknown method 'rk5'"):
        Integrator(plant(1, {"x": "x"}), "rk5")


@pytest.mark.parametrize("name", METHODS)
def test_the_enclosure_of_a_point_shrinks_at_the_order_of_the_method(name):
    integrator = Integrator(plant("0.5", {"x": "-x^2"}), name)
    coarse, fine = (integrator.advance(integrator.start(box(1)), "m", 0, k).box for k in (6, 7))
    assert fine[0][0] < 2 / 3 < fine[0][1] or math.isclose(fine[0][0], 2 / 3, rel_tol=1e-15)
    assert widths(coarse)[0] / widths(fine)[0] > 0.9 * 2 ** METHODS[name].order
