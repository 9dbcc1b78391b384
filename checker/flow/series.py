"""Taylor series in time of g and of its Jacobian, along a path of the state.

Series test no domain, and Arb can lose a NaN. So a coefficient means something only where g has
been shown to be smooth, which `Field.for_hessian` does.
"""

from flint import arb, arb_mat, arb_series

from checker.equations.derivatives import Entry
from checker.equations.graph import ARITHMETIC, Graph, Operations
from checker.equations.program import Program
from checker.equations.ranges import ball, ends, power

Series = dict[int, arb_series]  # by place in a graph


def _power(u: arb_series, exponent: int) -> arb_series:
    """An integer power. Arb gives NaN for that of a constant which is centred on 0."""
    if u.length() < 2:
        return arb_series([ball(power(ends(u[0]), exponent))], prec=u.prec)
    return u**exponent if exponent >= 0 else u.inv() ** -exponent


def _tanh(u: arb_series) -> arb_series:
    """tanh(u) = s·(2/(1 + exp(-2·s·u)) - 1) for both s = ±1. The sign of u keeps exp small."""
    s = 1 if u[0] > 0 else -1
    return ((1 + (u * (-2 * s)).exp()).inv() * 2 - 1) * s


_OF_ARB = "sin cos asin atan exp log sqrt".split()  # noqa: SIM905
_SERIES: Operations = {name: getattr(arb_series, name) for name in _OF_ARB}
_SERIES |= ARITHMETIC | {"power": _power, "tanh": _tanh}


def coefficient(series: arb_series, k: int) -> arb:
    """The coefficient of tᵏ. One that Arb has cut off would read as 0, so that is refused."""
    if series.prec <= k:
        raise ArithmeticError("a Taylor series is too short")
    return series[k]


class Matrices:
    """The column g, and the matrices ∂g/∂x and ∂g/∂u, each as a list of sparse entries."""

    def __init__(self, graph: Graph, rates: list[int], jacobian: list[Entry], signals: int) -> None:
        """The columns of `jacobian` are the states, then the signals."""
        self.rates = rates
        self._size = size = len(rates)
        self._shapes = {
            "g": (1, [(row, 0, place) for row, place in enumerate(rates)]),
            "dg/dx": (size, [entry for entry in jacobian if entry[1] < size]),
            "dg/du": (signals, [(i, j - size, place) for i, j, place in jacobian if j >= size]),
        }
        self._for_rates = Program(graph, rates)
        self._for_all = Program(graph, rates + [place for _, _, place in jacobian])
        self._constants = {p: arb_series([ball(u)]) for p, u in self._for_all.constants.items()}

    def along(self, path: list[arb_series], held: Series, only_rates: bool = False) -> Series:
        """The series of each node along a path, with the signals and slopes held constant."""
        program = self._for_rates if only_rates else self._for_all
        values = self._constants | held | dict(enumerate(path))
        for place in program.places:
            operation, operands, data = program.graph.nodes[place]
            values[place] = _SERIES[operation](*[values[operand] for operand in operands], *data)
        return values

    def coefficients(self, name: str, values: Series, k: int) -> arb_mat:
        """The coefficients of tᵏ in one of the three matrices."""
        columns, entries = self._shapes[name]
        matrix = arb_mat(self._size, columns)
        for row, column, place in entries:
            matrix[row, column] = coefficient(values[place], k)
        return matrix
