from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from synth.report.spelling import at_least, at_most, outward

NUMBERS = st.builds(lambda x, n: x * Fraction(10) ** n, st.fractions(), st.integers(-400, 400))


@given(NUMBERS, NUMBERS)
def test_rounding_keeps_a_bound_true(one, other):
    below, above = (
        Fraction(text(one).replace("−", "-").replace(",", "")) for text in (at_least, at_most)
    )
    assert below <= one <= above and above - below <= abs(one) / 50
    for low, high in (sorted([one, other]), (one, one)):
        start, end = outward((low, high))
        assert start <= low and high <= end


def test_a_short_number_stays_exact():
    assert [at_most(Fraction(text)) for text in ("12345", "5e-6", "1/3")] == [
        "12,345",
        "0.000005",
        "0.334",
    ]
