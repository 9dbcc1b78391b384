"""Refusals: of what a file holds, and of what steering hands over.

Steering hands over numbers, indices, and values of classes whose one constructor is a lemma:
whatever its arguments, it raises an error or gives a value whose docstring is true. Such a value
can be believed, whoever asked for it. They are Variant, Curve, Strip, Field, AffineMap, Expansion
and Flow, in `flow/`.
"""

from collections import Counter
from collections.abc import Container, Iterable
from typing import TypeVar

from flint import fmpq

from checker.boxes import Box

Item = TypeVar("Item")


def require(condition: object, complaint: str, *culprits: object) -> None:
    """Raises a ValueError, with the culprits filled in, unless the condition holds."""
    if not condition:
        raise ValueError(complaint.format(*culprits))


def require_known(items: Iterable[object], known: Container[object], complaint: str) -> None:
    """Refuses an item that is not known."""
    for item in items:
        require(item in known, complaint, item)


def require_distinct(items: Iterable[object], complaint: str) -> None:
    """Refuses an item that is repeated."""
    for item, count in Counter(items).items():
        require(count == 1, complaint, item)


def genuine(value: object, kind: type[Item]) -> Item:
    """The value, if it is of just this class. A subclass could have another constructor."""
    if type(value) is not kind:
        raise TypeError(kind)
    return value


def exact_box(box: Box) -> Box:
    """A copy of a box. Anything but a rational end, such as a float or a ball, is a TypeError."""
    return tuple((fmpq(low), fmpq(high)) for low, high in box)
