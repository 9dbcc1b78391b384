"""The expressions of a law, as functions of the states that the controller reads."""

from collections.abc import Mapping
from fractions import Fraction

from certify.errors import ProblemError
from certify.model.expression import Operation, parse_expression
from certify.model.problem import Problem
from certify.reader.entry import Entry
from certify.reader.scope import Scope, cycle_text
from certify.reader.suggest import quote, with_article
from certify.sets.matrices import identity
from synth.rules.laws import piecewise
from synth.rules.laws.piecewise import Affine, Piecewise, add, as_constant, negative, scale

TABULATE = "tabulate the law with `synth.tabulate` in Python, and prove that table"

_NONLINEAR = {
    "mul": "multiplies two terms that both vary",
    "div": "divides by a term that varies",
    "pow": "has a power of a term that varies",
    "sign": "uses 'sign' or 'if'; compare the argument itself, in a rule for each case",
}


class Expressions:
    """They may use the problem's names, and the law's own constants and definitions."""

    def __init__(
        self, problem: Problem, constants: Mapping[str, Entry], definitions: Mapping[str, Entry]
    ) -> None:
        self._scope = scope = Scope()
        self._zeros = (Fraction(0),) * len(problem.states)
        rows = zip(problem.states, identity(len(problem.states)), problem.measured, strict=True)
        self._values: dict[str, Piecewise] = {
            state: Affine(row, Fraction(0)) for state, row, is_measured in rows if is_measured
        }
        self._texts = dict(problem.definitions)
        scope.kinds.update(_kinds(problem))
        for kind, entries in (("constant", constants), ("definition", definitions)):
            for name, entry in entries.items():
                scope.declare(name, kind, entry)
        own = {name: scope.constant_expression(entry) for name, entry in constants.items()}
        own |= {name: scope.expression(entry) for name, entry in definitions.items()}
        self._texts |= own
        if cycle := scope.cycle(own | scope.added):
            raise {**constants, **definitions}[cycle[0]].error(cycle_text(cycle))
        self._check_orders()

    @property
    def names(self) -> Mapping[str, str]:
        """The kind of each."""
        return self._scope.kinds

    def function(self, entry: Entry) -> Piecewise:
        text = self._scope.expression(entry)
        self._check_orders()
        with entry.blamed(f"{quote(entry.formula())} cannot be in a condition: "):
            return self._value(text)

    def _check_orders(self) -> None:
        """Refuse the knots of a table, or the ends of a clip, if they are not in order."""
        while self._scope.orders:
            order, entry = self._scope.orders.popitem()
            with entry.blamed():
                rise = as_constant(self._value(f"({order.high}) - ({order.low})"))
            if rise is None or rise.offset < 0 or (order.is_strict and rise.offset == 0):
                raise entry.error(f"{quote(order.high)} follows {quote(order.low)}: {order.rule}")

    def _value(self, text: str) -> Piecewise:
        self._texts |= self._scope.added
        pending = self._lacking(text)  # a stack, since a chain of definitions may be long
        while pending:
            name = pending.pop()
            if name not in self._texts:
                raise ProblemError(self._why_unread(name))
            if needs := self._lacking(self._texts[name]):
                pending += [name, *needs]
            elif name not in self._values:
                self._values[name] = self._evaluate(self._texts[name])
        return self._evaluate(text)

    def _lacking(self, text: str) -> list[str]:
        return [name for name in parse_expression(text).names if name not in self._values]

    def _why_unread(self, name: str) -> str:
        kind = self.names.get(name, "input")
        if kind == "state":
            return f"it depends on {quote(name)}, which is not measured"
        advice = {
            "input": "to remember the last mode, use 'stage' and 'next'",
            "parameter": "write the value that the controller assumes",
            "disturbance": "if it is measured, make it a state",
        }
        return (
            f"it depends on {quote(name)}, {with_article(kind)}, but the controller reads only "
            f"states; {advice[kind]}"
        )

    def _evaluate(self, text: str) -> Piecewise:
        stack: list[Piecewise] = []
        for item in parse_expression(text).postfix:
            if isinstance(item, Operation):
                stack[-item.arity :] = [self._apply(item.name, *stack[-item.arity :])]
            elif isinstance(item, Fraction):
                stack.append(Affine(self._zeros, item))
            else:
                stack.append(self._irrational("pi") if item == "pi" else self._values[item])
        return stack[0]

    def _apply(self, name: str, *arguments: Piecewise) -> Piecewise:
        left, right = arguments[0], arguments[-1]
        match name, as_constant(left), as_constant(right):
            case "add", _, _:
                return add(left, right)
            case "sub", _, _:
                return add(left, negative(right))
            case "neg", _, _:
                return negative(left)
            case "abs", _, _:
                return piecewise.extremum(True, left, negative(left))
            case "min" | "max", _, _:
                return piecewise.extremum(name == "max", left, right)
            case "mul", Affine() as factor, _:
                return scale(right, factor.offset, factor.is_exact)
            case "mul", _, Affine() as factor:
                return scale(left, factor.offset, factor.is_exact)
            case "div", _, Affine() as divisor:
                return scale(left, _reciprocal(divisor.offset), divisor.is_exact)
            case "pow", _, Affine(offset=1):
                return left
            case "pow", Affine() as base, Affine() as exponent:
                return self._power(base, exponent)
            case _, Affine() as argument, Affine() if name != "sign":
                return self._irrational(name, argument.offset)
        cause = _NONLINEAR.get(name, f"has {name} of a term that varies")
        raise ProblemError(f"it is not affine, as it {cause}. To keep it, {TABULATE}")

    def _power(self, base: Affine, exponent: Affine) -> Affine:
        if exponent.offset.denominator != 1:
            return self._irrational("pow", base.offset, exponent.offset)
        count = exponent.offset.numerator
        piecewise.require_bits(abs(count) * (piecewise.bits_of(base.offset) - 1))
        factor = _reciprocal(base.offset) if count < 0 else base.offset
        return Affine(self._zeros, factor ** abs(count), base.is_exact)

    def _irrational(self, function: str, *arguments: Fraction) -> Affine:
        from synth.rules.laws.irrational import approximate  # only then is Arb loaded

        return Affine(self._zeros, approximate(function, *arguments), is_exact=False)


def _reciprocal(number: Fraction) -> Fraction:
    if not number:
        raise ProblemError("it divides by zero")
    return 1 / number


def _kinds(problem: Problem) -> dict[str, str]:
    """A problem keeps its constants among its definitions: they are those that nothing varies."""
    kinds = {name: "input" for given in problem.modes.values() for name in given}
    kinds |= dict.fromkeys(problem.states, "state")
    kinds |= dict.fromkeys(problem.parameters, "parameter")
    kinds |= dict.fromkeys(problem.disturbances, "disturbance")
    readers: dict[str, list[str]] = {}
    for name, text in problem.definitions.items():
        for other in parse_expression(text).names:
            readers.setdefault(other, []).append(name)
    varying = list(kinds)
    for name in varying:  # which grows meanwhile
        for reader in readers.get(name, ()):
            if reader not in kinds:
                kinds[reader] = "definition"
                varying.append(reader)
    return dict.fromkeys(problem.definitions, "constant") | kinds
