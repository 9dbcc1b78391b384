"""The equations of a problem: the rules on its names, and its modes, outputs and constants."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq

from checker import limits
from checker.boxes import ONE, ZERO, Box, Interval, with_side
from checker.deadline import Deadline
from checker.equations.graph import Graph
from checker.equations.program import Program, Ranges
from checker.equations.ranges import arb_settings
from checker.equations.substitution import ordered, substitute
from checker.equations.syntax import RESERVED, SIGN, names, parse, require


class Problem(Protocol):
    """The keys of a certificate's `problem` that hold names and expressions."""

    states: list[str]
    parameters: dict[str, Interval]
    disturbances: dict[str, Interval]
    definitions: dict[str, str]
    dynamics: dict[str, str]
    modes: dict[str, dict[str, str]]
    outputs: list[str]


@dataclass(frozen=True, eq=False)
class Mode:
    """x' = f(x, d). From here on a parameter counts as a state whose derivative is 0."""

    graph: Graph  # its variables are the states, then the parameters, then the disturbances
    rates: list[int]  # the places of f, one for each state and parameter
    parameters: Ranges  # the range of each, by its place
    disturbances: Ranges


class Output:
    """A definition that zones may bound."""

    def __init__(self, graph: Graph, root: int, states: int) -> None:
        """Assumes that the root reads none but the first `states` variables."""
        self._graph, self._root = graph, root
        self.axes = [axis for axis in range(states) if graph.reads[root] & 2 << axis]
        self.affine = self._affine(states)

    def range(self, box: Box) -> Interval:
        """Holds the output all over a box. An ArithmeticError if it may be undefined there."""
        return Program(self._graph, [self._root]).ranges(dict(enumerate(box)))[self._root]

    def _affine(self, states: int) -> tuple[list[fmpq], fmpq] | None:
        """The coefficients and the constant, if the output is affine and they are rational.

        An affine function is known by its values at 0 and at the unit vectors.
        """
        graph = self._graph
        if not all(p in graph.numbers or graph.is_linear(p) for p in graph.beneath([self._root])):
            return None
        origin = [(ZERO, ZERO)] * states
        points = [origin, *(with_side(origin, axis, ONE, ONE) for axis in range(states))]
        try:
            with arb_settings():
                lows, highs = zip(*map(self.range, points), strict=True)
        except ArithmeticError:
            return None
        return ([value - lows[0] for value in lows[1:]], lows[0]) if lows == highs else None


class Equations:
    """All that a problem's expressions say. A breach of the format is a ValueError."""

    def __init__(self, problem: Problem, version: int, deadline: Deadline) -> None:
        """Reads the expressions of a problem in format `version`."""
        _check_sizes(problem)
        _check_names(problem, version)
        self._problem, self._version = problem, version
        self._variables = [*problem.states, *problem.parameters, *problem.disturbances]
        self.modes: dict[str, Mode] = {}
        bits = nodes = 0
        for label in problem.modes:
            deadline.check()
            mode = self.modes[label] = self._mode(label, Graph(bits))
            bits = mode.graph.bits
            nodes += len(mode.graph.nodes)
            require(nodes <= limits.NODES, "the modes have over {} sub-expressions", limits.NODES)
        _check_known(problem.outputs, problem.definitions, "the output {!r} is no definition")
        graph, roots = self.of_states(problem.outputs, problem.states)
        self.outputs = [Output(graph, root, len(problem.states)) for root in roots]

    def of_states(self, texts: list[str], states: list[str]) -> tuple[Graph, list[int]]:
        """The graph and the places of expressions that may use only these states and constants."""
        graph = Graph()
        try:
            roots = substitute(graph, texts, states, self._problem.definitions, self._version)
            require(all(node.operation != SIGN for node in graph.nodes), "it has a sign")
        except ValueError as error:
            allowed = "states and constants" if states else "constants"
            raise ValueError(f"{graph.text!r} may use only {allowed}: {error}") from None
        return graph, roots

    def constant(self, text: str) -> Interval:
        """An interval that holds a constant expression. It is a point if that is rational."""
        graph, (root,) = self.of_states([text], [])
        if root in graph.numbers:
            return graph.numbers[root], graph.numbers[root]
        try:
            with arb_settings():
                return Program(graph, [root]).constants[root]
        except ArithmeticError as error:
            raise ValueError(str(error)) from None

    def _mode(self, label: str, graph: Graph) -> Mode:
        """A mode's own entries replace derivatives, and give values to inputs."""
        problem = self._problem
        bindings = problem.definitions | problem.dynamics | problem.modes[label]
        try:
            _check_known(problem.states, bindings, "there is no derivative for {!r}")
            texts = [bindings.pop(state) for state in problem.states]
            texts += ["0"] * len(problem.parameters)
            rates = substitute(graph, texts, self._variables, bindings, self._version)
        except ValueError as error:
            raise ValueError(f"in mode {label!r}, {error}") from None
        parameters = enumerate(problem.parameters.values(), start=len(problem.states))
        disturbances = enumerate(problem.disturbances.values(), start=len(rates))
        return Mode(graph, rates, dict(parameters), dict(disturbances))


def _check_sizes(problem: Problem) -> None:
    """The limits on text. Each mode counts the definitions and the dynamics as its own."""
    shared = sum(map(len, [*problem.definitions.values(), *problem.dynamics.values()]))
    sizes = [shared + sum(map(len, mode.values())) for mode in problem.modes.values()]
    require(max(sizes, default=shared) <= limits.MODE_TEXT, "a mode has too much text")
    require(sum(sizes) <= limits.ALL_TEXT, "the modes have too much text")


def _check_names(problem: Problem, version: int) -> None:
    """Each name has one meaning, and each expression is well formed, whether it is used or not."""
    modes = problem.modes.values()
    inputs = sorted({key for mode in modes for key in mode} - set(problem.states))
    declared = Counter(problem.states)
    declared.update([*problem.parameters, *problem.disturbances, *problem.definitions, *inputs])
    for name, meanings in declared.items():
        require(meanings == 1, "the name {!r} has two meanings", name)
        require(name.isidentifier() and name not in RESERVED, "{!r} cannot be a name", name)
    mentioned: set[str] = set()
    for table in (problem.definitions, problem.dynamics, *modes):
        for text in table.values():
            require(version > 1 or SIGN not in parse(text), "format 1 has no sign: {!r}", text)
            mentioned.update(names(text))
    _check_known(sorted(mentioned), declared, "unknown name {!r}")
    _check_known(inputs, mentioned, "{!r} is neither a state nor an input that is mentioned")
    _check_known(problem.dynamics, problem.states, "unknown state {!r}")
    ordered(problem.definitions)  # refuses a cycle


def _check_known(items: Collection[str], known: Collection[str], complaint: str) -> None:
    """Complains of the first item that is not known."""
    for item in items:
        require(item in known, complaint, item)
