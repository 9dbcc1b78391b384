"""A mode as steering would rather have it: spelled otherwise, and with narrower parameters."""

from collections.abc import Mapping
from functools import cached_property

from checker.boxes import Box
from checker.equations.derivatives import jacobian
from checker.equations.graph import Graph, Places
from checker.equations.identities import constant_value
from checker.equations.program import Program, Ranges
from checker.equations.system import Mode
from checker.require import exact_box


class Variant:
    """Equations whose `rates` equal the mode's wherever both are defined.

    Ranges and derivatives are far tighter for a spelling that names a variable once, such as
    1 - 1/(1 + e) for e/(1 + e). What is proved of a variant holds only for parameters within
    its own ranges.

    A step shows that the variant is defined on its sweep, and `require_defined` that the mode as
    written is. Both are needed: x/x and 1 are equal spellings, but only one is defined at 0.
    """

    def __init__(self, mode: Mode, formulas: Mapping[int, str], parameters: Box):
        """A node is replaced by its formula, in which n7 is node 7, if the two are shown equal."""
        self.mode = mode
        self.graph = graph = Graph()
        equal: Places = {}
        for place, node in enumerate(mode.graph.nodes):  # so the variables keep their places
            equal[place] = graph.copy_node(mode.graph, place, equal)
            if place in formulas and node.operands:  # a variable or a number stays as it is
                other = graph.formula(formulas[place], (), **{f"n{p}": equal[p] for p in equal})
                if constant_value(graph, graph.apply("-", equal[place], other)) == 0:
                    equal[place] = other
        self.rates = [equal[place] for place in mode.rates]
        self.parameters = dict(zip(mode.parameters, exact_box(parameters), strict=True))
        self.uncertain = self.parameters | mode.disturbances  # the ranges of both, by place
        self._for_domain = Program(mode.graph, mode.graph.partial())  # of the mode, not the variant

    def ranges(self, program: Program, box: Box) -> Ranges:
        """The ranges of a program's nodes over a box of states, for all disturbances."""
        return program.ranges(self.uncertain | dict(enumerate(box)))

    def require_defined(self, box: Box) -> None:
        """Raises an ArithmeticError unless the mode as written is defined all over a box."""
        self.ranges(self._for_domain, box)

    def require_lipschitz(self, box: Box) -> None:
        """Raises an ArithmeticError unless the rates have bounded derivatives all over a box."""
        self.ranges(self._for_derivatives, box)

    @cached_property
    def _for_derivatives(self) -> Program:
        """Every node, once those of the derivatives by the states are among them.

        `jacobian` is called only to add those to the graph. If all nodes have a range on a box, the
        derivatives are bounded there. Most variants never need this, so it is made on first use.
        """
        jacobian(self.graph, self.rates, list(range(len(self.rates))))
        return Program(self.graph, range(len(self.graph.nodes)))
