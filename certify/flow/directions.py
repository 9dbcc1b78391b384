"""What disturbances add in a step, with their directions kept.

`deviation` bounds each variable on its own, and so forgets that one force pushes two of them
together. A leaning box may be very thin across that direction.
"""

from typing import NamedTuple

from flint import arb, arb_mat

from certify.flow.deviation import Deviation, gradients
from certify.flow.intervals import UNIT, ZERO, ball
from certify.flow.program import Combination, Program, Ranges

_MOST_LOSS = 1.25  # the directions are not worth more than this factor on a variable's bound


class Directed(NamedTuple):
    """At the step's end, the deviation is within `rest` of columns·e, for some e in [-1, 1]^k."""

    columns: list[list[arb]]
    """A row of k exact numbers for each variable."""
    rest: list[arb]


def directed(
    program: Program, ranges: Ranges, tables: list[list[arb]], step: arb, bound: Deviation
) -> Directed | None:
    """None if it would be much wider than `bound`, as in a stiff step, or has nothing to keep.

    A variable that no signal drives has only the rest, which is of second order, and is not judged.

    The program must be smooth, with no stand-in that has a signal of its own.

    As in `deviation`, the difference from the solution with each signal at its centre obeys
    e' = J e + G s. Here s are the signals, each in [-1, 1], and each row of J and G has the slopes
    at some point of the a priori box and of the signals' ranges. With G0 the middle of G,
        e(h) = G0 ∫s + ∫(G - G0) s + ∫J e.
    Each ∫s is h times a number in [-1, 1], the same in every row. And |e(t)| <= ramp t/h, so the
    other terms are at most h (|G - G0| 1 + |J| ramp/2).
    """
    n = len(program.derivatives)
    slopes = _signal_slopes(program, ranges, tables)
    if not any(sum(not row[k].is_zero() for row in slopes) > 1 for k in range(len(slopes[0]))):
        return None
    columns, rest = [], []
    for own, row, end in zip(slopes, gradients(program, ranges, tables), bound.end, strict=True):
        pushes = [slope * step for slope in own]
        passed_on = sum((abs(row[j]) * bound.ramp[j] for j in range(n)), ZERO) / 2
        others = sum((push.rad() for push in pushes), passed_on * step)
        columns.append([push.mid() for push in pushes])
        rest.append(others.abs_upper())
        if (
            not all(x.is_zero() for x in columns[-1])
            and not sum(map(abs, columns[-1]), rest[-1]) <= _MOST_LOSS * end
        ):
            return None
    return Directed(columns, rest)


def with_directions(forms: list[arb_mat], found: Directed) -> list[arb_mat]:
    """The forms plus the deviation, in new columns."""
    rows = []
    for form, columns, rest in zip(forms, *found, strict=True):
        centre, *weights = form.entries()
        rows.append(arb_mat([[centre + UNIT * rest, *weights, *columns]]))
    return rows


def _signal_slopes(program: Program, ranges: Ranges, tables: list[list[arb]]) -> list[list[arb]]:
    """For each derivative, its slope in each signal over the box."""
    n = len(program.derivatives)
    arguments = [arg for node in program.nodes for arg in node.args]
    signals = sorted(
        {key for part in (*arguments, *program.derivatives) for key, _ in part.signals}
    )
    slots: list[arb_mat] = []

    def slopes(part: Combination) -> arb_mat:
        own = dict(part.signals)
        total = arb_mat(1, len(signals), [own.get(key, 0) for key in signals])
        for slot, weight in part.terms:
            if slot >= n:
                total += slots[slot - n] * weight
        return total

    for node, args, table in zip(program.nodes, ranges.arguments, tables, strict=True):
        if node.function:
            slots.append(slopes(node.args[0]) * table[1])
        elif node.op == "mul":
            a, b = map(slopes, node.args)
            slots.append(a * ball(*args[1]) + b * ball(*args[0]))
        else:
            slots.append(slopes(node.args[0]))
    return [slopes(f).entries() for f in program.derivatives]
