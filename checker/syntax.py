"""Numbers and expressions, from text. No text is ever run as code."""

import re
from functools import lru_cache

from flint import fmpq

from checker import limits
from checker.limits import MalformedError

# An expression in postfix order: a number, a name or an operator in each place.
Postfix = tuple[fmpq | str, ...]

NUMBER = r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?|-?[0-9]+/[1-9][0-9]*"
_UNARY = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt"]
FUNCTIONS = dict.fromkeys([*_UNARY, "abs"], 1) | {"min": 2, "max": 2}
ARITY = FUNCTIONS | {"pi": 0, "(-)": 1, "(+)": 1} | dict.fromkeys("+-*/^", 2)
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "(-)": 3, "(+)": 3, "^": 4}
_LITERAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_LITERAL.pattern}|\*\*|[-+*/^(),]|[^-+*/^(),\s]+")


def is_name(text: str) -> bool:
    return text.isidentifier() and text not in ARITY


def exact(text: str) -> fmpq:
    """The value of a decimal or a fraction whose spelling has been checked."""
    if len(text) > limits.DIGITS:
        raise MalformedError(f"a number has over {limits.DIGITS} characters")
    if "/" in text:
        return fmpq(*map(int, text.split("/")))
    digits, _, exponent = text.lower().partition("e")
    if abs(int(exponent or 0)) > limits.DIGITS:
        raise MalformedError(f"the exponent of {text} is beyond ±{limits.DIGITS}")
    whole, _, decimals = digits.partition(".")
    shift = int(exponent or 0) - len(decimals)
    return fmpq(int(whole + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0))


@lru_cache(maxsize=4096)
def parse(text: str) -> Postfix:
    """Dijkstra's shunting yard: it has no recursion for a deep expression to exhaust."""
    output: list[fmpq | str] = []
    waiting: list[str] = []  # operators, functions and open brackets
    commas: list[int] = []  # how many each open bracket still needs
    operand_next, previous = True, ""
    for count, match in enumerate(_TOKEN.finditer(text)):
        token = match[0].replace("**", "^")
        if previous in FUNCTIONS and token != "(":
            raise MalformedError(f"{previous} needs brackets in {text!r}")
        if operand_next and token == "(":
            commas.append(FUNCTIONS.get(previous, 1) - 1)
            waiting.append(token)
        elif operand_next and (token in FUNCTIONS or token in ("+", "-")):
            waiting.append(token if token in FUNCTIONS else f"({token})")
        elif operand_next and (token.isidentifier() or _LITERAL.fullmatch(token)):
            output.append(token if token.isidentifier() else exact(token))
            operand_next = False
        elif not operand_next and token in _BINDING:
            # Nothing is applied before a power, which binds tightest and groups to the right.
            while token != "^" and waiting and _BINDING.get(waiting[-1], 0) >= _BINDING[token]:
                output.append(waiting.pop())
            waiting.append(token)
            operand_next = True
        elif not operand_next and commas and token == ("," if commas[-1] else ")"):
            while waiting[-1] != "(":
                output.append(waiting.pop())
            commas[-1] -= 1
            operand_next = token == ","
            if token == ")":
                del commas[-1], waiting[-1]
                if waiting and waiting[-1] in FUNCTIONS:
                    output.append(waiting.pop())
        else:
            raise MalformedError(f"unexpected {token!r} at character {match.end()} of {text!r}")
        if max(len(commas), sum(map(waiting.count, ("^", "(-)", "(+)")))) > limits.NESTING:
            raise MalformedError(f"an expression is nested over {limits.NESTING} deep")
        if count > limits.OPERATIONS:
            raise MalformedError(f"an expression has over {limits.OPERATIONS} tokens")
        previous = token
    if operand_next or commas:
        raise MalformedError(f"the expression {text!r} is incomplete")
    return (*output, *reversed(waiting))


@lru_cache(maxsize=4096)
def names(text: str) -> tuple[str, ...]:
    """The names that an expression mentions."""
    return tuple(dict.fromkeys(t for t in parse(text) if isinstance(t, str) and t not in ARITY))
