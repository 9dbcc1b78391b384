"""The expression language, parsed into postfix order so that no later step needs recursion."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from certify.errors import ProblemError
from certify.sets.numbers import parse_number

_UNARY = "sin cos tan asin acos atan sinh cosh tanh exp log sqrt abs"
FUNCTIONS = dict.fromkeys(_UNARY.split(), 1) | {"min": 2, "max": 2}
"""Each function, with its number of arguments."""
CALLS = FUNCTIONS | {"sign": 1}
"""`sign` is a function only before a bracket, since format 1 lets it be a name."""
MAX_NESTING = 200

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_PIECE = re.compile(rf"{_NUMBER.pattern}|\*\*|[<>=!]=")
_SYMBOLS = frozenset(("**", *"-+*/^(),"))
_BINARY = {"+": ("add", 1), "-": ("sub", 1), "*": ("mul", 2), "/": ("div", 2)}
_SIGN = 3  # a sign binds tighter than a product, and looser than a power


@dataclass(frozen=True)
class Operation:
    """An operator or a function, applied to the values before it."""

    name: str
    arity: int


_PLUS = Operation("plus", 1)


@dataclass(frozen=True)
class Expression:
    postfix: tuple[Fraction | str | Operation, ...]
    """Numbers, names (`pi` among them) and operations."""
    tree: tuple[str | Operation, ...] = field(compare=False)
    """The same with each number as it is spelled, and with each leading `plus`. Signs share a
    value only if the trees of their arguments are equal."""

    @property
    def names(self) -> tuple[str, ...]:
        """The names that it reads, in order of appearance, `pi` apart."""
        return tuple(dict.fromkeys(t for t in self.postfix if isinstance(t, str) and t != "pi"))

    @property
    def has_sign(self) -> bool:
        return Operation("sign", 1) in self.postfix


def is_name(text: str) -> bool:
    return text.isidentifier() and text != "pi" and text not in FUNCTIONS


@functools.lru_cache(maxsize=4096)
def parse_expression(text: str) -> Expression:
    return _Parser(text).parse()


def scan(text: str) -> Iterator[str]:
    """The numbers, names and operators of a text, and each other character alone."""
    position = 0
    while position < len(text):
        end = position + 1
        if match := _PIECE.match(text, position):
            end = match.end()
        elif text[position].isidentifier():
            while end < len(text) and f"_{text[end]}".isidentifier():
                end += 1
        yield text[position:end]
        position = end


def _tokens(text: str) -> Iterator[str]:
    for token in scan(text):
        if token in _SYMBOLS or token.isidentifier() or _NUMBER.match(token):
            yield token
        elif token not in " \t\r\n":
            raise ProblemError(f"unexpected character {token[0]!r}")


class _Parser:
    """Precedence climbing. Brackets, calls, signs and exponents each nest one level."""

    def __init__(self, text: str) -> None:
        self.ahead = ["", *reversed(list(_tokens(text)))]
        self.tree: list[str | Operation] = []

    def parse(self) -> Expression:
        self.operands(1, 0)
        self.expect("")
        postfix = (
            item if isinstance(item, Operation) or item.isidentifier() else parse_number(item)
            for item in self.tree
            if item is not _PLUS
        )
        return Expression(tuple(postfix), tuple(self.tree))

    def operands(self, loosest: int, depth: int) -> None:
        self.operand(depth)
        while self.ahead[-1] in _BINARY and _BINARY[self.ahead[-1]][1] >= loosest:
            name, binding = _BINARY[self.ahead.pop()]
            self.operands(binding + 1, depth)
            self.tree.append(Operation(name, 2))

    def operand(self, depth: int) -> None:
        if depth > MAX_NESTING:
            raise ProblemError(f"the expression is nested over {MAX_NESTING} deep")
        token = self.ahead.pop()
        if token in ("+", "-"):
            self.operands(_SIGN, depth + 1)
            self.tree.append(Operation("neg", 1) if token == "-" else _PLUS)
            return
        if token == "(":
            self.operands(1, depth + 1)
            self.expect(")")
        elif token in FUNCTIONS or (token in CALLS and self.ahead[-1] == "("):
            arity = CALLS[token]
            usage = f"; write {token}({'a, b' if arity == 2 else 'a'})"
            for opener in "(,"[:arity]:
                self.expect(opener, usage)
                self.operands(1, depth + 1)
            self.expect(")", usage)
            self.tree.append(Operation(token, arity))
        elif token.isidentifier():
            if self.ahead[-1] == "(":
                raise ProblemError(f"unknown function {token!r}")
            self.tree.append(token)
        elif _NUMBER.fullmatch(token):
            self.tree.append(token)
        else:
            raise ProblemError(f"expected a number, a name or '(' but found {_quote(token)}")
        if self.ahead[-1] in ("^", "**"):
            self.ahead.pop()
            self.operands(_SIGN, depth + 1)
            self.tree.append(Operation("pow", 2))

    def expect(self, wanted: str, advice: str = "") -> None:
        token = self.ahead.pop()
        if token == wanted:
            return
        if wanted in ("", ")") and token not in ("", ")", ","):
            raise ProblemError(f"an operator is missing before {token!r}; write a product with '*'")
        raise ProblemError(f"expected {_quote(wanted)} but found {_quote(token)}{advice}")


def _quote(token: str) -> str:
    return repr(token) if token else "the end of the expression"
