"""Derivatives that choose between branches, as `if` does, taken one branch at a time.

A choice is spelled q + (p - q)*(1 + sign(u))/2. Term by term, q would count twice even where u is
clearly positive. So each product with a *gate*, a factor that reads nothing but signs, is
multiplied out, and like terms then cancel. A derivative is affine in the value of that gate, so it
lies between what the gate's two ends give.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from certify.flow.intervals import End, Range, greatest, least
from certify.flow.program import Combination, Node, combine

_MOST_OPEN = 3  # undecided gates that are multiplied out in one derivative; each doubles the work
_ONE = fmpq(1)

_Sides = tuple[int, ...]
"""For each `sign`, 1 or -1, or 0 where it may take any value."""


class _Product(NamedTuple):
    gate: Combination
    other: Combination


class Branches:
    def __init__(self, nodes: Sequence[Node], derivatives: Sequence[Combination]) -> None:
        slots = dict(enumerate(nodes, len(derivatives)))
        self._derivatives = derivatives
        self._signs = [slot for slot, node in slots.items() if node.op == "sign"]
        self._products = {
            slot: _Product(gate, other)
            for slot, node in slots.items()
            if node.op == "mul"
            for gate, other in (node.args, node.args[::-1])
            if not gate.signals and all(read in self._signs for read, _ in gate.terms)
        }
        self._cases: dict[tuple[int, _Sides, int], list[Combination]] = {}

    @property
    def has_gates(self) -> bool:
        return bool(self._products)

    def range(self, axis: int, slots: Sequence[Range]) -> Range:
        """Of one derivative."""
        first, *others = self._cases_of(axis, slots, _MOST_OPEN)
        low, high = first.range(slots)
        for case in others:
            bottom, top = case.range(slots)
            low, high = least(low, bottom), greatest(high, top)
        return low, high

    def decided(self, slots: Sequence[Range]) -> tuple[Combination, ...]:
        """The derivatives without the branches that are not taken within these ranges."""
        return tuple(self._cases_of(axis, slots, 0)[0] for axis in range(len(self._derivatives)))

    def _cases_of(self, axis: int, slots: Sequence[Range], most_open: int) -> list[Combination]:
        signs = (slots[slot] for slot in self._signs)
        sides = tuple(1 if low > 0 else -1 if high < 0 else 0 for low, high in signs)
        if (key := (axis, sides, most_open)) not in self._cases:
            self._cases[key] = self._multiply_out(self._derivatives[axis], sides, most_open)
        return self._cases[key]

    def _multiply_out(self, whole: Combination, sides: _Sides, most_open: int) -> list[Combination]:
        """From the last product to the first, since a branch may hold an earlier choice."""
        values: list[Range] = [(-_ONE, _ONE)] * (max(self._signs) + 1)
        for slot, side in zip(self._signs, sides, strict=True):
            values[slot] = (fmpq(side), fmpq(side)) if side else values[slot]
        cases = [whole]
        for slot, (gate, other) in reversed(self._products.items()):
            if not any(slot in dict(case.terms) for case in cases):
                continue
            low, high = gate.range(values)
            if all(values[read][0] == values[read][1] for read, _ in gate.terms):
                cases = [_replace(case, slot, low, other) for case in cases]
            elif most_open:
                most_open -= 1
                cases = [_replace(case, slot, end, other) for case in cases for end in (low, high)]
        return cases


def _replace(whole: Combination, slot: int, factor: End, other: Combination) -> Combination:
    """With factor * other in place of a slot."""
    weights = dict(whole.terms)
    weight = weights.pop(slot, fmpq(0))
    rest = Combination(whole.constant, tuple(weights.items()), whole.signals)
    return combine([(_ONE, rest), (weight * factor, other)])
