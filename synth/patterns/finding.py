"""What a search is asked, and what it answers. The answers are plain JSON data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from certify.sets.boxes import Box
from synth.patterns.goals import Destination

Modes = Sequence[int]
"""A pattern, by the numbers of its modes."""


class Query(NamedTuple):
    """Find, for each box, patterns of at most `length` periods to the destination."""

    boxes: tuple[Box, ...]
    destination: Destination
    length: int
    breadth: int = 0
    """How many patterns of each length the guided search tries for a box."""
    cheapest: bool = False
    work: float = math.inf
    """What a validated search may spend on a box."""


class NearMiss(NamedTuple):
    """What stopped the pattern that came nearest, and by how much along which axis."""

    cause: str
    """`safe`, `stay`, `obstacle`, `target`, or `enclosure` where the flow was lost."""
    amount: float = 0.0
    axis: int | None = None
    pattern: Modes = ()
    in_proof: bool = False
    """Whether the floats passed, so that it was the enclosure's width that stuck out."""


class Finding(NamedTuple):
    """The answer for one box."""

    patterns: Sequence[Modes]
    """The candidates, best first. Possibly none."""
    post: Sequence[Sequence[float]] = ()
    """The estimated low and high corners of the best one's post."""
    influence: Sequence[float] = ()
    """How much it would help to cut each axis."""
    miss: NearMiss | None = None
    complete: bool = False
    """Whether every pattern within the length was tried, or ruled out."""
    trapped: bool = False
    """Whether every pattern that was tried became unsafe within the length."""
