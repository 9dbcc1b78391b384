"""A walk over expressions as they are written, with each name replaced by what it stands for."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from certify.model.expression import Operation, parse_expression

Value = TypeVar("Value")


def fold(
    texts: Iterable[str],
    named: Mapping[str, str],
    atom: Callable[[str], Value],
    apply: Callable[[str, list[Value]], Value],
) -> list[Value]:
    """The value of each text. Nothing is simplified, and the `named` ones have no cycle.

    `atom` gives the value of a literal, of `pi` and of a variable; `apply` that of an operation.
    """
    known: dict[str, Value] = {}

    def value_of(text: str) -> Value:
        stack: list[Value] = []
        for item in parse_expression(text).tree:
            if isinstance(item, Operation):
                stack[-item.arity :] = [apply(item.name, stack[-item.arity :])]
            else:
                stack.append(known[item] if item in known else atom(item))
        return stack[0]

    def lacking(text: str) -> list[str]:
        names = parse_expression(text).names
        return [name for name in names if name in named and name not in known]

    values = []
    for text in texts:
        pending = lacking(text)  # a stack, since a chain of definitions may be thousands long
        while pending:
            name = pending.pop()
            if name in known:
                continue
            if needs := lacking(named[name]):
                pending += [name, *needs]
            else:
                known[name] = value_of(named[name])
        values.append(value_of(text))
    return values
