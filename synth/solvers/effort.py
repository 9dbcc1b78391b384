"""How hard a solver is to try. `planner/schedule.py` decides it."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """What the problem leaves open grows from one round to the next."""

    round: int
    length: int
    """The paper's K."""
    depth: int
    """The paper's D, for each axis."""
    breadth: int
    """How many patterns of each length the guided search tries for a box."""
    work: float
    """What the solver may spend; see `Plant.work`."""
    attempt: float = math.inf
    """What a solver that is made of others gives to one of them, for one leg."""
    search: str = "guided"
    """The search for a box's pattern into a goal."""
    haste: int = 0
    """How many of this solver's solutions were too slow. After the first, time comes first."""
