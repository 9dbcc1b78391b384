"""The `periodic` claim: no derivative changes when a state moves by a whole turn."""

from checker.equations.graph import ARITHMETIC, Graph, Places
from checker.equations.identities import constant_value
from checker.equations.system import Mode


def is_periodic(mode: Mode, axis: int, graph: Graph, turn: int) -> bool:
    """True only if adding the node `turn` to a state changes neither the rates nor their domain.

    The mode is copied into the graph twice, once as it is and once with the state moved. Equal
    expressions get one place. So do a sin or a cos whose operands differ by a whole multiple
    of 2π. Only + - and *, which are defined everywhere, may pass a difference on.
    """
    same: Places = {}
    moved: Places = {}
    for place in mode.graph.beneath(mode.rates):
        operation, operands, _ = mode.graph.nodes[place]
        same[place] = graph.copy_node(mode.graph, place, same)
        moved[place] = graph.copy_node(mode.graph, place, moved)
        if place == axis:
            moved[place] = graph.apply("+", same[place], turn)
        elif moved[place] != same[place] and operation not in ARITHMETIC:
            angles = same[operands[0]], moved[operands[0]]
            turns = constant_value(graph, graph.formula("(v - u)/(2*pi)", angles))
            if operation not in ("sin", "cos") or turns is None or turns.q != 1:
                return False
            moved[place] = same[place]
    return all(moved[rate] == same[rate] for rate in mode.rates)
