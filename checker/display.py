"""Numbers and boxes as text."""

from decimal import Context, Decimal

from flint import fmpq

from checker import limits
from checker.boxes import Box
from checker.equations.syntax import exact
from checker.sets.infinity import INFINITY


def show(number: fmpq, digits: int = 9) -> str:
    """Rounded to some significant digits."""
    if number in (INFINITY, -INFINITY):
        return "inf" if number is INFINITY else "-inf"
    return f"{Context(prec=digits).divide(Decimal(int(number.p)), int(number.q)):g}"


def show_box(box: Box) -> str:
    """Rounded, side by side."""
    return " × ".join(f"[{show(low)}, {show(high)}]" for low, high in box)


def spell(number: fmpq) -> str:
    """Exactly: as a decimal where a short one is equal, and otherwise as a fraction."""
    short = show(number, digits=30)
    if short.endswith("inf"):
        return short
    fits = number.height_bits() < 3 * limits.DIGITS  # so that `exact` takes its exponent
    return short if fits and exact(short) == number else str(number)
