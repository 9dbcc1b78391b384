"""What a controller does on a reading, and a reading to show it by."""

import math
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from certify.sets.boxes import ZoneBox
from certify.sets.matrices import Row
from certify.sets.numbers import Bound, decimal_grain, round_down
from synth.rules.model import Rule, RuleStage

Names: TypeAlias = tuple[str, ...]
Reading: TypeAlias = Row


class Choice(NamedTuple):
    """With no stage, no region holds the reading. With no rule, it stops or is at a loss."""

    stage: RuleStage | None = None
    rule: Rule | None = None

    @property
    def stops(self) -> bool:
        return self.stage is not None and not self.stage.rules

    @property
    def action(self) -> object:
        """Equal for two choices of one controller that do the same."""
        return (self.rule.pattern, self.rule.next) if self.rule else self.stops


class Meeting(NamedTuple):
    """What the certificate and the file do on one reading."""

    ours: Choice
    theirs: Choice
    reading: Reading


def inner_point(box: ZoneBox) -> Row:
    """A point with few digits, on no face of the box unless it is flat there."""
    return tuple(_between(low, high) for low, high in box)


def _between(low: Bound, high: Bound) -> Fraction:
    if low == high:
        return Fraction(low)
    if low < 0 < high:
        return Fraction(0)
    if high <= 0:
        return -_between(-high, -low)
    grain = 10 * decimal_grain(high - low) if high < math.inf else Fraction(1)
    while (point := round_down(low, grain) + grain) >= high:
        grain /= 10
    return point
