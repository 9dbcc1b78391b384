"""True certificates, each changed in one way that makes a claim false."""

from fractions import Fraction

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support.judging import faults, sample
from tests.support.true_runs import hull, runs, starts

NAMES = ["thermostat", "reach-once", "two-zones-and-a-waypoint", "pinwheel-cover", "sensor-error"]
tampering = settings(max_examples=40)


@st.composite
def places(draw):
    document = sample(draw(st.sampled_from(NAMES)))
    stage = draw(st.sampled_from([stage for stage in document["stages"] if stage["cells"]]))
    return document, stage, draw(st.sampled_from(stage["cells"]))


def numbers(box):
    return np.array([[float(Fraction(end)) for end in side] for side in box])


def simulated(problem, cell):
    """Each stored box of a cell, with the hull of some true runs during its time."""
    noise = {name: numbers([side])[0] for name, side in problem["disturbances"].items()}
    points = starts(numbers(cell["box"]), 0)
    for mode, slices in zip(cell["pattern"], cell["tube"], strict=True):
        u = problem["modes"][mode].get("u", "")
        dynamics = {state: text.replace("u", u) for state, text in problem["dynamics"].items()}
        for box in slices:
            _, states = runs(dynamics, points, float(problem["period"]) / len(slices), noise)
            points = states[-1]
            yield box, hull(states)
    yield cell["post"], hull(points)


def claims(document):
    return {claim for claim, _ in faults(document)}


@tampering
@given(places(), st.data(), st.integers(0, 1))
def test_a_box_shrunk_until_a_run_leaves_it(place, data, end):
    document, _, cell = place
    box, true = data.draw(st.sampled_from(list(simulated(document["problem"], cell))))
    axis = data.draw(st.integers(0, len(box) - 1))
    box[axis][end] = f"{true[axis, end] + (1e-8, -1e-8)[end]:.12f}"
    assert claims(document) == {"enclosure"}


@tampering
@given(places())
def test_a_dropped_cell(place):
    document, stage, cell = place
    stage["cells"].remove(cell)
    assert ("cover" if stage["cells"] else "objective") in claims(document)


@tampering
@given(places(), st.data())
def test_a_changed_mode(place, data):
    document, _, cell = place
    index = data.draw(st.integers(0, len(cell["pattern"]) - 1))
    others = [mode for mode in document["problem"]["modes"] if mode != cell["pattern"][index]]
    assume(others)
    cell["pattern"][index] = data.draw(st.sampled_from(others))
    assert claims(document) == {"enclosure"}


@tampering
@given(places(), st.data())
def test_a_redirected_next(place, data):
    document, _, cell = place
    stage, (low, high) = data.draw(st.sampled_from(document["stages"])), numbers(cell["post"])[0]
    assume(not any(a <= low and high <= b for a, b in (numbers(x)[0] for x in stage["region"])))
    cell["next"] = [stage["name"]]
    assert "post" in claims(document)


@tampering
@given(places(), st.data(), st.integers(0, 1))
def test_an_obstacle_moved_onto_a_corner_of_a_tube(place, data, end):
    document, _, cell = place
    box = data.draw(st.sampled_from([box for period in cell["tube"] for box in period]))
    document["problem"]["zones"]["rock"] = [[[side[end]] * 2 for side in box]]
    document["problem"]["objective"]["avoid"].append("rock")
    assert claims(document) == {"avoid"}
