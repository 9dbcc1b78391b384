"""From a mode's terms to a `Program`: constants folded, linear parts collected."""

from collections.abc import Sequence

from flint import arb, fmpq

from certify.flow.functions import FUNCTIONS, Function, Power, RealPower
from certify.flow.intervals import End, ball, outward, rational
from certify.flow.program import Combination, Node, Program, combine
from certify.model.field import Term
from certify.model.problem import Problem

_PLUS, _MINUS = fmpq(1), fmpq(-1)


def lower_mode(problem: Problem, mode: str) -> Program:
    """Raises `UndefinedError` if a term that reads no variable may be undefined."""
    field = problem.vector_field(mode)
    lowering = _Lowering(problem)
    values: list[Combination] = []
    for index, term in enumerate(field.terms):
        values.append(lowering.term(index, term, [values[arg] for arg in term.args]))
    derivatives = [values[index] for index in field.derivatives]
    derivatives += [Combination(fmpq(0))] * len(problem.parameters)
    return Program(tuple(lowering.nodes), tuple(derivatives))


def signal(number: int, low: End, high: End) -> Combination:
    """Any measurable signal within an interval."""
    low, high = outward(low, high)
    return Combination((low + high) / 2, (), ((number, (high - low) / 2),) if low < high else ())


def _slot(number: int) -> Combination:
    return Combination(fmpq(0), ((number, _PLUS),))


def _is_constant(value: Combination) -> bool:
    return not value.terms and not value.signals


class _Lowering:
    def __init__(self, problem: Problem) -> None:
        self.states = len(problem.states)
        self.variables = self.states + len(problem.parameters)
        self.parameters = list(problem.parameters.values())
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
                if term.args[1] not in self.reciprocals:
                    self.reciprocals[term.args[1]] = self.call(index, Power(-1), args[1])
                return self.multiply(index, args[0], self.reciprocals[term.args[1]])
            case "ipow":
                return self.call(index, Power(term.number), args[0])
            case "pow" if _is_constant(args[1]):
                return self.call(index, RealPower(arb(args[1].constant)), args[0])
            case "pow":
                logarithm = self.call(index, FUNCTIONS["log"], args[0])
                return self.call(index, FUNCTIONS["exp"], self.multiply(index, args[1], logarithm))
            case "acos":
                angle = self.call(index, FUNCTIONS["asin"], args[0])
                return combine([(_PLUS, Combination(arb.pi() / 2)), (_MINUS, angle)])
            case "abs":
                return self.node(Node("abs", (args[0],), index))
            case "min" | "max":
                difference = combine([(_PLUS, args[0]), (_MINUS, args[1])])
                return self.node(Node(term.op, (*args, difference), index))
        return self.call(index, FUNCTIONS[term.op], args[0])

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
        if any(arg.signals for arg in node.args):
            self.signals += 1
            return signal(self.signals - 1, low, high)
        exact = isinstance(low, fmpq) and isinstance(high, fmpq) and low == high
        return Combination(low if exact else ball(low, high))
