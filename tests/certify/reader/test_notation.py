import pytest

from certify.errors import ProblemError
from certify.model.expression import parse_expression
from certify.reader.notation import plain_notation

NAMES = {"x", "x2", "y", "θ", "l·l", "e1"}


@pytest.mark.parametrize(
    ("pasted", "clean"),
    [
        ("x²", "x^2"),
        ("−x² + x2", "-x^2 + x2"),
        ("x²³", "x^23"),
        ("x⁻¹·y", "x^-1*y"),
        ("(x + y)²", "(x + y)^2"),
        ("2^x²", "2^x^2"),
        ("x·y·θ", "x*y*θ"),
        ("x · y", "x * y"),
        ("2·x", "2*x"),
        ("x²·3", "x^2*3"),
        ("0.5·3", "0.5*3"),
        ("x·sin(θ)", "x*sin(θ)"),
        ("2.85×10⁻⁴", "2.85*10^-4"),
        ("2·10⁻³·5", "2*10^-3*5"),
        ("1e−3·5", "1e-3*5"),
        ("x ÷ y – 1", "x / y - 1"),
        ("2·π", "2*pi"),
        ("l·l + 1", "l·l + 1"),
        ("x\u00a0+\u2009y\n\t+ 1", "x + y + 1"),
    ],
)
def test_pasted_notation(pasted, clean):
    assert plain_notation(pasted, NAMES) == clean


@pytest.mark.parametrize(
    "pasted",
    ["x²5", "x².5", "x²e1", "x²y", "x²^3", "x² ³", "x¹·⁵", "sin²(x)", "9·81", "l·l·x", "x₂", "2π",
     "1\u200b0", "1\u202f000", "√x", "30°", "x⁻"],
)  # fmt: skip
def test_what_could_be_misread_is_refused(pasted):
    with pytest.raises(ProblemError):
        parse_expression(plain_notation(pasted, NAMES))


def test_a_name_that_is_also_a_product_is_refused():
    with pytest.raises(ProblemError, match="both a name and a product"):
        plain_notation("a·b", {"a", "b", "a·b"})
