"""Refusals. Each raises a ValueError whose complaint has the culprits filled in."""

from collections import Counter
from collections.abc import Container, Iterable


def require(condition: object, complaint: str, *culprits: object) -> None:
    """Refuses unless the condition holds."""
    if not condition:
        raise ValueError(complaint.format(*culprits))


def require_known(items: Iterable[object], known: Container[object], complaint: str) -> None:
    """Refuses an item that is not known."""
    for item in items:
        require(item in known, complaint, item)


def require_distinct(items: Iterable[object], complaint: str) -> None:
    """Refuses an item that is repeated."""
    for item, count in Counter(items).items():
        require(count == 1, complaint, item)
