"""`[periodic]`: states, such as angles, that are the same again after a whole turn."""

from collections.abc import Mapping

from certify.reader.entry import Entry
from certify.reader.limits import MAX_PERIODIC
from certify.reader.values import Values


def read_periodic(entries: Mapping[str, Entry], values: Values) -> dict[str, tuple[str, str]]:
    """The range of each state's readings. It is never rounded: a turn is exact."""
    ranges: dict[str, tuple[str, str]] = {}
    for state, entry in entries.items():
        if len(ranges) == MAX_PERIODIC:
            raise entry.error(f"at most {MAX_PERIODIC} states can be periodic")
        if len(entry.items()) != 2:
            raise entry.expected('the range of one turn, such as ["-pi", "pi"] or [0, 24]')
        low, high = entry.items()
        if not values.enclosure(low)[1] < values.enclosure(high)[0]:
            raise entry.error("the low end of the range must be below the high end")
        ranges[state] = (
            values.scope.constant_expression(low),
            values.scope.constant_expression(high),
        )
    return ranges
