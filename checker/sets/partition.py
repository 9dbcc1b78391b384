"""Groups, as steering would have them."""

from collections import defaultdict
from collections.abc import Iterable

from checker.require import Item


def partition(items: Iterable[Item], labels: Iterable[object]) -> Iterable[list[Item]]:
    """The items, grouped by their labels. Whatever those are, each item is in one group."""
    groups = defaultdict(list)
    for item, label in zip(items, labels, strict=True):
        groups[label].append(item)
    return groups.values()
