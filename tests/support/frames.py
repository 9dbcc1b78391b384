"""Rules in frames, and the cells that a reading may pick there, in plain fractions."""

import math
from fractions import Fraction

from tests.support.certificates import rule_table


def in_frame(document, matrix, error, stages=None, label="f"):
    """The same JSON data with a frame, which all stages are in unless some are named."""
    rows = [[str(entry) for entry in row] for row in matrix]
    errors = error if isinstance(error, list) else [error] * len(rows)
    document.setdefault("frames", {})[label] = {"matrix": rows, "error": [*map(str, errors)]}
    for stage in document["stages"]:
        if stages is None or stage["name"] in stages:
            stage["frame"] = label
    return document | {"format": "switchcert/2"}


def slabs(matrix, error, cuts=("-1", "-0.3", "1/7", "1")):
    """One stage in a frame, cut along its first axis. Its cells give the modes a, b and c."""
    rest = [(-1, 1)] * (len(matrix) - 1)
    cells = [([cuts[i : i + 2], *rest], mode, ["s"]) for i, mode in enumerate("abc")]
    document = rule_table(len(matrix), {"s": ([[(cuts[0], cuts[-1]), *rest]], cells)})
    return in_frame(document, matrix, error)


def coordinates(frame, reading):
    """T·reading, exactly. It is None for a row that uses a state which reads as NaN."""
    rows = (
        [(Fraction(a), x) for a, x in zip(row, reading, strict=True)] for row in frame["matrix"]
    )
    used = ([(a, x) for a, x in terms if a] for terms in rows)
    return [
        None if any(math.isnan(x) for _, x in terms) else sum(a * Fraction(x) for a, x in terms)
        for terms in used
    ]


def holds(box, frame, reading, side):
    """Whether the box holds T·reading for some error (`side` 1), or for every one (-1)."""
    for y, ends, error in zip(coordinates(frame, reading), box, frame["error"], strict=True):
        low, high = (float(end) if "inf" in end else Fraction(end) for end in ends)
        room = side * Fraction(error)
        if y is not None and not (low <= y + room and y - room <= high):
            return False
    return True


def assert_may_pick(stage, frame, reading, number):
    """The cell `number`, or the region alone for None, may be the first to hold the reading."""
    assert any(holds(box, frame, reading, 1) for box in stage["region"]), f"{reading} is outside"
    if number is not None:
        *earlier, own = (cell["box"] for cell in stage["cells"][: number + 1])
        assert holds(own, frame, reading, 1), f"cell {number} does not hold {reading}"
        assert not any(holds(box, frame, reading, -1) for box in earlier), f"{reading} came late"
