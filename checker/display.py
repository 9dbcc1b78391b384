"""Numbers and boxes in messages."""

from decimal import Context, Decimal

from flint import fmpq

from checker.boxes import Box

INFINITY = fmpq(10) ** 2100  # stands for "inf": the limits keep any sum of two numbers below it


def show(number: fmpq, digits: int = 9) -> str:
    rounded = Context(prec=digits).divide(Decimal(int(number.p)), int(number.q))
    return "inf" if number == INFINITY else "-inf" if number == -INFINITY else f"{rounded:g}"


def show_box(box: Box) -> str:
    return " × ".join(f"[{show(low)}, {show(high)}]" for low, high in box)
