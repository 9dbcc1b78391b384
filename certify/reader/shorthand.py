"""The functions that only a problem file has, written exactly in the certificate's syntax.

Each formula has the value and the domain of its call. It repeats as little as it can, since an
interval method takes two copies of an argument for unrelated. Arguments are valid expressions.
"""

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction

from certify.model.expression import Operation, parse_expression

_MAX_REPEATED = 40
"""An argument with more characters gets a name before it is repeated, so that nested calls grow
linearly. A shorter one reads better in place."""

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_BINDING = {"add": _SUM, "sub": _SUM, "neg": _SUM, "mul": _PRODUCT, "div": _PRODUCT, "pow": _POWER}


def logarithm(argument: str, base: int) -> str:
    return f"log({argument})/log({base})"


def power(base: str, exponent: str) -> str:
    return f"{_operand(base, _ATOM)}^{_operand(exponent, _ATOM)}"


def hypotenuse(first: str, second: str) -> str:
    return f"sqrt({power(first, '2')} + {power(second, '2')})"


def clipped(argument: str, low: str, high: str) -> str:
    return f"min(max({argument}, {low}), {high})"


def as_atom(text: str) -> str:
    """An expression that may stand wherever a call did."""
    return _operand(text, _ATOM)


class Shorthand:
    """The formulas that repeat an argument, and the definitions that they add to a problem."""

    def __init__(self, kinds: Mapping[str, str]) -> None:
        self._kinds = kinds
        self.added: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._constants: set[str] = set()
        self._fresh = (f"term_{number}" for number in itertools.count(1))

    def is_constant(self, text: str) -> bool:
        expression = parse_expression(text)
        return not expression.has_sign and all(
            self._kinds.get(name) == "constant" or name in self._constants
            for name in expression.names
        )

    def comparison(self, greater: str, lesser: str) -> tuple[str, bool]:
        """The difference of two sides, and whether it is positive where `greater` is the greater.

        It is the same text whichever side is which, so that conditions on one surface get one
        `sign`, and switch together. A zero is left out, so `if(v > 0, ...)` goes with `sign(v)`.
        """
        left, right = sorted((greater, lesser), key=self._place_in_a_difference)
        return _difference(left, right), left == greater

    def choice(self, switch: str, above: str, below: str) -> str:
        """`above` where `switch` is positive, and `below` where it is negative.

        It is base + (other - base)·w. The weight w is 0 or 1, and anything between where the switch
        is 0. The simpler branch is the base: with a constant one, no variable is repeated.
        """
        base, other, side = below, above, "+"
        if self._looseness(above) < self._looseness(below):
            base, other, side = above, below, "-"
        base = self._repeatable(base)
        step = f"{_operand(_difference(other, base), _PRODUCT)}*(1 {side} sign({switch}))/2"
        return step if _is_zero(base) else f"{base} + {step}"

    def table(self, argument: str, knots: Sequence[str], heights: Sequence[str]) -> str:
        """The first height, plus what each segment has risen by. The knots increase.

        A segment is constant outside its own interval, so only those that a box meets add width.
        """
        argument = self._repeatable(argument)
        points = list(
            zip(map(self._repeatable, knots), map(self._repeatable, heights), strict=True)
        )
        segments = list(itertools.pairwise(points))
        sloped = [(start, end) for start, end in segments if start[1] != end[1]]
        terms = [] if _is_zero(points[0][1]) else [points[0][1]]
        for (left, low), (right, high) in sloped or segments[:1]:  # one keeps the argument's domain
            rise, run = _difference(high, low), _difference(right, left)
            covered = _difference(clipped(argument, left, right), left)
            slope = f"{_operand(rise, _PRODUCT)}/{_operand(run, _POWER)}"
            terms.append(f"{slope}*{_operand(covered, _POWER)}")
        return " + ".join(terms)

    def _place_in_a_difference(self, text: str) -> tuple[bool, bool, str]:
        return _is_zero(text), self.is_constant(text), str(parse_expression(text).postfix)

    def _looseness(self, text: str) -> tuple[bool, bool, int]:
        """Ranks what it costs to repeat an expression. A definition may hide a chain of choices."""
        expression = parse_expression(text)
        kinds = {self._kinds.get(name, "definition") for name in expression.names}
        may_be_large = expression.has_sign or "definition" in kinds
        return not self.is_constant(text), may_be_large, len(expression.postfix)

    def _repeatable(self, text: str) -> str:
        """A name changes no meaning: even signs are shared by their trees after substitution."""
        if len(text) <= _MAX_REPEATED:
            return text
        if text not in self._names:
            name = next(name for name in self._fresh if name not in self._kinds)
            self._names[text], self.added[name] = name, text
            if self.is_constant(text):
                self._constants.add(name)
        return self._names[text]


def _is_zero(text: str) -> bool:
    return parse_expression(text).postfix == (Fraction(0),)


def _difference(first: str, second: str) -> str:
    return first if _is_zero(second) else f"{first} - {_operand(second, _PRODUCT)}"


def _operand(text: str, least: int) -> str:
    """In brackets, unless it binds at least so tightly."""
    root = parse_expression(text).postfix[-1]
    binding = _BINDING.get(root.name, _ATOM) if isinstance(root, Operation) else _ATOM
    return text if binding >= least and not text.startswith(("+", "-")) else f"({text})"
