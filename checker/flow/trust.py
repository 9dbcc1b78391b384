"""How the kernel takes a value from steering.

The classes of this package have one constructor each, and it is a lemma: whatever its arguments,
it raises an error or gives a value whose docstring is true. So a value of such a class can be
believed, whoever asked for it. All else that steering hands over is a number or an index.
"""

from typing import TypeVar

Fact = TypeVar("Fact")


def genuine(value: object, kind: type[Fact]) -> Fact:
    """The value, if it is of just this class. A subclass could have another constructor."""
    if type(value) is not kind:
        raise TypeError(f"expected a {kind.__name__}")
    return value
