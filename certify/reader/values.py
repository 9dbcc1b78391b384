"""Numbers and intervals, which may be written as expressions over the constants."""

import math
import re
from collections import ChainMap
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from certify.errors import ProblemError
from certify.model.field import Term, VectorField, compile_field
from certify.reader.entry import Entry
from certify.reader.notation import plain_notation
from certify.reader.scope import Scope, cycle_text, depends_on
from certify.reader.suggest import quote
from certify.sets.boxes import Interval
from certify.sets.numbers import MAX_CHARACTERS, MAX_EXPONENT, Bound, parse_number, spell

_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_INFINITE = re.compile(r"\s*[-+\u2212\u2013]?\s*(inf|infinity|∞)\s*", re.IGNORECASE)


class Span(NamedTuple):
    """An interval as written, rounded each way. The two differ only at an irrational end."""

    outer: tuple[Bound, Bound]
    inner: tuple[Bound, Bound]
    """Reversed, if the interval is too thin to be rounded inward."""
    entry: Entry


class Values:
    def __init__(self, scope: Scope, constants: Mapping[str, Entry]) -> None:
        self.scope = scope
        self.constants = {name: scope.constant_expression(e) for name, e in constants.items()}
        self.named = ChainMap(self.constants, scope.added)
        """The constants, with the definitions that rewriting adds."""
        self.notices: list[str] = []
        self._known: dict[str, Interval] = {}
        if cycle := scope.cycle(self.named):
            raise constants[cycle[0]].error(cycle_text(cycle))
        self.check_orders()  # a table's repeated knot is clearer than its division by zero
        try:
            self._check_defined(list(constants))
        except ProblemError:
            for name, entry in constants.items():  # slower, but it finds the one at fault
                scope.charge(self.named[other] for other in depends_on([name], self.named))
                with entry.blamed():
                    self._check_defined([name])
            raise

    def _check_defined(self, names: list[str]) -> None:
        field = self.scope.charge_constants(compile_field(names, self.named, {}))
        if (term := undefined_term(field)) is not None:
            raise ProblemError(f"{term} is undefined")

    def check_orders(self) -> None:
        """Refuse the knots of a table, or the ends of a clip, if they are not in order."""
        while self.scope.orders:
            order, entry = self.scope.orders.popitem()
            with entry.blamed():
                least, most = self.bounds_on(f"({order.high}) - ({order.low})")
            if least <= 0 if order.is_strict else most < 0:
                raise entry.error(f"{quote(order.high)} follows {quote(order.low)}: {order.rule}")

    def enclosure(self, entry: Entry) -> Interval:
        """Bounds on a constant, which are equal if it is rational."""
        text = entry.formula()
        if text not in self._known or text.lstrip("-").isalpha():  # TOML's nan is not a name
            with entry.blamed():
                low, high = self._evaluate(text, entry)
                self._known[text] = writable(low), writable(high)
        return self._known[text]

    def exact(self, entry: Entry) -> Fraction:
        low, high = self.enclosure(entry)
        if low != high:
            raise entry.error(
                "this must be rational, since neither rounding is safe; write a decimal such as "
                f"{spell(low)}, or a fraction"
            )
        return low

    def magnitude(self, entry: Entry) -> Fraction:
        """A constant that is not negative, rounded up."""
        low, high = self.enclosure(entry)
        if high < 0 or low < high == 0:
            raise entry.error("this must not be negative")
        if low != high:
            self.notices.append(f"{entry.key}: rounded up to {spell(high)}")
        return high

    def allowance(self, entry: Entry) -> Fraction:
        """A constant that is not negative, rounded down."""
        low, high = self.enclosure(entry)
        if low < 0:
            raise entry.error("this must not be negative")
        if low != high:
            self.notices.append(f"{entry.key}: rounded down to {spell(low)}")
        return low

    def sensor_error(self, entry: Entry) -> Bound:
        """A magnitude, or infinity for a state that is not measured."""
        _, high = self._bound(entry)
        if high < 0:
            raise entry.error("this must not be negative")
        return high if high == math.inf else self.magnitude(entry)

    def span(self, entry: Entry, if_reversed: str = "write [low, high]") -> Span:
        ends = entry.items()
        if len(ends) != 2:
            raise entry.expected("an interval [low, high]")
        (below, low), (high, above) = self._bound(ends[0]), self._bound(ends[1])
        if below > above:
            raise entry.error(
                f"the interval is reversed: {spell(below)} is above {spell(above)}; " + if_reversed
            )
        if below == math.inf or above == -math.inf:
            raise entry.error("the interval is empty: it starts at inf or ends at -inf")
        return Span((below, above), (low, high), entry)

    def uncertainty(self, entry: Entry) -> Interval:
        span = self.span(entry)
        low, high = span.outer
        if isinstance(low, float) or isinstance(high, float):
            raise entry.error("the bounds must be finite")
        if span.outer != span.inner:
            self.notices.append(f"{entry.key}: rounded outward to [{spell(low)}, {spell(high)}]")
        return low, high

    def _bound(self, entry: Entry) -> tuple[Bound, Bound]:
        text = entry.formula()
        infinite = _INFINITE.fullmatch(text)
        if not infinite:
            return self.enclosure(entry)
        if infinite[1] in self.scope.kinds and isinstance(entry.value, str):
            raise entry.error(f"{infinite[1]!r} is both a name and infinity; rename it")
        value = -math.inf if plain_notation(text).startswith("-") else math.inf
        return value, value

    def _evaluate(self, text: str, entry: Entry) -> Interval:
        if _PLAIN.fullmatch(text):
            value = parse_number(text)
            return value, value
        return self.bounds_on(self.scope.constant_expression(entry))

    def bounds_on(self, constant: str) -> Interval:
        """The same as `enclosure`, for an expression that has already been read."""
        self.scope.charge(self.named[name] for name in depends_on([constant], self.named))
        field = self.scope.charge_constants(compile_field([constant], self.named, {}))
        result = field.terms[field.derivatives[0]]
        if result.op == "const":
            return result.value, result.value
        from certify.model.irrational import enclose_constant

        return enclose_constant(field)


def undefined_term(field: VectorField) -> str | None:
    """A term that a rational argument leaves undefined everywhere, such as x/0."""
    for index, term in enumerate(field.terms):
        known = [field.terms[a].value if field.terms[a].op == "const" else None for a in term.args]
        value = known[-1 if term.op == "div" else 0] if known else None
        if value is not None and (
            (term.op in ("div", "ipow") and value == 0)
            or (term.op == "log" and value <= 0)
            or (term.op in ("sqrt", "pow") and value < 0)
            or (term.op == "pow" and value == 0 and not _may_be_positive_constant(field, term))
            or (term.op in ("asin", "acos") and abs(value) > 1)
        ):
            return field.describe(index)
    return None


def _may_be_positive_constant(field: VectorField, power: Term) -> bool:
    """Of the exponent: only then is a power of 0 defined."""
    exponent = field.terms[power.args[1]]
    return exponent.value > 0 if exponent.op == "const" else not field.reads[power.args[1]]


def writable(value: Fraction) -> Fraction:
    """`value`, if a certificate can spell it."""
    size = max(abs(value.numerator), value.denominator).bit_length()
    if size > 500:
        too_long = ProblemError(
            f"the exact value needs over {MAX_CHARACTERS} characters, or an exponent beyond "
            f"±{MAX_EXPONENT}"
        )
        try:
            parse_number(spell(value))
        except ValueError:
            raise too_long from None
    return value
