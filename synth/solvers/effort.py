"""How hard to try. What the problem leaves open grows from one round of attempts to the next."""

from dataclasses import dataclass

from certify.model.problem import SearchLimits


@dataclass(frozen=True)
class Effort:
    round: int
    length: int
    """The paper's K."""
    depth: int
    """The paper's D, for each axis."""
    breadth: int
    """How many patterns of each length the guided search tries for a box."""
    work: float
    """What one decomposition may spend before another strategy has its turn; see `Plant.work`."""

    @classmethod
    def of_round(cls, number: int, limits: SearchLimits, search: str) -> "Effort":
        # The paper's searches cost modes^K, so for them K grows slowly.
        length = min(16 * 2**number, 256) if search == "guided" else 2 + 2 * number
        depth = 8 + 2 * number if search == "guided" else 3 + number
        return cls(
            number,
            limits.max_length or length,
            depth if limits.max_depth is None else limits.max_depth,
            128 * 2 ** min(number, 6),
            2e6 * 3**number if limits.waypoints else float("inf"),
        )
