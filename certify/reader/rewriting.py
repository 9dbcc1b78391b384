"""From an expression of a problem file to one of a certificate, or to the reason why not."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

from certify.errors import ProblemError
from certify.model.expression import CALLS, parse_expression
from certify.reader import hints, shorthand
from certify.reader.brackets import Group, Items, lone_group, nest, solid, split, tokens_of
from certify.reader.limits import MAX_EXPRESSION_CHARACTERS, MAX_NESTED_REWRITES
from certify.reader.shorthand import Shorthand

USAGE = {
    "ln": "ln(a)",
    "log10": "log10(a)",
    "log2": "log2(a)",
    "pow": "pow(a, b)",
    "hypot": "hypot(a, b)",
    "clip": "clip(a, low, high)",
    "if": "if(a > b, p, q)",
    "interp": "interp(a, [x1, x2, ...], [y1, y2, ...])",
}
"""The functions that are rewritten. Each is one only before a bracket, and else a name."""
_ARITY = CALLS | {"ln": 1, "log10": 1, "log2": 1, "pow": 2, "hypot": 2}
_ARITY |= {"clip": 3, "if": 3, "interp": 3}
_FORMULAS: dict[str, Callable[..., str]] = {
    "ln": lambda argument: f"log({argument})",
    "log10": lambda argument: shorthand.logarithm(argument, 10),
    "log2": lambda argument: shorthand.logarithm(argument, 2),
    "pow": shorthand.power,
    "hypot": shorthand.hypotenuse,
    "clip": shorthand.clipped,
}
_COMPARISONS = ("<", "<=", ">", ">=")
_BEFORE_AN_OPERAND = ("+", "-", "*", "/", "^", "**", ",")


class Choice(NamedTuple):
    """An `if`: its condition holds on one side of `switch` = 0."""

    switch: str
    branches: tuple[str, str]


class Order(NamedTuple):
    """Two constants that a call needs to be in order."""

    low: str
    high: str
    is_strict: bool
    rule: str


class Rewriting:
    """One expression. What can only be judged once all are read is kept, for the caller."""

    def __init__(
        self,
        written: str,
        kinds: Mapping[str, str],
        formulas: Shorthand,
        charge: Callable[[list[str]], None],
    ) -> None:
        self._kinds, self._formulas, self._charge = kinds, formulas, charge
        self.choices: list[Choice] = []
        self.orders: list[Order] = []
        self.called: set[str] = set()
        self._depth = 0
        hints.refuse_foreign_syntax(written, kinds)
        self.text = self._expression(nest(written))

    def _expression(self, items: Items) -> str:
        text = self._render(items)
        if len(text) > MAX_EXPRESSION_CHARACTERS:
            raise ProblemError(
                f"written out, the expression has over {MAX_EXPRESSION_CHARACTERS:,} characters"
            )
        self._charge([text])
        parse_expression(text)
        return text

    def _render(self, items: Items) -> str:
        texts = []
        previous: str | Group = ","
        is_alone = len(solid(items)) == 1
        for item in items:
            if isinstance(item, str):
                texts.append(self._token(item))
            elif not item.name or item.opener == "[" or item.name not in USAGE:
                texts.append(self._bracket(item))
            elif previous not in _BEFORE_AN_OPERAND:
                raise ProblemError(
                    f"an operator is missing before {item.name!r}; write a product with '*'"
                )
            else:
                text = self._nested_call(item)
                texts.append(text if is_alone else shorthand.as_atom(text))
            previous = previous if item == " " else item
        return "".join(texts).strip()

    def _token(self, token: str) -> str:
        if token in _COMPARISONS:
            raise ProblemError(hints.COMPARISON)
        is_built_in = token == "pi" or (token in CALLS and token != "sign")
        if token.isidentifier() and not is_built_in and token not in self._kinds:
            raise ProblemError(hints.unknown_name(token, self._kinds))
        return token

    def _bracket(self, group: Group) -> str:
        """A plain bracket, or a call of one of the certificate's own functions."""
        if group.opener == "[":
            raise ProblemError(hints.square_bracket(group.name, self._kinds))
        if group.name in CALLS:
            self._arguments(group)
        elif group.name:
            argument = list(tokens_of(group.items))
            raise ProblemError(hints.not_a_function(group.name, argument, self._kinds, _ARITY))
        return f"{group.name}({self._render(group.items)})"

    def _arguments(self, call: Group) -> list[Items]:
        self.called.add(call.name)
        arguments, arity = split(call.items), _ARITY[call.name]
        if len(arguments) != arity or not all(map(solid, arguments)):
            usage = USAGE.get(call.name, f"{call.name}({'a, b' if arity == 2 else 'a'})")
            raise ProblemError(hints.wrong_arguments(call.name, len(arguments), arity, usage))
        return arguments

    def _nested_call(self, call: Group) -> str:
        if self._depth == MAX_NESTED_REWRITES:
            raise ProblemError(
                f"calls such as {call.name!r} are nested over {MAX_NESTED_REWRITES} deep; "
                "name a part in [definitions]"
            )
        self._depth += 1
        text = self._call(call)
        self._depth -= 1
        return text

    def _call(self, call: Group) -> str:
        arguments = self._arguments(call)
        if call.name == "if":
            return self._choice(*arguments)
        if call.name == "interp":
            return self._table(*arguments)
        texts = [self._expression(argument) for argument in arguments]
        if call.name == "clip" and all(map(self._formulas.is_constant, texts[1:])):
            rule = f"in {USAGE['clip']}, low must not be above high"
            self.orders.append(Order(texts[1], texts[2], False, rule))
        return _FORMULAS[call.name](*texts)

    def _choice(self, condition: Items, chosen: Items, otherwise: Items) -> str:
        while group := lone_group(condition, "("):
            condition = group.items
        sides = split(condition, _COMPARISONS)
        if len(sides) != 2:
            raise ProblemError(hints.CONDITION)
        greater, lesser = (self._expression(side) for side in sides)
        if "<" in condition or "<=" in condition:
            greater, lesser = lesser, greater
        switch, holds_above = self._formulas.comparison(greater, lesser)
        branches = self._expression(chosen), self._expression(otherwise)
        self.choices.append(Choice(switch, branches))
        return self._formulas.choice(switch, *(branches if holds_above else branches[::-1]))

    def _table(self, argument: Items, across: Items, up: Items) -> str:
        knots, heights = self._list(across), self._list(up)
        if len(knots) != len(heights) or len(knots) < 2:
            raise ProblemError(
                f"interp needs two lists of the same length, at least 2, but they have "
                f"{len(knots)} and {len(heights)} items"
            )
        rule = "the first list of interp must have constants that increase"
        if not all(map(self._formulas.is_constant, knots)):
            raise ProblemError(rule)
        rule += "; write a jump with if(a > b, p, q)"
        self.orders += [Order(low, high, True, rule) for low, high in pairwise(knots)]
        return self._formulas.table(self._expression(argument), knots, heights)

    def _list(self, items: Items) -> list[str]:
        group = lone_group(items, "[")
        if group is None:
            raise ProblemError(f"the lists of interp stand in square brackets: {USAGE['interp']}")
        *entries, last = split(group.items)
        entries += [last] if solid(last) else []  # a list may end with a comma, as TOML's may
        return [self._expression(entry) for entry in entries]
