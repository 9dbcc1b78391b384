"""Random rule tables, readings that probe their faces, and the format's rule in plain fractions."""

import math
import sys
from fractions import Fraction

from hypothesis import strategies as st

from synth.control.controller import OutsideRegionError
from tests.support.certificates import rule_table

TINY, HUGE = Fraction(10) ** -400, Fraction(10) ** 400
FACES = sorted(
    [Fraction(text) for text in ("-1", "-0.3", "0", "0.1", "1/3", "0.5", "0.7", "2", "3e-324")]
    + [Fraction(1, 2) + TINY, Fraction(1, 2) - TINY, -TINY, HUGE, -HUGE, Fraction(2**53 + 1)]
)


def doubles_around(face):
    """The finite doubles from two below a face to two above it."""
    largest = sys.float_info.max
    near = [float(max(-largest, min(largest, face)))]
    for _ in range(2):
        near = [math.nextafter(near[0], -math.inf), *near, math.nextafter(near[-1], math.inf)]
    return [x for x in near if math.isfinite(x)]


def readings(dimension):
    near = st.sampled_from([x for face in FACES for x in doubles_around(face)] + [-0.0])
    return st.tuples(*[st.one_of(near, near, near, st.floats(-1, 2), st.floats())] * dimension)


@st.composite
def rule_tables(draw, dimension):
    """Stages whose cells overlap, touch, are flat, or have ends that no double can hold."""
    side = st.tuples(st.sampled_from(FACES), st.sampled_from(FACES)).map(sorted)
    box = st.tuples(*[side] * dimension)
    names = [f"s{number}" for number in range(draw(st.integers(1, 4)))]
    rule = st.tuples(
        box,
        st.lists(st.sampled_from("abc"), min_size=1, max_size=3),
        st.lists(st.sampled_from(names), min_size=1, max_size=4),
    )
    stages = {}
    for name in names:
        size = draw(st.sampled_from([3, 12, 1, 20, 0]))
        cells = draw(st.lists(rule, min_size=size, max_size=size))
        region = [cell[0] for cell in cells[::2]] or [draw(box), [("-inf", -1)] * dimension]
        stages[name] = region, cells
    return rule_table(dimension, stages)


def split_on_an_unmeasured_state():
    """Rules that bound x0, which is not measured. Skipping that axis would give `a` throughout."""
    below, above, line = ("-inf", -1), (-1, "inf"), ("-inf", "inf")
    cells = [([below, (0, 2)], "a"), ([above, (0, 1)], "b"), ([above, (1, 2)], "c")]
    stages = {
        "never": ([[(5, 6), (0, 2)]], [([line, line], "a", ["never"])]),
        "run": ([[line, (0, 2)]], [(box, mode, ["never", "run"]) for box, mode in cells]),
    }
    document = rule_table(2, stages)
    document["problem"]["sensor_error"] = {"x0": "inf"}
    return document


def follow_the_rule(document, sequence):
    """For each reading: "fault", ("final", stage), or (stage, cell, mode)."""

    def holds(box, x):
        ends = [[float(e) if "inf" in e else Fraction(e) for e in side] for side in box]
        return all(low <= Fraction(v) <= high for v, (low, high) in zip(x, ends, strict=True))

    stages = {stage["name"]: stage for stage in document["stages"]}
    allowed, queue, final = list(stages), [], None
    for x in sequence:
        finite = all(map(math.isfinite, x))
        if finite and not queue and not final:
            held = [n for n in allowed if any(holds(box, x) for box in stages[n]["region"])]
            if held and not stages[held[0]]["cells"]:
                final = "final", held[0]
            elif held:
                cells = stages[held[0]]["cells"]
                index = min(i for i, cell in enumerate(cells) if holds(cell["box"], x))
                queue = [(held[0], index, mode) for mode in cells[index]["pattern"]]
                allowed = cells[index]["next"]
        if final or (finite and queue):
            yield final or queue.pop(0)
        else:
            allowed, queue = list(stages), []
            yield "fault"


def step_through(controller, sequence):
    """The same, by the Python controller."""
    for x in sequence:
        try:
            mode = controller.step_ahead(x) if controller.delay else controller.step(x)
        except OutsideRegionError:
            yield "fault"
        else:
            yield (controller.stage, controller.cell, mode) if mode else ("final", controller.stage)
