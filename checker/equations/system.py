"""The equations of a problem: the rules on its names, and its modes, outputs and constants."""

from dataclasses import dataclass

from checker.boxes import ONE, ZERO, Box, Interval, Names, with_side
from checker.equations.graph import MOVING, UNCERTAIN, Graph, Roots
from checker.equations.program import Program, Ranges
from checker.equations.substitution import substitute
from checker.equations.syntax import RESERVED, SIGN, names, parse
from checker.reading.schema import Problem
from checker.require import require, require_distinct, require_known
from checker.steering import display, sizes


@dataclass(frozen=True, eq=False)
class Mode:
    """x' = f(x, d). From here on a parameter counts as a state whose derivative is 0."""

    graph: Graph  # its variables are the states, then the parameters, then the disturbances
    rates: Roots  # the places of f, one for each state and parameter
    parameters: Ranges  # the range of each, by its place
    disturbances: Ranges


class Output:
    """A definition that zones may bound."""

    def __init__(self, graph: Graph, root: int, states: int):
        """Assumes that the variables of the graph are the states."""
        self._graph, self._root = graph, root
        places = graph.beneath([root])
        self.axes = [place for place in places if place < states]  # the states that it reads
        self.affine = None  # or its coefficients and its constant, if these are rational
        if all(place in graph.numbers or graph.is_linear(place) for place in places):
            # An affine function is known by its values at 0 and at the unit vectors.
            origin = [(ZERO, ZERO)] * states
            units = [with_side(origin, axis, ONE, ONE) for axis in range(states)]
            lows, highs = zip(*map(self.range, [origin, *units]), strict=True)
            if lows == highs:
                self.affine = [value - lows[0] for value in lows[1:]], lows[0]

    def range(self, box: Box) -> Interval:
        """Holds the output all over a box. An ArithmeticError if it may be undefined there."""
        return Program(self._graph, [self._root]).ranges(dict(enumerate(box)))[self._root]


class Equations:
    """All that a problem's expressions say. A breach of the format is a ValueError."""

    def __init__(self, problem: Problem, version: int):
        """Reads the expressions of a problem in format `version`."""
        _check_names(problem, version)
        self._problem, self._version = problem, version
        self.modes = {}
        total = sizes.ModeSizes()
        for label in problem.modes:
            self.modes[label] = self._mode(label)
            graph = self.modes[label].graph
            total.add(graph.size, len(graph.nodes))
        require_known(problem.outputs, problem.definitions, "the output {!r} is no definition")
        graph, roots = self.of_states(problem.outputs, problem.states)
        self.outputs = [Output(graph, root, len(problem.states)) for root in roots]

    def of_states(self, texts: Names, states: Names) -> tuple[Graph, Roots]:
        """The graph and the places of expressions that may use only these states and constants."""
        graph, kinds = Graph(), dict.fromkeys(states, MOVING)
        roots = substitute(graph, texts, kinds, self._problem.definitions, self._version)
        require(all(node.operation != SIGN for node in graph.nodes), "{} may use no sign", texts)
        return graph, roots

    def constant(self, text: str) -> Interval:
        """An interval that holds a constant expression: a point, if that is a short fraction."""
        graph, (root,) = self.of_states([text], [])
        return Program(graph, [root]).constants[root]

    def _mode(self, label: str) -> Mode:
        """A mode's own entries replace derivatives, and give values to inputs."""
        problem, graph = self._problem, Graph()
        states, parameters, disturbances = problem.states, problem.parameters, problem.disturbances
        kinds = dict.fromkeys([*states, *parameters], MOVING)
        kinds |= dict.fromkeys(disturbances, UNCERTAIN)
        bindings = problem.definitions | problem.dynamics | problem.modes[label]
        try:
            require_known(states, bindings, "there is no derivative for {!r}")
            texts = [*map(bindings.pop, states), *["0"] * len(parameters)]
            rates = substitute(graph, texts, kinds, bindings, self._version)
        except ValueError as error:
            raise ValueError(f"in mode {label!r}, {display.complaint(error)}") from None
        return Mode(
            graph,
            rates,
            dict(enumerate(parameters.values(), len(states))),
            dict(enumerate(disturbances.values(), len(rates))),
        )


def _check_names(problem: Problem, version: int) -> None:
    """Each name has one meaning, and each expression is well formed, whether it is used or not."""
    modes = problem.modes.values()
    inputs = sorted({key for mode in modes for key in mode} - set(problem.states))
    declared = [*problem.states, *problem.parameters, *problem.disturbances, *problem.definitions]
    declared += inputs
    require_distinct(declared, "the name {!r} has two meanings")
    for name in declared:
        require(name.isidentifier() and name not in RESERVED, "{!r} cannot be a name", name)
    mentioned = set()
    for table in (problem.definitions, problem.dynamics, *modes):
        for text in table.values():
            require(version > 1 or SIGN not in parse(text), "format 1 has no sign: {!r}", text)
            mentioned.update(names(text))
    require_known(sorted(mentioned.union(problem.units)), set(declared), "unknown name {!r}")
    require_known(inputs, mentioned, "{!r} is neither a state nor an input that is mentioned")
    require_known(problem.dynamics, problem.states, "unknown state {!r}")
