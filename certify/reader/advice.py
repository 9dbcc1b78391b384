"""`[search]` and `[cost]`: advice to the search, and no part of what is proved."""

from collections.abc import Collection
from fractions import Fraction

from certify.model.problem import Cost, SearchLimits
from certify.reader.entry import Entry
from certify.reader.limits import MAX_SEARCH_DEPTH, MAX_SEARCH_LENGTH
from certify.reader.values import Values

SEARCH_KEYS = ("max_length", "max_depth", "waypoints")
COST_KEYS = ("switch", "modes")


def read_search(section: Entry, values: Values) -> SearchLimits:
    given = section.fields(SEARCH_KEYS)

    def count(key: str, least: int, most: int) -> int | None:
        if key not in given:
            return None
        low, high = values.enclosure(given[key])
        if low != high or low.denominator != 1 or not least <= low <= most:
            raise given[key].error(f"expected a whole number from {least} to {most:,}")
        return int(low)

    return SearchLimits(
        count("max_length", 1, MAX_SEARCH_LENGTH),
        count("max_depth", 0, MAX_SEARCH_DEPTH),
        _flag(given["waypoints"]) if "waypoints" in given else True,
    )


def _flag(entry: Entry) -> bool:
    word = "" if isinstance(entry.value, int) and entry.value not in (0, 1) else str(entry.value)
    if word.strip().lower() not in ("true", "false"):
        raise entry.expected("true or false")
    return word.strip().lower() == "true"


def read_cost(section: Entry, modes: Collection[str], values: Values) -> Cost:
    given = section.fields(COST_KEYS)
    by_mode = given["modes"].table(modes, "mode") if "modes" in given else {}
    return Cost(
        values.magnitude(given["switch"]) if "switch" in given else Fraction(0),
        {mode: values.magnitude(entry) for mode, entry in by_mode.items()},
    )
