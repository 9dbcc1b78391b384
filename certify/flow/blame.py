"""Which axis of the initial box to halve. All of this is a guess, in floats."""

from certify.flow.program import Combination, Program
from certify.flow.state import FlowState


def blame(program: Program, state: FlowState) -> list[float]:
    """For each axis, its share in the widths of the arguments of the nonlinear nodes."""
    n = len(state.bounds)
    rows = [[float(state.zonotope.matrix[i, j + 1]) for j in range(n)] for i in range(n)]
    nested: list[list[float]] = []

    def shares(argument: Combination) -> list[float]:
        direct, indirect = [0.0] * n, [0.0] * n
        for slot, weight in argument.terms:
            if slot < n:
                direct = [a + float(weight) * b for a, b in zip(direct, rows[slot], strict=True)]
            else:
                indirect = [a + b for a, b in zip(indirect, nested[slot - n], strict=True)]
        return _normal([a + b for a, b in zip(_normal(direct), indirect, strict=True)])

    for node in program.in_balls.nodes:
        arguments = node.args if node.op == "mul" else node.args[-1:]
        nested.append(_normal([sum(c) for c in zip(*map(shares, arguments), strict=True)]))
    return [sum(node[j] for node in nested) for j in range(n)]


def _normal(values: list[float]) -> list[float]:
    total = sum(map(abs, values))
    return [abs(value) / total if 0 < total < 1e308 else 0.0 for value in values]
