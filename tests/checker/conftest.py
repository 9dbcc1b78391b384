import pytest
from flint import ctx


@pytest.fixture(autouse=True)
def arb_settings():
    """Tests of the kernel set Arb's precision and order as they like."""
    saved, ctx.prec, ctx.cap = (ctx.prec, ctx.cap), 64, 5
    yield
    ctx.prec, ctx.cap = saved
