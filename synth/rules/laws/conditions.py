"""A condition, as the cases in which it holds. Each case bounds some directions of the states."""

import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from certify.errors import ProblemError
from certify.model.expression import scan
from certify.reader.brackets import Group, Items, lone_group, nest, solid, split
from certify.reader.entry import Entry
from certify.reader.limits import MAX_EXPRESSION_CHARACTERS
from certify.reader.notation import plain_notation
from certify.reader.suggest import quote
from certify.reader.values import writable
from certify.sets.matrices import Row
from synth.rules.laws.expressions import Expressions
from synth.rules.laws.piecewise import Affine, Extremum, Piecewise, add, negative
from synth.rules.thresholds import WHOLE_LINE, End, Side

Case: TypeAlias = Mapping[Row, Side]
"""Bounds on direction·x. A direction's first factor that is not 0 is 1, so parallels are equal."""

ALWAYS: list[Case] = [{}]
MAX_CASES = 4096
"""Of one condition. Each `or` within an `and` multiplies them."""
_MAX_NESTING = 50

_AND, _OR, _NOT = "∧", "∨", "¬"
_SYMBOLS = {"&&": _AND, "&": _AND, "||": _OR, "!": _NOT, "~": _NOT}
_SYMBOLS |= {"~=": "!=", "<>": "!=", "≠": "!="}
_SYMBOL = re.compile(r"[<>=!]=|~=|<>|&&?|\|\||[!~≠]")
_WORDS = {"and": _AND, "or": _OR, "not": _NOT}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_LOGIC = {_AND, _OR, _NOT, *_OPPOSITE}

_NO_CONDITION = "for a rule that always holds, leave 'when' out"
_RANGE = "write a range as in 1 <= x <= 2"
_HINTS = {
    "=": "write '==' for equality, and '<=' or '>=' for a bound",
    "|": "write abs(a) for |a|, and 'or' between two conditions",
    "xor": "write (p and not q) or (q and not p)",
    **dict.fromkeys(("in", "∈", "between"), _RANGE),
    **dict.fromkeys(("else", "otherwise", "default", "always"), _NO_CONDITION),
    **dict.fromkeys(("stage", "mode"), "give the rule a 'stage', and move between them by 'next'"),
}


class Conditions:
    def __init__(self, expressions: Expressions) -> None:
        self._expressions = expressions
        self.rows: dict[Row, Row] = {}
        """For each direction, the multiple of it that was written first."""
        self.rounded: dict[str, None] = {}
        """The keys of the conditions in which an irrational number was rounded."""
        self._entry = Entry("")

    def read(self, entry: Entry) -> list[Case]:
        if isinstance(entry.value, bool):
            return ALWAYS if entry.value else []
        if not isinstance(entry.value, str):
            raise entry.expected('a condition in quotes, such as "x < 1 and v > 0"')
        if len(entry.value) > MAX_EXPRESSION_CHARACTERS:
            raise entry.error(f"a condition has at most {MAX_EXPRESSION_CHARACTERS:,} characters")
        if not entry.value.strip():
            raise entry.error(f"the condition is empty; {_NO_CONDITION}")
        self._entry = entry
        with entry.blamed():
            return self._cases(nest("".join(self._tokens(entry.value))), True, 0)

    def _tokens(self, written: str) -> Iterator[str]:
        """With one symbol for each way to write `and`, `or` and `not`."""
        names = self._expressions.names
        text = _SYMBOL.sub(lambda symbol: _SYMBOLS.get(symbol[0], symbol[0]), written)
        for token in scan(plain_notation(text, names)):
            word = "" if token in names else token.lower()
            if word in _HINTS:
                raise ProblemError(f"unexpected {quote(token)}; {_HINTS[word]}")
            yield _WORDS.get(word, token)

    def _cases(self, items: Items, holds: bool, depth: int) -> list[Case]:
        """Where the condition holds, or else where it does not: `not` moves inward."""
        if depth > _MAX_NESTING:
            raise ProblemError(f"the condition is nested over {_MAX_NESTING} deep")
        for joint, is_and in ((_OR, False), (_AND, True)):
            if len(operands := split(items, (joint,))) > 1:
                parts = (self._cases(operand, holds, depth + 1) for operand in operands)
                return _all_of(parts) if is_and == holds else _any_of(parts)
        if solid(items)[:1] == [_NOT]:
            return self._cases(items[items.index(_NOT) + 1 :], not holds, depth + 1)
        if group := lone_group(items, "("):
            return self._cases(group.items, holds, depth + 1)
        word = _text(items)
        if word.lower() in ("true", "false") and word not in self._expressions.names:
            return ALWAYS if (word.lower() == "true") == holds else []
        return self._chain(items, holds)

    def _chain(self, items: Items, holds: bool) -> list[Case]:
        """a < b <= c is a < b and b <= c."""
        operators = [item for item in items if isinstance(item, str) and item in _OPPOSITE]
        if not solid(items):
            raise ProblemError("a comparison is missing beside an 'and', an 'or' or a 'not'")
        if not operators:
            raise ProblemError(
                f"{quote(_text(items))} is no comparison; each needs both its sides, as in "
                "x > 1 and x < 2"
            )
        sides = [self._side(side) for side in split(items, _OPPOSITE)]
        parts = (
            self._compared(add(left, negative(right)), operator if holds else _OPPOSITE[operator])
            for operator, (left, right) in zip(operators, pairwise(sides), strict=True)
        )
        return _all_of(parts) if holds else _any_of(parts)

    def _side(self, items: Items) -> Piecewise:
        text = _text(items)
        if not text:
            raise ProblemError("a comparison needs an expression on each side")
        if len(split(items)) > 1:
            raise ProblemError(
                f"{quote(text)} has a comma; write a decimal with a point, and join conditions "
                "with 'and'"
            )
        if _has_logic(items):
            raise ProblemError(
                "a condition stands where a number should; join conditions with 'and' or 'or'"
            )
        return self._expressions.function(Entry(text, self._entry.path))

    def _compared(self, function: Piecewise, operator: str) -> list[Case]:
        """Where the function compares so with 0."""
        if operator == "==":
            return _all_of(self._compared(function, own) for own in ("<=", ">="))
        if operator == "!=":
            return _any_of(self._compared(function, own) for own in ("<", ">"))
        is_strict = "=" not in operator
        return self._below(negative(function) if ">" in operator else function, is_strict)

    def _below(self, function: Piecewise, is_strict: bool) -> list[Case]:
        """A maximum is below 0 where both its arguments are, and a minimum where either is."""
        if isinstance(function, Extremum):
            parts = self._below(function.first, is_strict), self._below(function.second, is_strict)
            return _all_of(parts) if function.is_max else _any_of(parts)
        lead = next(filter(None, function.factors), None)
        if lead is None:
            return ALWAYS if function.offset < 0 or not (function.offset or is_strict) else []
        direction, threshold = self._normalised(function, lead)
        return [half_space(direction, threshold, is_below=lead > 0, is_strict=is_strict)]

    def _normalised(self, function: Affine, lead: Fraction) -> tuple[Row, Fraction]:
        """The function is 0 where direction·x is the threshold."""
        numbers = [number / lead for number in (*function.factors, -function.offset)]
        if not function.is_exact:
            numbers = [self._shortened(number) for number in numbers]
        direction, threshold = tuple(map(writable, numbers[:-1])), writable(numbers[-1])
        is_as_written = function.is_exact and leans(direction)
        size = abs(lead) if is_as_written else 1
        self.rows.setdefault(direction, tuple(writable(size * factor) for factor in direction))
        return direction, threshold

    def _shortened(self, number: Fraction) -> Fraction:
        from synth.rules.laws.irrational import shortened  # only then is Arb loaded

        short, is_rounded = shortened(number)
        if is_rounded:
            self.rounded[self._entry.key] = None
        return short


def leans(direction: Row) -> bool:
    """Whether it mixes states."""
    return sum(map(bool, direction)) > 1


def half_space(direction: Row, threshold: Fraction, *, is_below: bool, is_strict: bool) -> Case:
    if is_below:
        return {direction: (WHOLE_LINE[0], End(threshold, -is_strict))}
    return {direction: (End(threshold, +is_strict), WHOLE_LINE[1])}


def _all_of(conditions: Iterable[list[Case]]) -> list[Case]:
    cases = ALWAYS
    for others in conditions:
        _require_few(len(cases) * len(others))
        cases = _any_of(both(case, other) for case in cases for other in others)
    return cases


def _any_of(conditions: Iterable[list[Case]]) -> list[Case]:
    distinct: dict[object, Case] = {}
    for cases in conditions:
        distinct |= {frozenset(case.items()): case for case in cases}
        _require_few(len(distinct))
    return list(distinct.values())


def both(one: Case, other: Case) -> list[Case]:
    """No case, if they contradict each other."""
    case = dict(one)
    for direction, (low, high) in other.items():
        floor, ceiling = case.get(direction, WHOLE_LINE)
        case[direction] = max(low, floor), min(high, ceiling)
    return [case] if all(low <= high for low, high in case.values()) else []


def _require_few(cases: int) -> None:
    if cases > MAX_CASES:
        raise ProblemError(f"written out, it has over {MAX_CASES:,} cases; split it into rules")


def _text(items: Items) -> str:
    closers = {"(": ")", "[": "]"}
    return "".join(
        f"{item.name}{item.opener}{_text(item.items)}{closers[item.opener]}"
        if isinstance(item, Group)
        else item
        for item in items
    ).strip()


def _has_logic(items: Items) -> bool:
    """An `if` has a comparison of its own, and gets its own answer."""
    return any(
        item.name != "if" and _has_logic(item.items) if isinstance(item, Group) else item in _LOGIC
        for item in items
    )
