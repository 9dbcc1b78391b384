"""The expression language, parsed into postfix order so that no later step needs recursion."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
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
_SYMBOL = re.compile(r"\*\*|[-+*/^(),]")
_BINARY = {"+": ("add", 1), "-": ("sub", 1), "*": ("mul", 2), "/": ("div", 2)}
_SIGN = 3  # a sign binds tighter than a product, and looser than a power


@dataclass(frozen=True)
class Operation:
    """An operator or a function, applied to the values before it."""

    name: str
    arity: int


@dataclass(frozen=True)
class Expression:
    postfix: tuple[Fraction | str | Operation, ...]
    """Numbers, names (`pi` among them) and operations."""

    @property
    def names(self) -> tuple[str, ...]:
        """The names that it reads, in order of appearance, `pi` apart."""
        return tuple(dict.fromkeys(t for t in self.postfix if isinstance(t, str) and t != "pi"))

    @property
    def has_sign(self) -> bool:
        return Operation("sign", 1) in self.postfix


class UnknownFunctionError(ProblemError):
    """A name is called that is no function. Its argument is the name, for a "did you mean"."""

    def __init__(self, name: str) -> None:
        super().__init__(f"unknown function {name!r}")
        self.name = name


def is_name(text: str) -> bool:
    return text.isidentifier() and text != "pi" and text not in FUNCTIONS


@functools.lru_cache(maxsize=4096)
def parse_expression(text: str) -> Expression:
    return _Parser(text).parse()


def _tokens(text: str) -> Iterator[str]:
    position = 0
    while position < len(text):
        end = position + 1
        if text[position] in " \t\r\n":
            position = end
            continue
        if match := _NUMBER.match(text, position) or _SYMBOL.match(text, position):
            end = match.end()
        elif text[position].isidentifier():
            while end < len(text) and f"_{text[end]}".isidentifier():
                end += 1
        else:
            raise ProblemError(f"unexpected character {text[position]!r} in column {end}")
        yield text[position:end]
        position = end


class _Parser:
    """Precedence climbing. Brackets, calls, signs and exponents each nest one level."""

    def __init__(self, text: str) -> None:
        self.ahead = ["", *reversed(list(_tokens(text)))]
        self.postfix: list[Fraction | str | Operation] = []

    def parse(self) -> Expression:
        self.operands(1, 0)
        self.expect("")
        return Expression(tuple(self.postfix))

    def operands(self, loosest: int, depth: int) -> None:
        self.operand(depth)
        while self.ahead[-1] in _BINARY and _BINARY[self.ahead[-1]][1] >= loosest:
            name, binding = _BINARY[self.ahead.pop()]
            self.operands(binding + 1, depth)
            self.postfix.append(Operation(name, 2))

    def operand(self, depth: int) -> None:
        if depth > MAX_NESTING:
            raise ProblemError(f"the expression is nested over {MAX_NESTING} deep")
        token = self.ahead.pop()
        if token in ("+", "-"):
            self.operands(_SIGN, depth + 1)
            if token == "-":
                self.postfix.append(Operation("neg", 1))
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
            self.postfix.append(Operation(token, arity))
        elif token.isidentifier():
            if self.ahead[-1] == "(":
                raise UnknownFunctionError(token)
            self.postfix.append(token)
        elif _NUMBER.fullmatch(token):
            self.postfix.append(parse_number(token))
        else:
            raise ProblemError(f"expected a number, a name or '(' but found {_quote(token)}")
        if self.ahead[-1] in ("^", "**"):
            self.ahead.pop()
            self.operands(_SIGN, depth + 1)
            self.postfix.append(Operation("pow", 2))

    def expect(self, wanted: str, advice: str = "") -> None:
        token = self.ahead.pop()
        if token == wanted:
            return
        if wanted in ("", ")") and token not in ("", ")", ","):
            raise ProblemError(f"an operator is missing before {token!r}; write a product with '*'")
        raise ProblemError(f"expected {_quote(wanted)} but found {_quote(token)}{advice}")


def _quote(token: str) -> str:
    return repr(token) if token else "the end of the expression"
