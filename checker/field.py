"""A mode's derivatives f(x, d), rewritten as a smooth function g(x, u) of bounded terms u.

Along every solution f(x, d) = g(x, u), where a term is one of:
- a disturbance, or a nonlinear function of disturbances alone;
- the gap max(a, b) - (s·a + (1 - s)·b) at a kink, for a slope s that is fixed during a step;
- in a rough field, a sqrt or an asin, whose derivative is unbounded at the edge of its domain.
A step lets each term vary freely within its range, which only adds solutions.
"""

from copy import copy
from functools import lru_cache

from flint import arb_series

from checker.geometry import Box, Interval
from checker.graph import CONSTANT, DISTURBED, MOVING, Mode, Node
from checker.intervals import ONE, RANGES, SERIES, ZERO, NoEnclosureError, ball, shortened

Ranges = dict[int, Interval]  # by place in the graph


class Field:
    def __init__(self, mode: Mode, rough: bool) -> None:
        self.mode, self.rough, n = mode, rough, len(mode.rates)
        self.graph = graph = copy(mode.graph)
        vars(graph).update({name: copy(table) for name, table in vars(graph).items()})
        self._terms: dict[int, int] = {}  # the variable of a term: the node that it stands for
        self.kinks: dict[int, tuple[int, int]] = {}  # that of a gap: the nodes of s and of a - b
        smooth: list[int] = []
        for place, graph.source in enumerate(mode.graph.sources):
            smooth.append(self._smooth(place, [smooth[u] for u in graph.nodes[place].operands]))
        self.rates = [smooth[rate] for rate in mode.rates]
        self.terms = [u for u in graph.beneath(self.rates) if u in self._terms or u in self.kinks]
        variables = [*range(n), *self.terms]
        first = graph.gradients(self.rates, variables)
        jacobian = [(i, j, u) for i, row in enumerate(first) for j, u in row.items()]
        self.by_states = n, n, [(i, j, u) for i, j, u in jacobian if j < n]
        self.by_terms = n, len(self.terms), [(i, j - n, u) for i, j, u in jacobian if j >= n]
        pairs = zip(jacobian, graph.gradients([u for *_, u in jacobian], variables), strict=True)
        self.hessian = [(i, j, k, u) for (i, j, _), row in pairs for k, u in row.items() if k >= j]

        # Every operation with a restricted domain is a guard, used or not. The guards among the
        # derivatives show that g is twice differentiable.
        guards = [u for u, node in enumerate(graph.nodes) if _restricted(node)]
        written = [u for u in guards if u < len(smooth)]
        sources = [*self._terms.values(), *(split for _, split in self.kinks.values())]
        self._for_terms = self._program(written + sources)
        self._for_hessian = self._program(guards[len(written) :] + [u for *_, u in self.hessian])
        self._for_true_rates = self._program(mode.rates)
        self.for_rates = self._program(self.rates)
        self.for_jacobian = self._program(self.rates + [u for *_, u in jacobian])
        fixed = [(u, node) for u, node in enumerate(graph.nodes) if graph.kinds[u] == CONSTANT]
        self._constants: Ranges = {}
        self._constants = self._ranges(fixed, {})
        self._constant_series = constant_series(self._constants)
        self.steep = any(node.op in ("sqrt", "asin") for node in graph.nodes)
        bent = [u for u in range(len(smooth)) if graph.kinds[u] == MOVING and not self._linear(u)]
        self.bent_states = [u for u in graph.beneath(bent) if u < n]

    def _linear(self, place: int) -> bool:
        op, operands, _ = self.graph.nodes[place]
        scaled = op == "*" and any(self.graph.kinds[u] == CONSTANT for u in operands)
        return scaled or op in ("+", "-", "state")

    def _smooth(self, place: int, operands: list[int]) -> int:
        """The node of g that equals a node of f, given those that equal its operands."""
        graph, node, kind = self.graph, self.graph.nodes[place], self.graph.kinds[place]
        if kind == CONSTANT or node.op == "state":
            return place
        steep = self.rough and node.op in ("sqrt", "asin")
        if steep or (kind == DISTURBED and not self._linear(place)):
            self._terms[term := graph.leaf("term")] = place
            return term
        if node.op in ("+", "-", "*"):
            return graph.lean(node.op, *operands)
        if node.op not in ("abs", "max"):
            return graph.add(node._replace(operands=tuple(operands)))
        sides = [*node.operands, *operands]  # a and b in f, then in g; |a| is max(a, -a)
        if node.op == "abs":
            sides = [side for u in sides for side in (u, graph.apply("(-)", u))]
        scope = {"s": graph.leaf("slope"), "gap": graph.leaf("term"), "a": sides[2], "b": sides[3]}
        self.kinks[scope["gap"]] = scope["s"], graph.apply("-", sides[0], sides[1])
        return graph.written("s*a + (1 - s)*b + gap", scope)

    def _program(self, roots: list[int]) -> list[tuple[int, Node]]:
        nodes = [(u, self.graph.nodes[u]) for u in self.graph.beneath(roots)]
        return [(u, node) for u, node in nodes if node.operands and self.graph.kinds[u] != CONSTANT]

    def _ranges(self, program: list[tuple[int, Node]], given: Ranges) -> Ranges:
        values = self._constants | given
        for place, (op, operands, data) in program:
            try:
                values[place] = shortened(RANGES[op](*[values[u] for u in operands], *data))
            except NoEnclosureError as error:
                raise NoEnclosureError(f"in {self.graph.sources[place]!r}, {error}") from None
        return values

    def _given(self, box: Box) -> Ranges:
        return dict(enumerate(box + self.mode.disturbances))

    def true_rates(self, box: Box) -> Box:
        """The range of f over a box."""
        values = self._ranges(self._for_true_rates, self._given(box))
        return [values[u] for u in self.mode.rates]

    def bound_terms(self, box: Box, slopes: Ranges) -> Ranges:
        """The range of each term over a box, all of which is shown to be in the domain of f.

        A kink that has no slope in `slopes` yet is given that of its chord.
        """
        values = self._ranges(self._for_terms, self._given(box))
        ranges = {term: values[source] for term, source in self._terms.items()}
        for gap, (slope, split) in self.kinks.items():
            low, high = values[split]
            chord = ONE if low >= 0 else ZERO if high <= 0 else high / (high - low)
            s = slopes.setdefault(slope, (chord, chord))[0]
            # With t = a - b the gap is max(t, 0) - s·t: linear on each side of t = 0.
            corners = [max(t, ZERO) - s * t for t in (low, high, min(max(low, ZERO), high))]
            ranges[gap] = min(corners), max(corners)
        return ranges

    def second_derivatives(self, box: Box, terms: Ranges) -> list[tuple[int, int, int, Interval]]:
        """(i, j, k, the range of ∂²g_i/∂v_j∂v_k) for j ≤ k, where v is x followed by u."""
        values = self._ranges(self._for_hessian, self._given(box) | terms)
        return [(i, j, k, values[u]) for i, j, k, u in self.hessian]

    def series(
        self, program: list[tuple[int, Node]], x: list[arb_series], terms: dict[int, arb_series]
    ) -> dict[int, arb_series]:
        values = self._constant_series | terms | dict(enumerate(x))
        for place, (op, operands, data) in program:
            values[place] = SERIES[op](*[values[u] for u in operands], *data)
        return values


def _restricted(node: Node) -> bool:
    return node.op in ("sqrt", "log", "tan", "asin") or (node.op == "power" and node.data[0] < 0)


def constant_series(ranges: Ranges) -> dict[int, arb_series]:
    return {place: arb_series([ball(value)]) for place, value in ranges.items()}


@lru_cache(maxsize=4096)
def field_of(mode: Mode, rough: bool, precision: int, order: int) -> Field:
    """A field holds constants, so there is one for each setting of Arb."""
    return Field(mode, rough)
