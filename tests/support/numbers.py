"""The checker's own numbers and boxes, from plain ones."""

from fractions import Fraction

from flint import fmpq

from checker.sets.infinity import INFINITY


def number(value):
    """Text is read exactly, and so is a float: 0.1 is the double, and "0.1" is one tenth."""
    infinite = {"inf": INFINITY, "-inf": -INFINITY}
    return infinite.get(value) or fmpq(*Fraction(value).as_integer_ratio())


def exact(*sides):
    return [(number(low), number(high)) for low, high in sides]
