"""Taylor series in time of g and of its Jacobian, along a path of the state.

Series test no domain. Outside one Arb gives a NaN, and it can lose that again: 0 times NaN is 0.
So a finite coefficient does not show that g is defined. `Field.for_hessian` shows it instead, by
ranges, and `taylor_motion` proves nothing unless that succeeds all along the path.

Given that, a lost NaN does no harm. The true coefficient of each node is then a real number. To Arb
a NaN is a ball that holds every real number, and it drops one only where the result is right for
all of them. A NaN that is not lost fails every comparison, and `ends` refuses it.
"""

from flint import arb_mat, arb_series

from checker.equations.derivatives import Entry
from checker.equations.graph import ARITHMETIC, Graph, Operations, Roots
from checker.equations.program import Program
from checker.equations.ranges import ball, ends, power
from checker.require import require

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
SERIES: Operations = {name: getattr(arb_series, name) for name in _OF_ARB}
SERIES |= ARITHMETIC | {"power": _power, "tanh": _tanh}


class Matrices:
    """The column g, and the matrices ∂g/∂x and ∂g/∂u, each as a list of sparse entries."""

    def __init__(self, graph: Graph, rates: Roots, jacobian: list[Entry], signals: int):
        """The columns of `jacobian` are the states, then the signals."""
        self._size = size = len(rates)
        self._shapes = {
            "g": (1, [(row, 0, place) for row, place in enumerate(rates)]),
            "dg/dx": (size, [entry for entry in jacobian if entry[1] < size]),
            "dg/du": (signals, [(i, j - size, place) for i, j, place in jacobian if j >= size]),
        }
        self._program = Program(graph, rates + [place for _, _, place in jacobian])
        self._constants = {p: arb_series([ball(u)]) for p, u in self._program.constants.items()}

    def along(self, path: list[arb_series], held: Series) -> Series:
        """The series of each node along a path, with the signals and slopes held constant."""
        values = self._constants | held | dict(enumerate(path))
        return self._program.evaluate(self._program.places, values, SERIES)

    def coefficients(self, name: str, values: Series, k: int) -> arb_mat:
        """The coefficients of tᵏ in one of the three. One that Arb has cut off would read as 0."""
        columns, entries = self._shapes[name]
        matrix = arb_mat(self._size, columns)
        for row, column, place in entries:
            require(k < values[place].prec, "a Taylor series is too short")
            matrix[row, column] = values[place][k]
        return matrix
