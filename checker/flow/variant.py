"""A mode as steering would rather have it: spelled otherwise, and with narrower parameters."""

from collections.abc import Mapping

from checker.boxes import Box
from checker.equations.graph import Graph, Places
from checker.equations.identities import constant_value
from checker.equations.program import Program, Ranges
from checker.equations.system import Mode
from checker.flow.extension import SINGULAR
from checker.flow.trust import exact_box


class Variant:
    """Equations whose `rates` equal the mode's wherever both are defined.

    Ranges and derivatives are far tighter for a spelling that names a variable once, such as
    1 - 1/(1 + e) for e/(1 + e). What is proved of a variant holds only for parameters within
    its own ranges.
    """

    def __init__(self, mode: Mode, formulas: Mapping[int, str], parameters: Box):
        """A node is replaced by its formula, in which n7 is node 7, if the two are shown equal."""
        self.mode = mode
        self.graph = graph = Graph()
        originals = []  # the nodes that were replaced, which must still be defined
        equal: Places = {}
        for place, node in enumerate(mode.graph.nodes):  # so the variables keep their places
            equal[place] = graph.copy_node(mode.graph, place, equal)
            if place in formulas and node.operands:
                other = graph.formula(formulas[place], (), **{f"n{p}": equal[p] for p in equal})
                if constant_value(graph, graph.apply("-", equal[place], other)) == 0:
                    originals.append(equal[place])
                    equal[place] = other
        self.rates = [equal[place] for place in mode.rates]
        self.parameters = dict(zip(mode.parameters, exact_box(parameters), strict=True))
        self.uncertain = self.parameters | mode.disturbances
        singular = [place for place, node in enumerate(graph.nodes) if node.operation in SINGULAR]
        self._singular = [graph.nodes[place] for place in singular]
        self._for_domain = Program(graph, singular + originals)

    def ranges(self, program: Program, box: Box) -> Ranges:
        """The ranges of a program's nodes over a box of states, for all disturbances."""
        return program.ranges(self.uncertain | dict(enumerate(box)))

    def require_defined(self, box: Box) -> Ranges:
        """Raises an ArithmeticError unless the mode's own equations are defined in a box.

        Assumes that the extended rates are. That leaves the edges, and the nodes replaced.
        """
        return self.ranges(self._for_domain, box)

    def is_lipschitz(self, box: Box) -> bool:
        """True only if the rates are Lipschitz in a box on which the extended rates are defined.

        Each operation is Lipschitz on a compact part of its domain without a singular operand.
        """
        values = self.require_defined(box)
        for operation, operands, _ in self._singular:
            low, high = values[operands[0]]
            if any(low <= point <= high for point in SINGULAR[operation]):
                return False
        return True
