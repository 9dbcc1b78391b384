"""A mode as steering would rather have it: spelled otherwise, and with narrower parameters."""

from collections.abc import Mapping

from flint import fmpq

from checker.boxes import Box
from checker.equations.graph import Graph
from checker.equations.identities import constant_value
from checker.equations.system import Mode


class Variant:
    """Equations whose `rates` equal the mode's wherever they and the `originals` are defined.

    Ranges and derivatives are far tighter for a spelling that names a variable once, such as
    1 - 1/(1 + e) for e/(1 + e). What is proved of a variant holds only for parameters within
    its own ranges.
    """

    def __init__(self, mode: Mode, formulas: Mapping[int, str], parameters: Box) -> None:
        """A node is replaced by its formula, in which n7 is node 7, if the two are shown equal."""
        self.mode = mode
        self.size = len(mode.rates)
        self.graph = graph = Graph()
        self.originals = []  # the nodes that were replaced, which must still be defined
        equal: dict[int, int] = {}
        for place in range(len(mode.graph.nodes)):  # so the variables keep their places
            equal[place] = graph.copy_node(mode.graph, place, equal)
            if place in formulas and mode.graph.nodes[place].operands:
                other = graph.formula(formulas[place], (), **{f"n{p}": equal[p] for p in equal})
                if constant_value(graph, graph.apply("-", equal[place], other)) == 0:
                    self.originals.append(equal[place])
                    equal[place] = other
        self.rates = [equal[place] for place in mode.rates]
        sides = [(fmpq(low), fmpq(high)) for low, high in parameters]
        self.parameters = dict(zip(mode.parameters, sides, strict=True))
        self.uncertain = self.parameters | mode.disturbances

    def moves(self, place: int) -> bool:
        """Whether a node depends on a state or a parameter. Their bits follow that of the signs."""
        return (self.graph.reads[place] >> 1) % (1 << self.size) > 0
