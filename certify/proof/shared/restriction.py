"""The flow of a block, restricted to each of many boxes in it."""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat

from certify.flow.intervals import Bounds, upper
from certify.flow.state import FlowState
from certify.flow.symbols import whole_range
from certify.flow.tube import Chord
from certify.proof.shared.integers import HIGH, LARGEST, LOW, Integers, TooLargeError, Units

_BITS = 20
_ONE = 1 << _BITS
"""A symbol's value e, which lies in [-1, 1], is bounded by multiples of 1 / _ONE."""


class Restriction:
    """Each bound has the shape (boxes, low and high, states)."""

    def __init__(self, units: Units, starts: Integers, hulls: Integers | None = None) -> None:
        """`units` are those of the plain states. If the boxes `starts` are in a frame, with units
        of its own, then `hulls` hold them in the plain states.
        """
        self.units, self.starts = units, starts if hulls is None else hulls
        self.block = np.array([starts[:, LOW].min(axis=0), starts[:, HIGH].max(axis=0)])
        """The flow must start from exactly this box."""
        if np.abs(self.block).max() >= LARGEST // 2:
            raise TooLargeError
        # A start x has the symbol e = (2 x - low - high) / (high - low). Where the block is flat,
        # any value serves, as the symbol has no weight. No product here exceeds 2^61.
        widths = np.maximum(self.block[HIGH] - self.block[LOW], 1)
        scaled = (2 * starts - self.block.sum(axis=0)) * _ONE
        least, greatest = scaled[:, LOW] // widths, -(-scaled[:, HIGH] // widths)
        self._middles = (least + greatest) // 2
        self._radii = greatest - self._middles
        self.remainder = np.zeros(starts.shape[2], np.int64)
        """Of the last forms, the radius of what does not depend linearly on the start."""

    def tube(self, state: FlowState, level: int) -> Integers:
        """The 2^level slices of the period before a state, as (boxes, slices, 2, states).

        No piece of that period may be longer than a slice.
        """
        count, _, states = self.starts.shape
        slices = np.empty((count, 1 << level, 2, states), np.int64)
        slices[:, :, LOW], slices[:, :, HIGH] = 2 * LARGEST, -2 * LARGEST
        for piece in state.pieces:
            is_first = state.periods == 1 and piece.position == 0
            own = _within(self._along(piece.chord, is_first), self.units.outer_of_bounds(piece.box))
            hull = slices[:, piece.position >> (piece.level - level)]
            np.minimum(hull[:, LOW], own[:, LOW], out=hull[:, LOW])
            np.maximum(hull[:, HIGH], own[:, HIGH], out=hull[:, HIGH])
        return slices

    def post(self, state: FlowState) -> Integers:
        return _within(self._range(state.zonotope.matrix), self.units.outer_of_bounds(state.bounds))

    def post_in(self, units: Units, forms: arb_mat, bounds: Bounds) -> Integers:
        """In a frame, given the forms of its coordinates, and their bounds for the whole block."""
        return _within(self._range(forms, units), units.outer_of_bounds(bounds))

    def _along(self, chord: Chord, is_first: bool) -> Integers:
        """Bounds throughout a step, as `certify.flow.tube.between` finds them for one box.

        With a and b the lower bounds at its ends, and k an upper bound on the bend, a solution is
        at least min(a, b) - e^2 / (4 k), where e = max(0, k - |b - a|). As e <= k, e / 4 bounds
        that dip. The upper bound is the same for the negative.
        """
        first = self.starts if is_first else self._range(chord.first)
        first = _widened(first, self.units.at_least(chord.early))
        last = _widened(self._range(chord.last), self.units.at_least(chord.late))
        bends = [self.units.at_least(chord.bends), self.units.at_least(-k for k in chord.bends)]
        dips = -(-np.maximum(np.array(bends) - np.abs(last - first), 0) // 4)
        low = np.minimum(first[:, LOW], last[:, LOW]) - dips[:, LOW]
        high = np.maximum(first[:, HIGH], last[:, HIGH]) + dips[:, HIGH]
        return np.stack([low, high], axis=1)

    def _range(self, forms: Sequence[arb_mat] | arb_mat, units: Units | None = None) -> Integers:
        """The range of each state's form, while the start's symbols keep to each box's values.

        A form is written as c + g e + r, where c and g are integers that floats choose, e are the
        start's symbols, and Arb bounds r for all values of all symbols. With e within `radii` of
        `middles`, g e is within |g| radii of g middles. As |c| + sum |g| + r < LARGEST = 2^41, and
        |middles| + radii <= _ONE + 1, no sum below reaches 2^62.
        """
        factors = (units or self.units).factors
        states = len(factors)
        rows = forms.tolist() if isinstance(forms, arb_mat) else [form.entries() for form in forms]
        affine, remainders = [], []
        for row, factor in zip(rows, map(arb, factors), strict=False):
            scaled = arb_mat([row]) * factor
            guess = [_near(scaled[0, column]) for column in range(states + 1)]
            rest = scaled - arb_mat([guess + [0] * (len(row) - len(guess))])
            remainder = int(upper(abs((rest * whole_range(len(row)))[0, 0])).ceil())
            if sum(map(abs, guess)) + remainder >= LARGEST:
                raise TooLargeError
            affine.append(guess)
            remainders.append(remainder)
        weights, self.remainder = np.array(affine, np.int64).T, np.array(remainders, np.int64)
        centres = weights[0] * _ONE + self._middles @ weights[1:]
        radii = self.remainder * _ONE + self._radii @ np.abs(weights[1:])
        return np.stack([(centres - radii) >> _BITS, -(-(centres + radii) >> _BITS)], axis=1)


def _near(value: arb) -> int:
    guess = float(value)
    if not abs(guess) < LARGEST:
        raise TooLargeError
    return round(guess)


def _widened(boxes: Integers, radii: list[int]) -> Integers:
    return boxes + np.array([[-radius for radius in radii], radii], np.int64)


def _within(boxes: Integers, outer: Integers) -> Integers:
    """The intersection, of boxes that are known to meet `outer`."""
    return np.clip(boxes, outer[LOW], outer[HIGH])
