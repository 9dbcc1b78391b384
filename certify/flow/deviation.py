"""How far signals that vary in time take a solution from the one with each at its centre."""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb, arb_mat

from certify.flow.intervals import ONE, UNIT, ZERO, Range, ball
from certify.flow.program import Combination, Program, Ranges


class Deviation(NamedTuple):
    """Exact upper bounds, for each variable."""

    end: list[arb]
    """At the end of the step."""
    ramp: list[arb]
    """At a share s of the step, the deviation is at most s times this."""
    from_kinks: list[arb]
    """Roughly the part of `end` that stand-ins for kinks cause. It only steers the step."""


def deviation(program: Program, ranges: Ranges, tables: list[list[arb]], step: arb) -> Deviation:
    """The componentwise bound of Kapela and Zgliczyński, from `ranges` over an a priori box.

    Both solutions stay in the convex a priori box, so by the mean value theorem their difference
    obeys |e|' <= J |e| + C. Here J bounds the Jacobian (from above on the diagonal, in magnitude
    off it), and C what the signals add to the derivative. J has no negative entry off its diagonal,
    so |e(t)| <= D(t), the integral of exp(J s) C over [0, t]. D grows, and D' = J D + C.
    """
    n = len(program.derivatives)
    rows = gradients(program, ranges, tables)
    system = arb_mat(n + 1, n + 1)
    growth = arb_mat(n + 1, n + 1)
    for i, row in enumerate(rows):
        for j in range(n):
            growth[i, j] = system[i, j] = row[j].abs_upper()
        system[i, i] = row[i].upper()
        growth[i, i] = row[i].upper().max(ZERO)
        growth[i, n] = system[i, n] = (row[n] + row[n + 1]).abs_upper()
    flow = (system * step).exp()
    end = [flow[i, n].abs_upper() for i in range(n)]
    ramp = growth * arb_mat(n + 1, 1, [*end, ONE]) * step
    return Deviation(
        end,
        [ramp[i, 0].abs_upper() for i in range(n)],
        [(row[n + 1] * step).abs_upper() for row in rows],
    )


def signal_sizes(program: Program, box: list[Range]) -> list[float]:
    """Roughly the C of `deviation`, over a box within the a priori one."""
    ranges = program.ranges(box)
    rows = gradients(program, ranges, slope_tables(program, ranges))
    return [float((row[-2] + row[-1]).rad()) for row in rows]


def slope_tables(program: Program, ranges: Ranges) -> list[list[arb]]:
    """For each node that is a function, its value and its slope over its argument's range."""
    return [
        node.function.over(arb(low), arb(high), 2) if node.function else []
        for node, ((low, high), *_) in zip(program.nodes, ranges.arguments, strict=True)
    ]


def gradients(program: Program, ranges: Ranges, tables: list[list[arb]]) -> list[list[arb]]:
    """For each derivative of a smooth program, its gradient over the box, then two balls around 0
    that bound the effect of the disturbances and of the stand-ins."""
    n = len(program.derivatives)

    def gradient(part: Combination, slots: list[arb_mat], is_stand_in: bool) -> arb_mat:
        total = arb_mat(1, n + 2)
        total[0, n + is_stand_in] = UNIT * part.spread
        for slot, weight in part.terms:
            if slot < n:
                total[0, slot] += weight
            else:
                total += slots[slot - n] * weight
        return total

    return chain_rule(program, ranges, tables, gradient)


def chain_rule(
    program: Program,
    ranges: Ranges,
    tables: list[list[arb]],
    slopes: Callable[[Combination, list[arb_mat], bool], arb_mat],
) -> list[list[arb]]:
    """For each derivative of a smooth program, a row of slopes over the box.

    `slopes` gives the row of a combination, from the rows of the nodes before it, and from whether
    the combination stands in for a node.
    """
    slots: list[arb_mat] = []
    for node, args, table in zip(program.nodes, ranges.arguments, tables, strict=True):
        if node.function:
            slots.append(slopes(node.args[0], slots, False) * table[1])
        elif node.op == "mul":
            a, b = (slopes(arg, slots, False) for arg in node.args)
            slots.append(a * ball(*args[1]) + b * ball(*args[0]))
        else:
            slots.append(slopes(node.args[0], slots, True))
    return [slopes(f, slots, False).entries() for f in program.derivatives]
