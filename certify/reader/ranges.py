"""An input's values, given as `{ from = -1, to = 1, step = 0.25 }`."""

from decimal import Decimal
from fractions import Fraction

from certify.reader.entry import Entry
from certify.reader.limits import MAX_MODES
from certify.reader.values import Values, writable
from certify.sets.numbers import spell

RANGE_KEYS = ("from", "to", "step")


def range_values(entry: Entry, values: Values) -> list[Entry]:
    """The values as if they had been listed, each as its shortest decimal."""
    given = entry.fields(RANGE_KEYS)
    for key in RANGE_KEYS:
        if key not in given:
            raise entry.error(f"a range needs 'from', 'to' and 'step', but {key!r} is missing")
    first, last, step = (_rational(given[key], values) for key in RANGE_KEYS)
    if step <= 0:
        raise given["step"].error("the step must be positive")
    if last < first:
        raise entry.error("the range is reversed: 'from' is above 'to'")
    steps, rest = divmod(last - first, step)
    if steps >= MAX_MODES:
        raise entry.error(f"the range has too many values; the limit is {MAX_MODES:,} modes")
    with entry.blamed():
        exact = [writable(first + count * step) for count in range(steps + 1)]
    if rest:
        raise entry.error(
            f"the steps do not end at {spell(last)}: the last value would be {spell(exact[-1])}; "
            "change 'to' or 'step'"
        )
    return [Entry(_shortest(value), entry.path) for value in exact]


def _rational(entry: Entry, values: Values) -> Fraction:
    low, high = values.enclosure(entry)
    if low != high:
        raise entry.error(
            "a range must be rational, since its values are never rounded; list the values, or "
            "count whole steps here and scale the input where it is used"
        )
    return low


def _shortest(value: Fraction) -> str:
    """A decimal with no exponent, or a fraction if there is none."""
    text = spell(value)
    if "e" not in text:
        return text
    plain = format(Decimal(text), "f")
    return plain.rstrip("0") if "." in plain else plain
