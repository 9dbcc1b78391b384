"""The `periodic` claim: no derivative changes when a state moves by a whole turn.

It is decided on symbols, never on approximations. A constant is a quotient of two polynomials in
π, and an identity between those holds whatever π is.
"""

from flint import fmpq_poly

from checker import limits
from checker.equations.graph import ARITHMETIC, Graph
from checker.equations.system import Equations, Mode

_Quotient = tuple[fmpq_poly, fmpq_poly]
_ONE = fmpq_poly([1])
_PI = fmpq_poly([0, 1])
_NO_CHANGE = fmpq_poly([]), _ONE


def aperiodic_modes(equations: Equations, axis: int, low: str, high: str) -> list[str]:
    """The modes that are not confirmed to be periodic in a state with this range."""
    graph, (first, last) = equations.of_states([low, high], [])
    difference = graph.apply("-", last, first)
    turn = _constants(graph).get(difference)
    return [label for label, mode in equations.modes.items() if not _is_periodic(mode, axis, turn)]


def _is_periodic(mode: Mode, axis: int, turn: _Quotient | None) -> bool:
    """True only if adding `turn` to a state changes neither the rates nor their domain.

    By induction over the nodes, each changes by a known constant. A sum or a constant multiple
    passes a change on, and sin, cos and tan absorb a whole multiple of 2π. Any other operation
    must have operands that do not change.
    """
    constants = _constants(mode.graph)
    changes: dict[int, _Quotient | None] = {axis: turn}  # None: unknown. Left out: no change
    for place in mode.graph.beneath(mode.rates):
        operation, operands, _ = mode.graph.nodes[place]
        if not any(operand in changes for operand in operands):
            continue
        # In a product, a factor that does not change must be a known constant.
        if operation == "*" and not all(operand in changes for operand in operands):
            parts = [changes.get(operand, constants.get(operand)) for operand in operands]
            changes[place] = _combined("*", *parts)
        elif operation in ("+", "-"):
            parts = [changes.get(operand, _NO_CHANGE) for operand in operands]
            changes[place] = _combined(operation, *parts)
        elif operation not in ("sin", "cos", "tan") or not _is_whole_turns(changes[operands[0]]):
            return False
    return not any(rate in changes for rate in mode.rates)


def _is_whole_turns(angle: _Quotient | None) -> bool:
    """Whether an angle is known, and is an integer times 2π."""
    if angle is None or angle[1].is_zero():
        return False
    turns, remainder = divmod(angle[0], 2 * _PI * angle[1])
    return remainder.is_zero() and turns.degree() <= 0 and turns[0].q == 1


def _constants(graph: Graph) -> dict[int, _Quotient | None]:
    """The value of each node that arithmetic gives from numbers and π, unless it is too long."""
    values: dict[int, _Quotient | None] = {}
    for place, (operation, operands, data) in enumerate(graph.nodes):
        parts = [values.get(operand) for operand in operands]
        if operation == "number":
            values[place] = _ONE * graph.numbers[place], _ONE
        elif operation == "pi":
            values[place] = _PI, _ONE
        elif operation in ARITHMETIC:
            values[place] = _combined(operation, *parts)
        elif operation == "power" and parts[0] and _fits(parts[0], data[0]):
            top, bottom = parts[0] if data[0] >= 0 else reversed(parts[0])
            values[place] = top ** abs(data[0]), bottom ** abs(data[0])
    return values


def _combined(
    operation: str, first: _Quotient | None, second: _Quotient | None
) -> _Quotient | None:
    """The sum, difference or product of a/b and c/d, or None if either is unknown or too long."""
    if not (first and second and _fits(first + second, 1)):
        return None
    (a, b), (c, d) = first, second
    if operation == "*":
        return a * c, b * d
    return ARITHMETIC[operation](a * d, c * b), b * d


def _fits(polynomials: tuple[fmpq_poly, ...], exponent: int) -> bool:
    """Whether a power of these is short enough to be worked out."""
    bits = sum(1 + c.height_bits() for polynomial in polynomials for c in polynomial.coeffs())
    return bits * exponent**2 <= limits.CONSTANT_BITS
