"""A mode's derivatives f(x, d), rewritten as a smooth function g(x, u) of bounded terms u.

Along every solution f(x, d) = g(x, u), where a term is one of:
- a disturbance, or a nonlinear function of disturbances alone;
- the gap max(a, b) - (s·a + (1 - s)·b) at a kink, for a slope s that is fixed during a step;
- in a rough field, a sqrt or an asin, whose derivative is unbounded at the edge of its domain.
A step lets each term vary freely within its range, which only adds solutions.
"""

from copy import copy

from flint import arb_series

from checker.geometry import Box, Interval
from checker.graph import CONSTANT, DISTURBED, MOVING, Graph, Mode, Node
from checker.intervals import ONE, RANGES, SERIES, ZERO, ball, shortened

Ranges = dict[int, Interval]  # by place in the graph
Series = dict[int, arb_series]
Program = dict[int, Node]  # nodes to evaluate, operands first
_RESTRICTED = ("sqrt", "log", "tan", "asin")
Sparse = tuple[int, int, list[tuple[int, int, int]]]  # a shape, and each (row, column, node)


class Field:
    def __init__(self, mode: Mode, rough: bool, setting: tuple[int, int]) -> None:
        """A field keeps constants, so a cache must hold one for each `setting` of Arb."""
        self.mode, self.rough, n = mode, rough, len(mode.rates)
        self.graph = graph = Graph(0)  # a copy to extend, since the mode's graph is shared
        vars(graph).update({name: copy(table) for name, table in vars(mode.graph).items()})
        self._sources: dict[int, int] = {}  # by term: the node that it stands for, or a - b
        self._slopes: dict[int, int] = {}  # by gap: the variable s
        smooth: list[int] = []
        for place, graph.source in enumerate(mode.graph.sources):
            smooth.append(self._smooth(place, [smooth[u] for u in graph.nodes[place][1]]))
        self.rates, self.terms = [smooth[u] for u in mode.rates], list(self._sources)
        self.moving = [graph.kinds[source] == MOVING for source in self._sources.values()]
        bent = [u for u in range(len(smooth)) if graph.kinds[u] == MOVING and not self._linear(u)]
        self.bent_states = [u for u in graph.beneath(bent) if u < n]  # none, if g is affine
        # Derivatives are by the states, then the terms. Of the second ones, those with j ≤ k.
        first = graph.jacobian(self.rates, [*range(n), *self.terms])
        self.by_states = n, n, [(i, j, u) for i, j, u in first if j < n]
        self.by_terms = n, len(self.terms), [(i, j - n, u) for i, j, u in first if j >= n]
        second = graph.jacobian([u for *_, u in first], [*range(n), *self.terms])
        self.hessian = [(*first[row][:2], k, u) for row, k, u in second if first[row][1] <= k]
        # Every operation with a restricted domain is a guard, whether its value is used or not.
        # Those of f show that it is defined; the others, that g is twice differentiable.
        nodes = enumerate(graph.nodes)
        guards = [u for u, (op, _, k) in nodes if op in _RESTRICTED or (op == "power" and k[0] < 0)]
        of_f = [u for u in guards if u < len(smooth)]
        self._for_terms = self._program([*of_f, *self._sources.values()])
        self.for_hessian = self._program(guards[len(of_f) :] + [u for *_, u in self.hessian])
        self._for_f, self.for_rates = self._program(mode.rates), self._program(self.rates)
        self.for_jacobian = self._program(self.rates + [u for *_, u in first])
        size = len(graph.nodes) + len(self.hessian)  # a step is charged by it, against the budget
        self.cost = 30 * size + n * (size if bent else len(self.terms)) + n**3 // 4
        self._constants: Ranges = {}
        fixed = {u: node for u, node in enumerate(graph.nodes) if graph.kinds[u] == CONSTANT}
        self._constants = {u: c for u, c in self.ranges(fixed, [], {}).items() if u in fixed}
        self._constant_series = {u: arb_series([ball(c)]) for u, c in self._constants.items()}

    def _linear(self, place: int) -> bool:
        op, operands, _ = self.graph.nodes[place]
        scaled = op == "*" and any(self.graph.kinds[u] == CONSTANT for u in operands)
        return scaled or op in ("+", "-", "state")

    def _smooth(self, place: int, inner: list[int]) -> int:
        """The node of g that equals a node of f, given those that equal its operands."""
        graph, (op, operands, data) = self.graph, self.graph.nodes[place]
        if graph.kinds[place] == CONSTANT or op == "state":
            return place
        steep = self.rough and op in ("sqrt", "asin")
        if steep or (graph.kinds[place] == DISTURBED and not self._linear(place)):
            self._sources[term := graph.leaf("term")] = place
            return term
        if op in ("abs", "max"):
            if op == "abs":  # |a| is max(a, -a)
                operands += (graph.apply("(-)", operands[0]),)
                inner.append(graph.apply("(-)", inner[0]))
            gap, s = graph.leaf("term"), graph.leaf("slope")
            self._slopes[gap], self._sources[gap] = s, graph.apply("-", *operands)
            scope = {"s": s, "a": inner[0], "b": inner[1], "gap": gap}
            return graph.expand("s*a + (1 - s)*b + gap", scope)
        return graph.lean(op, *inner) if len(inner) == 2 else graph.add((op, (*inner,), data))

    def _program(self, roots: list[int]) -> Program:
        places = [u for u in self.graph.beneath(roots) if self.graph.kinds[u] != CONSTANT]
        return {u: self.graph.nodes[u] for u in places if self.graph.nodes[u][1]}

    def ranges(self, program: Program, box: Box, terms: Ranges) -> Ranges:
        values = dict(enumerate(box + self.mode.disturbances)) | self._constants | terms
        for place, (op, operands, data) in program.items():
            try:
                values[place] = shortened(RANGES[op](*[values[u] for u in operands], *data))
            except ArithmeticError as error:
                raise type(error)(f"in {self.graph.sources[place]!r}, {error}") from None
        return values

    def series(self, program: Program, x: list[arb_series], terms: Series) -> Series:
        values = self._constant_series | terms | dict(enumerate(x))
        for place, (op, operands, data) in program.items():
            values[place] = SERIES[op](*[values[u] for u in operands], *data)
        return values

    def f(self, box: Box) -> Box:
        values = self.ranges(self._for_f, box, {})
        return [values[u] for u in self.mode.rates]

    def bound_terms(self, box: Box, slopes: Ranges) -> Ranges:
        """The range of each term over a box, all of which is shown to lie in the domain of f."""
        values = self.ranges(self._for_terms, box, {})
        terms = {term: values[source] for term, source in self._sources.items()}
        for gap, slope in self._slopes.items():
            low, high = terms[gap]
            chord = ONE if low >= 0 else ZERO if high <= 0 else high / (high - low)
            s = slopes.setdefault(slope, (chord, chord))[0]  # the first box of a step sets it
            # With t = a - b the gap is max(t, 0) - s·t, which is linear on each side of t = 0.
            corners = [max(t, ZERO) - s * t for t in (low, high, min(max(low, ZERO), high))]
            terms[gap] = min(corners), max(corners)
        return terms
