import math

import numpy as np
import pytest

from certify import build_problem
from certify.sets.zones import all_bounded, subtract, volume
from synth.floats.zones import Space
from synth.planner.plain.boxing import Boxing

PLANE = {
    "states": ["x", "y"],
    "period": 1,
    "dynamics": {"x": "0", "y": "0"},
    "modes": {"rest": {}},
    "definitions": {
        "disc": "(x - 30)^2 + (y + 2)^2",
        "ellipse": "x^2 + x*y + y^2",
        "side": "x - 2*y",
        "root": "sqrt(x)",
    },
    "zones": {
        "disc": {"disc": [0, 0.25]},
        "ellipse": {"ellipse": [0, 1]},
        "ring": {"disc": [1, 4]},
        "half": {"side": [0, "inf"], "x": [-1, 1], "y": [-1, 1]},
        "root": {"root": [0.5, 1], "x": [-1, 2], "y": [0, 1]},
        "none": {"disc": [-2, -1]},
    },
}
AREAS = {"disc": math.pi / 4, "ellipse": 2 * math.pi / 3**0.5, "ring": 3 * math.pi, "half": 2}
PROBLEM = build_problem(PLANE)


def bracket(label, bits):
    return Boxing(PROBLEM, [label], [1, 1]).bracket(label, bits)


@pytest.mark.parametrize("label", AREAS)
def test_the_boxes_close_in_on_the_zone_from_both_sides(label):
    coarse, fine = bracket(label, 2), bracket(label, 5)
    inner, outer = (volume(all_bounded(zone), [0, 1]) for zone in fine)
    assert 0.8 * AREAS[label] < inner < AREAS[label] < outer < 1.2 * AREAS[label]
    assert not subtract(coarse.inner, fine.inner) and not subtract(fine.outer, coarse.outer)
    space = Space(PROBLEM)
    corners = np.array([[x, y] for xs, ys in fine.inner for x in xs for y in ys], float).T
    assert (space.depth(PROBLEM.zones[label], corners) > -1e-12).all()


def test_where_an_output_is_undefined_a_state_is_neither_inside_nor_outside():
    inner, outer = bracket("root", 2)
    assert all(box[0][0] >= 0.25 and box[0][1] <= 1 for box in inner) and inner
    assert min(box[0][0] for box in outer) == -1


def test_a_zone_in_many_states_gets_one_box_inside_and_one_outside():
    states = [f"x{number}" for number in range(10)]
    zone = {state: [0, 8] for state in states} | {"sum": [40, 70]}
    problem = build_problem(
        {"states": states, "period": 1, "dynamics": dict.fromkeys(states, "0")}
        | {"modes": {"rest": {}}, "definitions": {"sum": " + ".join(states)}, "zones": {"Z": zone}}
    )
    inner, outer = Boxing(problem, ["Z"], [1] * 10).bracket("Z", 6)
    assert inner == (((4, 7),) * 10,)
    assert not subtract(inner, outer) and subtract([((0, 3),) * 10], outer)


def test_an_empty_zone_has_no_boxes():
    assert bracket("none", 2) == ((), ())
