"""A mode's vector field as a straight-line program, with shared terms and folded constants."""

import operator
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from certify.errors import ProblemError
from certify.model.expression import Operation, parse_expression
from certify.sets.numbers import parse_number, spell

MAX_TERMS = 100_000
MAX_CONSTANT_BITS = 40_000
MAX_ALL_BITS = 40_000_000
MAX_POWER = 10_000

_PARTIAL = frozenset({"div", "pow", "tan", "asin", "acos", "log", "sqrt"})
_INFIX = {"add": " + ", "sub": " - ", "mul": "*", "div": "/", "pow": "^"}
_ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}
_number = lru_cache(maxsize=4096)(parse_number)  # each mode compiles the same numbers again


class Term(NamedTuple):
    """One instruction. `args` index earlier terms.

    `op` is a function's name, or one of: `const` (exactly `value`), `pi`; `state`, `parameter`,
    `disturbance` (the one numbered `number`); `add`, `sub`, `mul`, `div`, `neg`; `ipow` (to the
    integer power `number`); `pow` (any other power, defined for a positive base).

    The `number` of a `pow` is 1 if its exponent is written as a constant. If that constant is
    positive, the base may be 0 too.

    A `sign` is any value in [-1, 1] where its argument is 0. Its `number` stands for the parse tree
    of that argument, since calls with different trees are free to take different values there.
    """

    op: str
    args: tuple[int, ...] = ()
    number: int = 0
    value: Fraction = Fraction(0)


@dataclass(frozen=True)
class VectorField:
    """The derivatives of one mode. A solution must stay where every one of `terms` is defined."""

    terms: tuple[Term, ...]
    derivatives: tuple[int, ...]
    """For each state, the term that is its derivative."""
    names: Mapping[str, Sequence[str]]
    """The names of each `state`, `parameter` and `disturbance`."""
    bits: int = 0
    """The size of all the constants that were worked out on the way."""

    @cached_property
    def reads(self) -> tuple[frozenset[tuple[str, int]], ...]:
        """For each term, the variables that it depends on, as in `("state", 0)`."""
        reads: list[frozenset[tuple[str, int]]] = []
        for term in self.terms:
            own = [(term.op, term.number)] if term.op in self.names else []
            reads.append(frozenset(own).union(*(reads[arg] for arg in term.args)))
        return tuple(reads)

    @cached_property
    def is_affine(self) -> bool:
        """Whether it is a constant plus a constant multiple of each variable, of any kind."""
        return self.is_affine_in(tuple(self.names))

    def is_affine_in(self, kinds: Sequence[str]) -> bool:
        """The same, with the variables of other kinds held fixed."""
        for term in self.terms:
            varying = [any(kind in kinds for kind, _ in self.reads[arg]) for arg in term.args]
            linear = (
                term.op in ("add", "sub", "neg")
                or (term.op == "mul" and not all(varying))
                or (term.op == "div" and not varying[1])
            )
            if any(varying) and not linear:
                return False
        return True

    def describe(self, index: int, depth: int = 4) -> str:
        """A term as text, for messages. Deep parts are left out."""
        term = self.terms[index]
        if term.op in self.names:
            return self.names[term.op][term.number]
        if not term.args:
            return "pi" if term.op == "pi" else _constant_text(term.value)
        if depth == 0:
            return "..."
        parts = [self.describe(arg, depth - 1) for arg in term.args]
        if term.op not in (*_INFIX, "neg", "ipow"):
            return f"{term.op}({', '.join(parts)})"
        loose = ("add", "sub") if term.op in ("add", "sub", "mul", "neg") else (*_INFIX, "neg")
        loose += ("ipow",) if term.op in ("pow", "ipow") else ()
        for place, arg in enumerate(term.args):
            leading = term.op == "add" or (term.op == "sub" and place == 0)
            op = self.terms[arg].op
            if op == "const" and ("/" in parts[place] or parts[place].startswith("-")):
                op = "div"  # a fraction or a sign binds as loosely
            if op in loose and not leading:
                parts[place] = f"({parts[place]})"
        if term.op == "neg":
            return f"-{parts[0]}"
        return f"{parts[0]}^{term.number}" if term.op == "ipow" else _INFIX[term.op].join(parts)


def compile_field(
    derivatives: Sequence[str], definitions: Mapping[str, str], names: Mapping[str, Sequence[str]]
) -> VectorField:
    """Compile expressions over the variables in `names` and the named `definitions`."""
    program = _Program(definitions, names)
    outputs = [program.compile(text) for text in derivatives]
    live = set(outputs)
    for index in reversed(range(len(program.terms))):
        if index in live:
            live.update(program.terms[index].args)
    place = {old: new for new, old in enumerate(sorted(live))}
    terms = tuple(
        program.terms[old]._replace(args=tuple(place[arg] for arg in program.terms[old].args))
        for old in place
    )
    return VectorField(terms, tuple(place[index] for index in outputs), names, program.bits)


def check_bits(bits: int) -> None:
    if bits > MAX_ALL_BITS:
        raise ProblemError(f"the exact constants need over {MAX_ALL_BITS:,} bits in all")


class _Value(NamedTuple):
    """An expression that has been compiled."""

    term: int
    tree: int
    """The same number for the same parse tree, once definitions are substituted."""
    is_constant: bool
    """Whether that tree has no variable and no `sign`. So 0*x is not, although its term is."""


class _Program:
    """Builds terms. A rewrite never drops a term that could be undefined."""

    def __init__(self, definitions: Mapping[str, str], names: Mapping[str, Sequence[str]]) -> None:
        self.definitions = definitions
        self.terms: list[Term] = []
        self.bits = 0
        self.total: list[bool] = []  # whether a term is defined everywhere
        self.rational: list[bool] = []  # whether rational arithmetic alone gave its value
        self.index: dict[Hashable, int] = {}
        self.trees: dict[Hashable, int] = {}
        self.known = {"pi": _Value(self.add(Term("pi")), self.tree("pi"), is_constant=True)}
        for kind, variables in names.items():
            for number, name in enumerate(variables):
                term = self.add(Term(kind, number=number))
                self.known[name] = _Value(term, self.tree(name), is_constant=False)

    def compile(self, text: str) -> int:
        # An explicit stack, since a chain of definitions may be thousands long.
        path = [("", text, iter(parse_expression(text).names))]
        opened: set[str] = set()
        while True:
            name, text, needs = path[-1]
            need = next((other for other in needs if other not in self.known), None)
            if need is None:
                result = self.run(text)
                path.pop()
                if not path:
                    return result.term
                self.known[name] = result
            elif need not in self.definitions:
                raise ProblemError(f"{need!r} is not defined")
            elif need in opened:
                raise ProblemError(f"the definition of {need!r} depends on itself")
            else:
                opened.add(need)
                text = self.definitions[need]
                path.append((need, text, iter(parse_expression(text).names)))

    def run(self, text: str) -> _Value:
        stack: list[_Value] = []
        for item in parse_expression(text).tree:
            if isinstance(item, Operation):
                stack[-item.arity :] = [self.operate(item.name, stack[-item.arity :])]
            elif item.isidentifier():
                stack.append(self.known[item])
            else:
                term = self.constant(_number(item))
                stack.append(_Value(term, self.tree(item), is_constant=True))
        return stack[0]

    def tree(self, root: Hashable) -> int:
        return self.trees.setdefault(root, len(self.trees))

    def operate(self, op: str, args: list[_Value]) -> _Value:
        tree = self.tree((op, *(arg.tree for arg in args)))
        if op == "plus":
            return args[0]._replace(tree=tree)
        if op == "sign":
            return _Value(self.sign(args[0]), tree, is_constant=False)
        number = int(op == "pow" and args[1].is_constant)
        term = self.apply(op, tuple(arg.term for arg in args), number)
        return _Value(term, tree, all(arg.is_constant for arg in args))

    def sign(self, argument: _Value) -> int:
        """sign(0) is no constant: it may take another value at each instant."""
        if value := self.value(argument.term):
            return self.constant(Fraction(1 if value > 0 else -1), rational=False)
        return self.add(Term("sign", (argument.term,), argument.tree))

    def add(self, term: Term, rational: bool = False) -> int:
        key = term[:3], term.value.as_integer_ratio(), rational  # a Fraction is slow to hash
        index = self.index.setdefault(key, len(self.terms))
        if index == len(self.terms):
            if index >= MAX_TERMS:
                raise ProblemError(f"the derivatives expand to over {MAX_TERMS:,} terms")
            partial = term.op in _PARTIAL or (term.op == "ipow" and term.number < 0)
            if term.op == "div" and self.value(term.args[1]):
                partial = False
            self.terms.append(term)
            self.total.append(not partial and all(self.total[arg] for arg in term.args))
            self.rational.append(rational)
        return index

    def constant(self, value: Fraction, rational: bool = True) -> int:
        if (bits := _bits(value)) > MAX_CONSTANT_BITS:
            raise ProblemError(f"a constant needs over {MAX_CONSTANT_BITS:,} bits")
        self.bits += bits
        check_bits(self.bits)
        return self.add(Term("const", value=value), rational)

    def value(self, index: int) -> Fraction | None:
        return self.terms[index].value if self.terms[index].op == "const" else None

    def apply(self, op: str, args: tuple[int, ...], number: int) -> int:
        values = [self.value(arg) for arg in args]
        rational = all(self.rational[arg] for arg in args)
        exponent = values[-1]
        if op == "pow" and exponent is not None and abs(exponent) > MAX_POWER:
            raise ProblemError(f"an exponent is beyond ±{MAX_POWER:,}")
        # Only rational arithmetic makes an exponent an integer: x^(0*y + 2) needs x > 0.
        if op == "pow" and exponent is not None and exponent % 1 == 0 and self.rational[args[1]]:
            return self.integer_power(args[0], int(exponent))
        known = [value for value in values if value is not None]
        if len(known) == len(values) and (folded := _fold(op, known)) is not None:
            return self.constant(folded, rational and op in (*_INFIX, "neg"))
        if op == "mul" and 0 in values and all(self.total[arg] for arg in args):
            return self.constant(Fraction(0), rational=False)
        neutral = {"add": 0, "sub": 0, "mul": 1, "div": 1}.get(op)
        if neutral is not None and values[1] == neutral:
            return args[0]
        if op in ("add", "mul") and values[0] == neutral:
            return args[1]
        if op == "mul" and args[0] == args[1]:
            return self.integer_power(args[0], 2)
        return self.add(Term(op, tuple(sorted(args)) if op == "mul" else args, number))

    def integer_power(self, base: int, exponent: int) -> int:
        value = self.value(base)
        if value is not None and (value or exponent >= 0):
            if (_bits(value) - 1) * abs(exponent) > MAX_CONSTANT_BITS:
                raise ProblemError(f"a constant power needs over {MAX_CONSTANT_BITS:,} bits")
            return self.constant(value**exponent, self.rational[base])
        return base if exponent == 1 else self.add(Term("ipow", (base,), exponent))


def _fold(op: str, values: list[Fraction]) -> Fraction | None:
    """The exact value of an operation on constants, where it is defined and plainly rational."""
    first, last = values[0], values[-1]
    if op in _ARITHMETIC:
        return Fraction(_ARITHMETIC[op](first, last))
    if op == "div":
        return first / last if last else None
    if first == 0 and op in ("sin", "tan", "asin", "atan", "sinh", "tanh", "sqrt"):
        return first
    if first == 0 and op in ("cos", "cosh", "exp"):
        return Fraction(1)
    return {"neg": -first, "abs": abs(first), "min": min(values), "max": max(values)}.get(op)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _constant_text(value: Fraction) -> str:
    return spell(value) if _bits(value) < 200 else "(a long constant)"
