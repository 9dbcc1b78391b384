"""Decides identities that follow from + - * and / alone, exactly."""

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from checker import limits
from checker.equations.graph import ARITHMETIC, Graph


def constant_value(graph: Graph, root: int) -> fmpq | None:
    """The rational number that a node equals wherever it is defined, or None if none is shown.

    Each node that is not arithmetic, such as π, a state or an exp, becomes a symbol. The root is
    then a quotient of polynomials. If that is a constant, it is so whatever the symbols stand for.
    """
    places = graph.beneath([root])
    symbols = [
        p for p in places if graph.nodes[p].operation not in ("number", "power", *ARITHMETIC)
    ]
    if len(symbols) > limits.TERMS:
        return None
    context = fmpq_mpoly_ctx.get(("n", len(symbols)))
    one = context.constant(1)
    tops = dict(zip(symbols, context.gens(), strict=True))
    bottoms = dict.fromkeys(places, one)
    try:
        for place in places:
            operation, operands, data = graph.nodes[place]
            if operation == "number":
                tops[place] = one * graph.numbers[place]
            elif operation == "power":
                top, bottom = tops[operands[0]], bottoms[operands[0]]
                if data[0] < 0:
                    top, bottom = bottom, top
                tops[place] = _product(one, *[top] * abs(data[0]))
                bottoms[place] = _product(one, *[bottom] * abs(data[0]))
            elif operation in ARITHMETIC:
                a, c = (tops[operand] for operand in operands)
                b, d = (bottoms[operand] for operand in operands)
                if operation == "*":  # a/b times c/d
                    tops[place] = _product(a, c)
                else:
                    tops[place] = ARITHMETIC[operation](_product(a, d), _product(c, b))
                bottoms[place] = _product(b, d)
        value, remainder = divmod(tops[root], bottoms[root])
    except ArithmeticError:
        return None
    return value.leading_coefficient() if remainder.is_zero() and value.is_constant() else None


def _product(result: fmpq_mpoly, *factors: fmpq_mpoly) -> fmpq_mpoly:
    """The product of polynomials. An OverflowError if it grows past the limits."""
    for factor in factors:
        result *= factor
        bits = sum(coefficient.height_bits() for coefficient in result.coeffs())
        if len(result) > limits.TERMS or bits > limits.CONSTANT_BITS:
            raise OverflowError
    return result
