"""Decides identities that follow from + - * and / alone, exactly."""

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from checker.equations.graph import ARITHMETIC, Graph
from checker.steering import limits, sizes

_RATIONAL = ("number", "power", *ARITHMETIC)  # a "power" has an integer exponent


def constant_value(graph: Graph, root: int) -> fmpq | None:
    """The rational number that a node equals wherever it is defined, or None if none is shown.

    Each node that is not arithmetic, such as π, a state or an exp, becomes a symbol. The root is
    then a quotient of polynomials. If that is a constant, it is so whatever the symbols stand for.
    """
    places = graph.beneath([root])
    symbols = [place for place in places if graph.nodes[place].operation not in _RATIONAL]
    if len(symbols) > limits.TERMS:
        return None
    context = fmpq_mpoly_ctx.get(("n", len(symbols)))
    one = context.constant(1)
    # For each node, its numerator and its denominator.
    quotients = {place: (context.gen(index), one) for index, place in enumerate(symbols)}
    try:
        for place in places:
            operation, operands, data = graph.nodes[place]
            parts = [part for operand in operands for part in quotients[operand]]
            if operation == "number":
                quotients[place] = one * graph.numbers[place], one
            elif operation == "power":
                (exponent,) = data
                top, bottom = (_product(one, *[part] * abs(exponent)) for part in parts)
                quotients[place] = (top, bottom) if exponent > 0 else (bottom, top)
            elif operation in ARITHMETIC:
                a, b, c, d = parts  # the operands are a/b and c/d
                if operation == "*":
                    top = _product(a, c)
                else:  # a·d ± c·b
                    top = ARITHMETIC[operation](_product(a, d), _product(c, b))
                quotients[place] = top, _product(b, d)
        top, bottom = quotients[root]
        value, remainder = divmod(top, bottom)
    except ArithmeticError:  # too large, or a division by the polynomial 0
        return None
    return value.leading_coefficient() if remainder.is_zero() and value.is_constant() else None


def _product(result: fmpq_mpoly, *factors: fmpq_mpoly) -> fmpq_mpoly:
    """The product of polynomials. An OverflowError if it grows past the limits."""
    for factor in factors:
        sizes.of_product(result, factor)
        result *= factor
    return result
