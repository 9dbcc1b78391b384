"""The a priori box of a step, by Picard-Lindelöf."""

from typing import NamedTuple

from flint import arb, ctx

from certify.flow.functions import RealPower
from certify.flow.intervals import ZERO, Bounds, Range
from certify.flow.program import Program, Ranges, UndefinedError

_ROUNDS = 5
_ROUNDS_FROM_ZERO = 40  # under x^b, a round takes a move's logarithm only 1 - b of the way there
_LEAP = 4  # a move that grows by this factor has only just begun, and its round is not counted
_GROWTH = arb(0.25)
_LEAST_GROWTH = arb(2.0**-400)


class StepTooLongError(ArithmeticError):
    """No box was found that holds the step. `axis` is the fastest variable that outgrew it."""

    def __init__(self, axis: int) -> None:
        self.axis = axis


class APriori(NamedTuple):
    box: list[Range]
    ranges: Ranges
    """Of the program over `box`, on all of which it is defined."""
    holds_stages: bool = True
    """False if the box holds the solutions alone."""


def a_priori(program: Program, start: Bounds, step: arb, overshoot: arb) -> APriori:
    """A box that holds, over [0, step], every solution from `start` and every Runge-Kutta stage.

    Let F be the range of the field over a trial box T, for all disturbances. If
    B = start + [0, step] F lies in the interior of T, no solution can reach T's boundary, as up to
    that time it is in B. So all stay in B, unique or not, and by Carathéodory's theorem one exists.
    A variable whose derivative is exactly 0 needs no interior. On T the field is extended beyond
    closed domains; on B it must be defined as it stands, so the extension changes no solution.

    A stage is x + c t sum (a[j]/c) k[j], with c = sum a[j] in (0, 1]. The weights a[j]/c sum to 1,
    and the negative ones to at least -`overshoot`. So if the earlier k[j] are in F, it is in
    start + [0, step] G, where G is F widened by `overshoot` times its width. B is built from G.
    """
    fast = program.in_balls
    origin = [(arb(low), arb(high)) for low, high in start]
    rounding = arb(2.0 ** (4 - ctx.prec))
    at_start = fast.ranges(origin, extended=True)
    moves = _moves(at_start, step, overshoot)
    rounds = _ROUNDS_FROM_ZERO if _raises_zero(program, at_start) else _ROUNDS
    leaps = len(start) + 12
    while True:
        trial = [
            (beyond(low, down, rounding, -1), beyond(high, up, rounding, 1))
            if moving
            else (low, high)
            for (low, high), (down, up), moving in zip(origin, moves, program.moving, strict=True)
        ]
        before, moves = moves, _moves(fast.ranges(trial, extended=True), step, overshoot)
        box = [
            (low + down, high + up) for (low, high), (down, up) in zip(origin, moves, strict=True)
        ]
        escaped = [
            axis
            for axis, ((low, high), (floor, ceiling)) in enumerate(zip(box, trial, strict=True))
            if program.moving[axis] and not (floor < low and high < ceiling)
        ]
        if not escaped:
            break
        sizes = {axis: float(moves[axis][1] - moves[axis][0]) for axis in escaped}
        # From rest, motion passes along a chain of states at one link a round.
        leapt = any(size > _LEAP * float(before[i][1] - before[i][0]) for i, size in sizes.items())
        rounds, leaps = (rounds, leaps - 1) if leapt and leaps else (rounds - 1, leaps)
        if not rounds or not max(sizes.values()) < 1e300:
            raise StepTooLongError(max(sizes, key=sizes.__getitem__))
    try:
        return APriori(box, fast.ranges(box))
    except UndefinedError:
        inner = [_fence(program, start, box, axis, step) for axis in range(len(box))]
        return APriori(inner, program.ranges(inner), holds_stages=False)


def _raises_zero(program: Program, ranges: Ranges) -> bool:
    """Whether a real power below 1 may have the base 0."""
    return any(
        isinstance(node.function, RealPower) and node.function.exponent < 1 and not args[0][0] > 0
        for node, args in zip(program.nodes, ranges.arguments, strict=True)
    )


def _fence(program: Program, start: Bounds, box: list[Range], axis: int, step: arb) -> Range:
    """A side that holds the solutions in `box` more tightly, for the very edge of a domain.

    To get below its start, a variable must move where it is below its start. So only the field on
    that part of the box counts. An end that stays put remains an exact fraction.
    """
    low, high = start[axis]
    if not program.moving[axis]:
        return low, high

    def speeds(side: Range) -> Range:
        section = [*box[:axis], side, *box[axis + 1 :]]
        return program.ranges(section, extended=True).derivatives[axis]

    slow, fast = speeds((box[axis][0], low))[0], speeds((high, box[axis][1]))[1]
    return (
        low if slow >= 0 else step * arb(slow).lower() + low,
        high if fast <= 0 else step * arb(fast).upper() + high,
    )


def _moves(ranges: Ranges, step: arb, overshoot: arb) -> list[tuple[arb, arb]]:
    """[0, step] G for each variable."""
    moves = []
    for low, high in ranges.derivatives:
        if not overshoot.is_zero():
            extra = overshoot * (high - low)
            low, high = low - extra, high + extra
        down = ZERO if low >= ZERO else step * arb(low).lower()
        moves.append((down, ZERO if high <= ZERO else step * arb(high).upper()))
    return moves


def beyond(end: arb, move: arb, rounding: arb, direction: int) -> arb:
    """A guess: an exact point a little past end + move."""
    distance = abs(move)
    distance += distance * _GROWTH + abs(end) * rounding + _LEAST_GROWTH
    return (end + distance if direction > 0 else end - distance).mid()
