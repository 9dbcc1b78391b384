"""From a mode's terms to a `Program`: constants folded, linear parts collected."""

from collections.abc import Sequence

from flint import arb, fmpq

from certify.flow.branches import Branches
from certify.flow.functions import FUNCTIONS, SATURATION, Function, Power, RealPower
from certify.flow.intervals import End, ball, outward, rational
from certify.flow.pivots import Quotient, Regrouped
from certify.flow.program import Combination, Node, Program, Sharpener, combine
from certify.flow.ratios import Ratio
from certify.flow.sigmoids import as_logistic, as_softplus
from certify.model.field import Term, VectorField
from certify.model.problem import Problem

_PLUS, _MINUS = fmpq(1), fmpq(-1)


def lower_mode(problem: Problem, mode: str) -> Program:
    """Raises `UndefinedError` if a term that reads no variable may be undefined."""
    return lower_field(problem, problem.vector_field(mode))


def lower_field(problem: Problem, source: VectorField) -> Program:
    """The same for any terms. Each variable that they give no derivative gets 0."""
    variables = len(source.names["state"]) + len(source.names.get("parameter", ()))
    field, lowering = Regrouped(source), _Lowering(problem, variables)
    values: dict[int, Combination] = {}
    ratios: dict[int, Sharpener] = {}
    for index in field.needed():
        term, before = field.terms[index], len(lowering.nodes)
        values[index] = lowering.term(field.origins[index], term, [values[a] for a in term.args])
        last = len(lowering.nodes) - 1
        is_new_node = last >= before and values[index] == _slot(lowering.variables + last)
        is_product = is_new_node and term.op in ("mul", "div") and lowering.nodes[last].op == "mul"
        if is_product and (quotient := field.quotient(index)):
            ratios[last] = _ratio(problem, field, values, quotient)
    derivatives = [values[index] for index in field.derivatives]
    derivatives += [Combination(fmpq(0))] * (variables - len(derivatives))
    branches = Branches(lowering.nodes, derivatives)
    return Program(
        tuple(lowering.nodes), tuple(derivatives), ratios, branches if branches.has_gates else None
    )


def _ratio(
    problem: Problem, field: Regrouped, values: dict[int, Combination], quotient: Quotient
) -> Ratio:
    """Lowers the quotient again, as a small program whose variables are its inputs."""
    inputs = [*quotient.pivots, *quotient.others]
    lowering = _Lowering(problem, len(inputs))
    own = {term: _slot(number) for number, term in enumerate(inputs)}
    for index in quotient.formula:
        term = field.terms[index]
        args = [own.get(arg, values[arg]) for arg in term.args]  # the rest are constants
        own[index] = lowering.term(field.origins[index], term, args)
    results = (own[term] for term in (quotient.formula[-1], *quotient.divisors))
    return Ratio(
        tuple(values[term] for term in inputs),
        len(quotient.pivots),
        Program(tuple(lowering.nodes), tuple(results)).in_balls,
        tuple(values[term] for term in quotient.divisors),
    )


def signal(number: int, low: End, high: End) -> Combination:
    """Any measurable signal within an interval."""
    low, high = outward(low, high)
    return Combination((low + high) / 2, (), ((number, (high - low) / 2),) if low < high else ())


def _slot(number: int) -> Combination:
    return Combination(fmpq(0), ((number, _PLUS),))


def _is_constant(value: Combination) -> bool:
    return not value.terms and not value.signals


class _Lowering:
    def __init__(self, problem: Problem, variables: int) -> None:
        self.states, self.variables = len(problem.states), variables
        self.disturbances = list(problem.disturbances.values())
        self.signals = len(self.disturbances)
        self.nodes: list[Node] = []
        self.reciprocals: dict[int, Combination] = {}

    def term(self, index: int, term: Term, args: Sequence[Combination]) -> Combination:
        match term.op:
            case "const":
                return Combination(rational(term.value))
            case "pi":
                return Combination(arb.pi())
            case "state":
                return _slot(term.number)
            case "parameter":
                return _slot(self.states + term.number)
            case "disturbance":
                return signal(term.number, *map(rational, self.disturbances[term.number]))
            case "add" | "sub":
                return combine([(_PLUS, args[0]), (_PLUS if term.op == "add" else _MINUS, args[1])])
            case "neg":
                return combine([(_MINUS, args[0])])
            case "mul":
                return self.multiply(index, args[0], args[1])
            case "div":
                return self.divide(index, args[0], args[1], term.args[1])
            case "ipow" if term.number == -1:
                return self.reciprocal(index, args[0], term.args[0])
            case "log":
                softplus = as_softplus(self, index, args[0])
                return softplus or self.call(index, FUNCTIONS["log"], args[0])
            case "ipow":
                return self.call(index, Power(term.number), args[0])
            case "pow" if _is_constant(args[1]):
                power = RealPower(arb(args[1].constant), at_zero=bool(term.number))
                return self.call(index, power, args[0])
            case "pow":
                logarithm = self.call(index, FUNCTIONS["log"], args[0])
                return self.call(index, FUNCTIONS["exp"], self.multiply(index, args[1], logarithm))
            case "acos":
                angle = self.call(index, FUNCTIONS["asin"], args[0])
                return combine([(_PLUS, Combination(arb.pi() / 2)), (_MINUS, angle)])
            case "abs" | "sign":
                return self.node(Node(term.op, (args[0],), index))
            case "min" | "max":
                difference = combine([(_PLUS, args[0]), (_MINUS, args[1])])
                return self.node(Node(term.op, (*args, difference), index))
        return self.call(index, FUNCTIONS[term.op], args[0])

    def divide(self, index: int, a: Combination, b: Combination, divisor: int) -> Combination:
        """a/b, where b is the term `divisor`."""
        return (
            as_logistic(self, index, a, b)
            or self.as_saturation(index, a, b)
            or self.multiply(index, a, self.reciprocal(index, b, divisor))
        )

    def as_saturation(self, index: int, a: Combination, b: Combination) -> Combination | None:
        """(p u + q)/(r u + s) is q/s + (p/r - q/s) z/(1 + z) with z = r u/s, which names u once.

        1 + z is 0 just where r u + s is, so the domain is the same.
        """
        if not len(a.terms) == len(b.terms) == 1 or a.signals or b.signals:
            return None
        ((u, p),), q, ((other, r),), s = a.terms, a.constant, b.terms, b.constant
        if u != other or not abs(r * s) > 0:
            return None
        share = self.call(index, SATURATION, combine([(r / s, _slot(u))]))
        return combine([(_PLUS, Combination(q / s)), (p / r - q / s, share)])

    def reciprocal(self, index: int, value: Combination, term: int) -> Combination:
        if term not in self.reciprocals:
            logistic = as_logistic(self, index, Combination(_PLUS), value)
            self.reciprocals[term] = logistic or self.call(index, Power(-1), value)
        return self.reciprocals[term]

    def node_at(self, slot: int) -> Node | None:
        return self.nodes[slot - self.variables] if slot >= self.variables else None

    def multiply(self, index: int, a: Combination, b: Combination) -> Combination:
        if _is_constant(a):
            return combine([(a.constant, b)])
        if _is_constant(b):
            return combine([(b.constant, a)])
        return self.node(Node("mul", (a, b), index))

    def call(self, index: int, function: Function, argument: Combination) -> Combination:
        return self.node(Node("call", (argument,), index, function))

    def node(self, node: Node) -> Combination:
        """A node that reads no variable is a constant, or else a new signal over its range."""
        if any(arg.terms for arg in node.args):
            self.nodes.append(node)
            return _slot(self.variables + len(self.nodes) - 1)
        low, high = node.image([arg.range(()) for arg in node.args])
        if node.op == "sign" or any(arg.signals for arg in node.args):  # even sign(0) varies
            self.signals += 1
            return signal(self.signals - 1, low, high)
        exact = isinstance(low, fmpq) and isinstance(high, fmpq) and low == high
        return Combination(low if exact else ball(low, high))
