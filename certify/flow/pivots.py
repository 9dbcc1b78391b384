"""Finding the quotients that name a quantity both above and below the line: their pivots.

Any choice of pivots is sound. It only decides where `ratios.py` looks for a sharper range.
"""

from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from certify.model.field import Term, VectorField

_ALGEBRAIC = {"add", "sub", "neg", "mul", "div", "ipow", "pow", "sqrt", "abs", "min", "max"}
_MOST_TERMS = 64  # on one side of a quotient, so that the search is linear in the field's size
_MOST_PIVOTS = 3  # each one triples the work of a range
_MINUS_ONE = Term("const", value=Fraction(-1))


class Quotient(NamedTuple):
    """Numbers of terms. The quotient is a formula in its pivots, its other inputs and constants."""

    pivots: list[int]
    others: list[int]
    formula: list[int]
    """The terms that depend on a pivot, in order. The last is the quotient."""
    divisors: list[int]


class Regrouped:
    """A field's terms, with X*S/(K + S) as X*(S/(K + S)), so that each ratio stands alone.

    Only products are rearranged, so each term that may be undefined is still there.
    """

    def __init__(self, field: VectorField) -> None:
        self.terms: list[Term] = []
        self.origins: list[int] = []
        """For each term, the one of `field` that it is or helps to make, for messages."""
        self._varies: list[bool] = []
        self._numbers: dict[Term, int] = {}
        place: list[int] = []
        for origin, term in enumerate(field.terms):
            args = tuple(place[arg] for arg in term.args)
            if term.op == "div":
                place.append(self._divide(origin, args[0], args[1]))
            else:
                is_variable = term.op in field.names or term.op == "sign"  # even sign(0) varies
                place.append(self._add(origin, term._replace(args=args), is_variable))
        self.derivatives = [place[index] for index in field.derivatives]

    def needed(self) -> list[int]:
        """The terms that the derivatives read, in order."""
        read = set(self.derivatives)
        for index in reversed(range(len(self.terms))):
            if index in read:
                read.update(self.terms[index].args)
        return sorted(read)

    def quotient(self, index: int) -> Quotient | None:
        """The product or quotient `index`, if a divisor on one side shares with the other side."""
        left, right = self.terms[index].args
        over_left = self._divisors(left)
        over_right = [right] if self.terms[index].op == "div" else self._divisors(right)
        if not (over_left or over_right):
            return None
        one, other = self._below([left]), self._below([right])
        shared = one & self._below(over_right) | other & self._below(over_left)
        # The largest shared terms: a - b, not a and b.
        largest = self._below([left], shared) & self._below([right], shared) & shared
        pivots = sorted(largest)[:_MOST_PIVOTS]
        formula: list[int] = []
        for term in [*sorted(self._below([left, right], pivots) - {*pivots}), index]:
            if any(arg in pivots or arg in formula for arg in self._arguments(term)):
                formula.append(term)
        read = {arg for term in formula for arg in self.terms[term].args}
        others = sorted(term for term in read - {*pivots, *formula} if self._varies[term])
        divisors = [term for term in (*over_left, *over_right) if term in (*pivots, *formula)]
        return Quotient(pivots, others, formula, divisors) if index in formula else None

    def _add(self, origin: int, term: Term, is_variable: bool = False) -> int:
        if term not in self._numbers:
            self._numbers[term] = len(self.terms)
            self.terms.append(term)
            self.origins.append(origin)
            self._varies.append(is_variable or any(self._varies[arg] for arg in term.args))
        return self._numbers[term]

    def _divide(self, origin: int, numerator: int, denominator: int) -> int:
        """The factors that share nothing with the denominator are multiplied last."""
        below = self._below([denominator])
        factors = self._factors(numerator, below) if below else []
        tied = [factor for factor in factors if self._below([factor]) & below]
        free = [factor for factor in factors if factor not in tied]
        if not (tied and free):
            return self._add(origin, Term("div", (numerator, denominator)))
        ratio = self._add(origin, Term("div", (self._product(origin, tied), denominator)))
        return self._product(origin, [*free, ratio])

    def _product(self, origin: int, factors: list[int]) -> int:
        total = factors[0]
        for factor in factors[1:]:
            total = self._add(origin, Term("mul", (total, factor)))
        return total

    def _factors(self, root: int, whole: Collection[int]) -> list[int]:
        """Terms whose product is `root`. Those in `whole` are not taken apart."""
        found: list[int] = []
        pending = [root]
        while pending and len(found) + len(pending) < _MOST_TERMS:
            index = pending.pop()
            term = self.terms[index]
            if index in whole or term.op not in ("mul", "neg"):
                found.append(index)
            else:
                pending += term.args
                if term.op == "neg":
                    found.append(self._add(self.origins[index], _MINUS_ONE))
        return found + pending

    def _arguments(self, index: int) -> list[int]:
        """Those that vary, if the term is algebraic."""
        term = self.terms[index]
        if term.op not in _ALGEBRAIC or (term.op == "pow" and self._varies[term.args[1]]):
            return []
        return [arg for arg in term.args if self._varies[arg]]

    def _below(self, roots: list[int], stops: Collection[int] = ()) -> set[int]:
        """The varying terms of which `roots` are algebraic functions, down to `stops`."""
        found, pending = set[int](), [root for root in roots if self._varies[root]]
        while pending and len(found) < _MOST_TERMS * len(roots):
            if (index := pending.pop()) not in found:
                found.add(index)
                pending += [] if index in stops else self._arguments(index)
        return found

    def _divisors(self, root: int) -> list[int]:
        """The varying factors of a product that have a negative exponent."""
        found = []
        for factor in self._factors(root, ()):
            term = self.terms[factor]
            if term.op == "div":
                found.append(term.args[1])
            elif term.op in ("ipow", "pow"):
                exponent = term.number if term.op == "ipow" else self.terms[term.args[1]].value
                found += [term.args[0]] if exponent < 0 else []
        return [index for index in found if self._varies[index]]
