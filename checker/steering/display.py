"""Rounded numbers, boxes and failures, for messages."""

from decimal import Context, Decimal
from graphlib import CycleError
from json import JSONDecodeError

from flint import fmpq
from pydantic import ValidationError

from checker.boxes import Box
from checker.sets.infinity import INFINITY


def show(number: fmpq, digits: int = 9) -> str:
    """Rounded to some significant digits."""
    if number in (INFINITY, -INFINITY):
        return "inf" if number is INFINITY else "-inf"
    return f"{Context(prec=digits).divide(Decimal(int(number.p)), int(number.q)):g}"


def show_box(box: Box) -> str:
    return " × ".join(f"[{show(low)}, {show(high)}]" for low, high in box)


def short_decimal(number: fmpq) -> str:
    """A guess at a decimal that equals the number. The statement uses it only if it does."""
    return show(number, digits=30)


def failure(
    claim: str | None, stage: str | None, cell: int | None, status: str, detail: str
) -> str:
    head = f"The claim {claim} is {status}" if claim else "Bad file"
    if stage:
        head += f" in stage {stage!r}"
    if cell is not None:
        head += f", cell {cell}"
    return f"{head}: {detail}"


def complaint(error: Exception) -> str:
    """Why a file is malformed. The libraries' own words assume a reader who knows them."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        return f"{place}: {first['msg']}" if place else "the file is not a JSON object"
    if isinstance(error, JSONDecodeError):
        return f"it is not JSON. {error}"
    if isinstance(error, CycleError):
        return "a cycle of names: " + " uses ".join(reversed(error.args[1]))
    return str(error) or repr(error)
