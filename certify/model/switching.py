"""What a problem asks of the order of its modes."""

from dataclasses import dataclass
from typing import NamedTuple


class Hold(NamedTuple):
    """Each unbroken run of periods in these modes, the first included, lasts at least so long."""

    modes: tuple[str, ...]
    periods: int


@dataclass(frozen=True)
class Switching:
    holds: tuple[Hold, ...] = ()
    forbid: tuple[tuple[str, str], ...] = ()
    """The first mode of a pair is never followed directly by the second."""
    delay: int = 0
    """The periods from a reading to the first mode that may depend on it."""

    def __bool__(self) -> bool:
        return bool(self.holds or self.forbid or self.delay)
