"""`[switching]`: how long a mode is held, which may not follow which, and the delay."""

import math
from fractions import Fraction

from certify.model.switching import Hold, Switching
from certify.reader.entry import Entry
from certify.reader.limits import MAX_PERIODS
from certify.reader.modes import Modes
from certify.reader.suggest import listing, quote
from certify.reader.values import Values
from certify.sets.numbers import spell

SWITCHING_KEYS = ("min_time", "forbid", "delay")


def read_switching(section: Entry, modes: Modes, period: Fraction, values: Values) -> Switching:
    given = section.fields(SWITCHING_KEYS)
    return Switching(
        _holds(given["min_time"], modes, period, values) if "min_time" in given else (),
        _pairs(given["forbid"], modes) if "forbid" in given else (),
        _delay(given["delay"], values) if "delay" in given else 0,
    )


def _holds(section: Entry, modes: Modes, period: Fraction, values: Values) -> tuple[Hold, ...]:
    if not section.is_table:
        kind = "input" if modes.by_value else "mode"
        raise section.expected(f"a time for each {kind} that is held, as in {{ NAME = 300 }}")
    holds = []
    for name, entry in section.table().items():
        groups = _held_groups(name, entry, modes)
        periods = _whole_periods(entry, period, values)
        if periods <= 1:
            values.notices.append(f"{entry.key} has no effect: every mode lasts a period anyway")
        elif len(groups[0]) == len(modes.entries):
            values.notices.append(f"{entry.key} has no effect: there is nothing to switch to")
        else:
            holds += [Hold(tuple(group), periods) for group in groups]
    return tuple(holds)


def _held_groups(name: str, entry: Entry, modes: Modes) -> list[list[str]]:
    """For a mode, itself. For an input, the modes that have each of its values."""
    if name in modes.entries:
        return [[name]]
    if name in modes.by_value:
        return list(modes.by_value[name].values())
    if modes.by_value:
        raise entry.error(f"unknown input {quote(name)}; the inputs are {listing(modes.by_value)}")
    raise entry.error(f"unknown mode {quote(name)}; the modes are {listing(modes.entries)}")


def _whole_periods(entry: Entry, period: Fraction, values: Values) -> int:
    """Rounded up, since to hold a mode for longer is harder."""
    time = values.magnitude(entry)
    periods = math.ceil(time / period)
    if periods > MAX_PERIODS:
        raise entry.error(
            f"this is over {MAX_PERIODS:,} periods; is it in the same unit as the period?"
        )
    if periods > 1 and periods * period != time:
        values.notices.append(
            f"{entry.key}: rounded up to {periods} periods, which is {spell(periods * period)}"
        )
    return periods


def _pairs(section: Entry, modes: Modes) -> tuple[tuple[str, str], ...]:
    items = section.items()
    is_one_pair = items and not any(item.is_list for item in items)
    pairs: dict[tuple[str, str], None] = {}
    for item in [section] if is_one_pair else items:
        if len(item.items()) != 2:
            raise item.expected('a pair of modes, as in ["low", "high"]')
        first, second = (_mode(end, modes) for end in item.items())
        if (first, second) in pairs:
            raise item.error("this pair is listed twice; was the reverse order meant?")
        pairs[first, second] = None
    return tuple(pairs)


def _mode(entry: Entry, modes: Modes) -> str:
    label = entry.label()
    if label not in modes.entries:
        raise entry.error(f"unknown mode {quote(label)}; the modes are {listing(modes.entries)}")
    return label


def _delay(entry: Entry, values: Values) -> int:
    low, high = values.enclosure(entry)
    if low != high or low.denominator != 1 or not 0 <= low <= MAX_PERIODS:
        raise entry.error(
            f"the delay is a count of periods, not a time: a whole number from 0 to {MAX_PERIODS:,}"
        )
    return int(low)
