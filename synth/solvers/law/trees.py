"""Decision trees on readings that lose as little value as their size allows.

Each example has a loss for every choice, so a wrong choice that does no harm costs no cut. The
boundary between two choices is mostly oblique, and a step of a staircase gains nothing until its
second cut. So a tree grows by looking two cuts ahead, and each tip ends in its best single cut.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.sets.boxes import everywhere, with_side
from certify.sets.numbers import decimal_grain
from synth.floats.program import Array, Indices
from synth.solvers.law.stages import Leaves
from synth.tuning import law as tuning


class Examples(NamedTuple):
    readings: Array
    """As (states, examples)."""
    losses: Array
    """As (examples, choices)."""


class _Cut(NamedTuple):
    gain: float = 0.0
    axis: int = 0
    at: Fraction = Fraction(0)


@dataclass(eq=False)
class _Node:
    choice: int = 0
    cut: _Cut = _Cut()  # noqa: RUF009
    children: "tuple[_Node, _Node] | None" = None
    is_tip: bool = True
    """Then any children that it has are leaves, and are found anew in each fit."""


class _Tip(NamedTuple):
    members: Indices
    last: _Cut
    """The best cut, if it is to be the last."""
    further: _Cut
    """The best cut, if each half gets another; with what that gains over `last`."""


class Grove:
    """Trees that keep their cuts from one fit to the next, but for the last of each tip.

    So a fit mends what went wrong with the one before, and leaves alone what went well.
    """

    def __init__(self, count: int, axes: list[int]) -> None:
        """They test only the readings of these axes."""
        self.axes, self.splits = axes, 0
        self._roots = [_Node() for _ in range(count)]

    def fit(self, examples: Sequence[Examples], splits: int) -> list[Leaves]:
        """With so many splits in all. Each adds about two leaves, where it gains most."""
        trees = [_Tree(*each, self.axes) for each in zip(self._roots, examples, strict=True)]
        while (tree := max(trees, key=lambda each: each.gain)).gain > 0 and self.splits < splits:
            tree.split()
            self.splits += 1
        return [each.finish(tuning.LEAST_GAIN * max(tree.gain, 0)) for each in trees]


class _Tree:
    def __init__(self, root: _Node, examples: Examples, axes: list[int]) -> None:
        self.root, self.readings, self.losses, self.axes = root, *examples, axes
        self._tips: dict[_Node, _Tip] = {}
        self._polish(root, np.arange(len(self.losses)))
        self._find_tips(root, np.arange(len(self.losses)))

    @property
    def gain(self) -> float:
        """Of the best split."""
        return max(tip.further.gain for tip in self._tips.values())

    def split(self) -> None:
        node = max(self._tips, key=lambda each: self._tips[each].further.gain)
        tip = self._tips.pop(node)
        node.cut, node.children, node.is_tip = tip.further, (_Node(), _Node()), False
        for child, members in zip(node.children, self._parted(node, tip.members), strict=True):
            self._tips[child] = self._tip(members)

    def finish(self, least: float) -> Leaves:
        """Each tip gets its last cut, if that gains more than `least`."""
        for node, tip in self._tips.items():
            node.choice = self._best_choice(tip.members)
            if tip.last.gain > least:
                node.cut = tip.last
                lower, upper = map(self._best_choice, self._parted(node, tip.members))
                node.children = _Node(lower), _Node(upper)
        self._polish(self.root, np.arange(len(self.losses)))
        return self._leaves()

    def _find_tips(self, node: _Node, members: Indices) -> None:
        if node.is_tip or node.children is None:
            node.children, self._tips[node] = None, self._tip(members)
            return
        for child, own in zip(node.children, self._parted(node, members), strict=True):
            self._find_tips(child, own)

    def _tip(self, members: Indices) -> _Tip:
        deadline.check()
        readings, losses = self.readings[:, members], self.losses[members]
        if len(members) < tuning.FEWEST_EXAMPLES:
            return _Tip(members, _Cut(), _Cut())
        last = max(
            (_single_cut(axis, readings[axis], losses) for axis in self.axes), default=_Cut()
        )
        first = _first_of_two_cuts({axis: readings[axis] for axis in self.axes}, losses)
        return _Tip(members, last, first._replace(gain=first.gain - last.gain))

    def _polish(self, node: _Node, members: Indices) -> None:
        """Moves each cut to where it is best for the subtrees that have grown under it."""
        if node.children is None or len(members) < 2:
            return
        lower, upper = (self.losses[members, self._choices(c, members)] for c in node.children)
        values, savings = self.readings[node.cut.axis, members], upper - lower
        order = values.argsort(kind="stable")
        gains = savings[order].cumsum()[:-1] - savings[values <= float(node.cut.at)].sum()
        if (cut := _best_cut(node.cut.axis, values[order], gains)).gain > 0:
            node.cut = cut
        for child, own in zip(node.children, self._parted(node, members), strict=True):
            self._polish(child, own)

    def _leaves(self) -> Leaves:
        found, pending = [], [(self.root, everywhere(len(self.readings)))]
        while pending:
            node, box = pending.pop()
            if node.children is None:
                found.append((box, node.choice))
                continue
            (low, high), (_, axis, at) = box[node.cut.axis], node.cut
            sides = (low, min(at, high)), (max(at, low), high)
            for child, side in zip(node.children, sides, strict=True):
                if side[0] < side[1]:
                    pending.append((child, with_side(box, axis, side)))
        return found

    def _best_choice(self, members: Indices) -> int:
        totals = self.losses[members].sum(axis=0)
        return int(totals.argmin()) if totals.size else 0

    def _choices(self, node: _Node, members: Indices) -> Indices:
        choices = np.full(len(members), node.choice)
        if node.children:
            is_below = self.readings[node.cut.axis, members] <= float(node.cut.at)
            choices[is_below] = self._choices(node.children[0], members[is_below])
            choices[~is_below] = self._choices(node.children[1], members[~is_below])
        return choices

    def _parted(self, node: _Node, members: Indices) -> tuple[Indices, Indices]:
        is_below = self.readings[node.cut.axis, members] <= float(node.cut.at)
        return members[is_below], members[~is_below]


def _single_cut(axis: int, values: Array, losses: Array) -> _Cut:
    order, totals = values.argsort(kind="stable"), losses.sum(axis=0)
    below = losses[order].cumsum(axis=0)[:-1]
    gains = totals.min() - below.min(axis=1) - (totals - below).min(axis=1)
    return _best_cut(axis, values[order], gains)


def _first_of_two_cuts(readings: dict[int, Array], losses: Array) -> _Cut:
    """Of the best tree of depth two whose cuts lie between bins that hold equally many examples."""
    count, bins = len(losses), min(tuning.BINS, len(losses))
    ordered = {axis: np.sort(values) for axis, values in readings.items()}
    firsts = np.arange(1, bins) * count // bins
    places = {a: ordered[a][firsts].searchsorted(values, "right") for a, values in readings.items()}
    least = {axis: np.full((2, bins - 1), np.inf) for axis in readings}
    for one, other in itertools.product(readings, repeat=2):
        pairs = places[one] * bins + places[other]
        sums = [np.bincount(pairs, own, bins * bins).reshape(bins, bins) for own in losses.T]
        corner = np.array(sums).cumsum(axis=1).cumsum(axis=2)
        """The loss of each choice in the bins up to one on each axis."""
        halves = np.array([corner[:, :-1], corner[:, -1:] - corner[:, :-1]])
        totals = halves.min(axis=1) + (halves[..., -1:] - halves).min(axis=1)
        least[one] = np.minimum(least[one], totals.min(axis=2))
    cuts = [_Cut()]
    for axis, values in ordered.items():
        gains = losses.sum(axis=0).min() - least[axis].sum(axis=0)
        first = firsts[gains.argmax()]
        if (low := values[first - count // bins // 2 - 1]) < values[first]:
            cuts.append(_Cut(float(gains.max()), axis, _short(low, values[first], values[first])))
    return max(cuts)


def _best_cut(axis: int, values: Array, gains: Array) -> _Cut:
    """A short decimal that gains nearly the most. `gains` are those of cuts between the values."""
    is_cut = values[:-1] < values[1:]
    best = int(np.where(is_cut, gains, -math.inf).argmax())
    if not (is_cut[best] and gains[best] > 0):
        return _Cut()
    is_poor = np.pad(is_cut & (gains < tuning.NEARLY_BEST * gains[best]), 1, constant_values=True)
    first = np.flatnonzero(is_poor[: best + 1])[-1]
    last = best + np.flatnonzero(is_poor[best + 2 :])[0] + 1
    at = _short(values[first], values[last], (values[best] + values[best + 1]) / 2)
    return _Cut(float(gains[best]), axis, at)


def _short(low: float, high: float, near: float) -> Fraction:
    """A decimal with few digits, close to `near`, and between the two if that takes few enough."""
    grain = decimal_grain(float(high - low))
    roundings = [round(Fraction(near) / step) * step for step in (10 * grain, grain, grain / 10)]
    return next((each for each in roundings if low < each < high), roundings[-1])
