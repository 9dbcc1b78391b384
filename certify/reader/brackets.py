"""An expression as nested brackets, which is enough to find each call and its arguments."""

from collections.abc import Container, Iterator
from typing import NamedTuple, TypeAlias

from certify.errors import ProblemError
from certify.model.expression import MAX_NESTING, scan

_CLOSERS = {"(": ")", "[": "]"}


class Group(NamedTuple):
    name: str
    """The name before the bracket, or an empty text."""
    opener: str
    items: "Items"


Items: TypeAlias = list[str | Group]


def nest(text: str) -> Items:
    """The tokens and spaces of a text, with each pair of brackets as one item."""
    opened = [Group("", "", [])]
    for token in scan(text):
        items = opened[-1].items
        if token in _CLOSERS:
            if len(opened) > MAX_NESTING:
                raise ProblemError(f"the expression is nested over {MAX_NESTING} deep")
            opened.append(Group(_take_name(items), token, []))
            items.append(opened[-1])
        elif token == _CLOSERS.get(opened[-1].opener):
            opened.pop()
        elif token in _CLOSERS.values():
            raise ProblemError(f"the bracket {token!r} closes none that is open")
        else:
            items.append(token)
    if len(opened) > 1:
        raise ProblemError(f"the bracket {opened[-1].opener!r} is not closed")
    return opened[0].items


def split(items: Items, separators: Container[str] = (",",)) -> list[Items]:
    """The stretches between the separators that are in no bracket."""
    stretches: list[Items] = [[]]
    for item in items:
        if isinstance(item, str) and item in separators:
            stretches.append([])
        else:
            stretches[-1].append(item)
    return stretches


def solid(items: Items) -> Items:
    return [item for item in items if item != " "]


def lone_group(items: Items, opener: str) -> Group | None:
    """The pair of brackets that is all of `items`, if there is one and it is no call."""
    match solid(items):
        case [Group(name="") as group] if group.opener == opener:
            return group
    return None


def tokens_of(items: Items) -> Iterator[str]:
    """The tokens at any depth, but for brackets and the names before them."""
    for item in solid(items):
        yield from tokens_of(item.items) if isinstance(item, Group) else [item]


def _take_name(items: Items) -> str:
    end = len(items) - 1 if items[-1:] == [" "] else len(items)
    name = items[end - 1] if end else ""
    if not (isinstance(name, str) and name.isidentifier()):
        return ""
    del items[end - 1 :]
    return name
