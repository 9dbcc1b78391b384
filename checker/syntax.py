"""Numbers and expressions, from text. A breach of the format is a ValueError."""

import re
from functools import lru_cache

from flint import fmpq

from checker import limits

_UNARY = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt"]
FUNCTIONS = dict.fromkeys([*_UNARY, "abs"], 1) | {"min": 2, "max": 2}
ARITY = FUNCTIONS | {"pi": 0, "(-)": 1, "(+)": 1} | dict.fromkeys("+-*/^", 2)
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_LITERAL = re.compile(r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_LITERAL.pattern}|[-+*/^(),]|[^-+*/^(),\s]+")


def require(condition: bool, complaint: str, *culprits: object) -> None:
    if not condition:
        raise ValueError(complaint.format(*culprits))


@lru_cache(maxsize=4096)
def exact(text: str) -> fmpq:
    """The value of a decimal or a fraction whose spelling has been checked."""
    require(len(text) <= limits.DIGITS, "a number has over {} characters", limits.DIGITS)
    if "/" in text:
        return fmpq(*map(int, text.split("/")))
    digits, _, exponent = text.lower().partition("e")
    require(abs(int(exponent or 0)) <= limits.DIGITS, "the exponent of {} is too large", text)
    whole, _, decimals = digits.partition(".")
    shift = int(exponent or 0) - len(decimals)
    return fmpq(int(whole + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0))


@lru_cache(maxsize=4096)
def parse(text: str) -> tuple[fmpq | str, ...]:
    """The numbers, names and operators of an expression, in postfix order."""
    tokens = ["the end", *reversed(_TOKEN.findall(text.replace("**", "^")))]
    output: list[fmpq | str] = []

    def expect(token: str) -> None:
        require(tokens.pop() == token, "expected {!r} in {!r}", token, text)

    def expression(floor: int, depth: int) -> None:
        """Reads an operand, then every operator that binds tighter than `floor`."""
        require(depth <= limits.NESTING, "an expression is nested over {} deep", limits.NESTING)
        token = tokens.pop()
        if token in ("+", "-"):
            expression(2, depth + 1)  # a sign applies to a whole power
            output.append(f"({token})")
        elif token == "(":
            expression(0, depth + 1)
            expect(")")
        elif token in FUNCTIONS:
            for opening in "(,"[: FUNCTIONS[token]]:
                expect(opening)
                expression(0, depth + 1)
            expect(")")
            output.append(token)
        elif _LITERAL.fullmatch(token):
            output.append(exact(token))
        else:
            require(token.isidentifier(), "unexpected {!r} in {!r}", token, text)
            output.append(token)
        while _BINDING.get(tokens[-1], 0) > floor:
            op = tokens.pop()
            expression(min(_BINDING[op], 2), depth + (op == "^"))  # only powers group to the right
            output.append(op)

    expression(0, 0)
    expect("the end")
    return tuple(output)


def names(text: str) -> list[str]:
    return [token for token in parse(text) if isinstance(token, str) and token not in ARITY]
