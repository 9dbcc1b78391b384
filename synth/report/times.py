"""The times that the checker has proved. The report works out none of its own."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple, Self


class Times(NamedTuple):
    """Each is None, or absent, where it does not apply or has no bound."""

    reach: Fraction | None
    stay: Fraction | None
    """The settling time."""
    first: Mapping[str, Fraction]
    """To the first visit, by zone."""
    every: Mapping[str, Fraction]
    """From one visit to the next, by zone."""

    @classmethod
    def read(cls, times: Mapping[str, Any]) -> Self:
        """From `checker.Report.times`."""
        reach, stay = (Fraction(times[key]) if key in times else None for key in ("reach", "stay"))
        first, every = (
            {zone: Fraction(time) for zone, time in times.get(key, {}).items()}
            for key in ("first", "every")
        )
        return cls(reach, stay, first, every)
