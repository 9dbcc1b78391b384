import random

from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from certify.flow.reduction import reduce_columns


def support(rows, errors, direction):
    """How far the zonotope reaches in a direction."""
    columns = zip(*rows, strict=True)
    reach = [sum(d * x for d, x in zip(direction, column, strict=True)) for column in columns]
    reach += [d * error for d, error in zip(direction, errors, strict=True)]
    return sum(abs(float(x)) + float(x.rad()) for x in reach)


@given(st.integers(1, 4), st.integers(1, 20), st.integers(0, 8), st.integers(0, 10**6))
def test_a_reduced_set_holds_the_original(n, width, keep, seed):
    chance = random.Random(seed)
    scales = [chance.choice([0, 1e-9, 1, 1, 1e9]) for _ in range(n)]
    rows = [[arb(s * chance.gauss(0, 1)) for _ in range(width + 2)] for s in scales]
    errors = [arb(s * chance.random()) for s in scales]
    fewer, more = reduce_columns(rows, errors, 2, keep)
    assert [row[:2] for row in fewer] == [row[:2] for row in rows]
    assert len(fewer[0]) <= 2 + max(keep, 1)
    for _ in range(20):
        direction = [chance.gauss(0, 1) / (s or 1) for s in scales]
        assert support(fewer, more, direction) >= support(rows, errors, direction) * (1 - 1e-12)


def test_parallel_columns_merge_without_loss():
    rows = [[arb(k) for k in (1, -2, 3)], [arb(k) for k in (2, -4, 6)]]
    fewer, errors = reduce_columns(rows, [arb(0)] * 2, 0, 1)
    assert support(fewer, errors, (2, -1)) < 1e-12
