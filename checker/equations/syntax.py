"""Numbers and expressions, from text. A breach of the format is a ValueError."""

import re
from collections.abc import Callable
from functools import lru_cache

from flint import fmpq

from checker.boxes import Names
from checker.require import Item, require
from checker.steering import sizes

_UNARY = "sin cos tan asin acos atan sinh cosh tanh exp log sqrt abs".split()  # noqa: SIM905
_FUNCTIONS = dict.fromkeys(_UNARY, 1) | {"min": 2, "max": 2}
RESERVED = {"pi", *_FUNCTIONS}

# `sign` can also be a name, and + and - are also binary, so these three get a spelling apart.
SIGN = "(sign)"
_OPERANDS = _FUNCTIONS | {"pi": 0, SIGN: 1, "(-)": 1, "(+)": 1} | dict.fromkeys("+-*/^", 2)

# How tightly each binary operator binds. A leading + or - binds like a product.
_SUM, _PRODUCT, _POWER = 1, 2, 3
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}

_LITERAL = re.compile(r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# Only white space is in no token. Python takes U+001C to U+001F for it, but Unicode does not.
_TOKEN = re.compile(rf"{_LITERAL.pattern}|[-+*/^(),]|[^-+*/^(),\s]+|[\x1c-\x1f]")
_END = "the end"  # no token has a space


def exact(text: str) -> fmpq:
    """The value of a decimal or a fraction. Assumes that its spelling and size were checked."""
    if "/" in text:
        return fmpq(*map(int, text.split("/")))
    digits, _, exponent = text.lower().partition("e")
    whole, _, decimals = digits.partition(".")
    return int(whole + decimals) * fmpq(10) ** (int(exponent or 0) - len(decimals))


@lru_cache
def parse(text: str) -> tuple[str, ...]:
    """The literals, names and operations of an expression, each operation after its operands."""
    tokens = [_END, *reversed(_TOKEN.findall(text.replace("**", "^")))]  # the next one is last
    postfix: Names = []

    def expect(token: str) -> None:
        """Reads this token, and no other."""
        found = tokens.pop()
        require(found == token, "expected {!r} in {!r}, but found {!a}", token, text, found)

    def expression(floor: int, depth: int) -> None:
        """Reads one operand, then every operator that binds tighter than `floor`."""
        sizes.of_nesting(depth)
        token = tokens.pop()
        if token in ("+", "-"):
            expression(_PRODUCT, depth + 1)  # so -x^2 is -(x^2)
            postfix.append(f"({token})")
        elif token == "(":
            expression(0, depth + 1)
            expect(")")
        elif token in _FUNCTIONS or (token, tokens[-1:]) == ("sign", ["("]):
            function = SIGN if token == "sign" else token
            for separator in "(,"[: _OPERANDS[function]]:  # one before each argument
                expect(separator)
                expression(0, depth + 1)
            expect(")")
            postfix.append(function)
        else:
            if _LITERAL.fullmatch(token):
                sizes.of_number(token)
            else:
                require(token.isidentifier(), "unexpected {!a} in {!r}", token, text)
            postfix.append(token)
        while _BINDING.get(tokens[-1], 0) > floor:
            operator = tokens.pop()
            if operator == "^":
                expression(_PRODUCT, depth + 1)  # takes further powers, so ^ groups to the right
            else:
                expression(_BINDING[operator], depth)
            postfix.append(operator)

    expression(0, 0)
    expect(_END)
    return tuple(postfix)


def names(text: str) -> Names:
    """The names that an expression mentions."""
    return [token for token in parse(text) if token.isidentifier() and token not in RESERVED]


def fold(text: str, atom: Callable[[str], Item], apply: Callable[..., Item]) -> Item:
    """Evaluates an expression: `atom` gives a name or a literal, `apply` an operation."""
    stack: list[Item] = []
    for token in parse(text):
        if token in _OPERANDS:
            first = len(stack) - _OPERANDS[token]
            stack[first:] = [apply(token, *stack[first:])]
        else:
            stack.append(atom(token))
    return stack[0]
