"""How the kernel takes a value from steering.

The classes of this package have one constructor each, and it is a lemma: whatever its arguments,
it raises an error or gives a value whose docstring is true. So a value of such a class can be
believed, whoever asked for it. All else that steering hands over is a number or an index.
"""

from typing import TypeVar

from flint import fmpq

from checker.boxes import Box

Fact = TypeVar("Fact")


def genuine(value: object, kind: type[Fact]) -> Fact:
    """The value, if it is of just this class. A subclass could have another constructor."""
    if type(value) is not kind:
        raise TypeError(kind)
    return value


def exact_box(box: Box) -> Box:
    """A copy of a box. Anything but a rational end, such as a float or a ball, is a TypeError."""
    return tuple((fmpq(low), fmpq(high)) for low, high in box)
