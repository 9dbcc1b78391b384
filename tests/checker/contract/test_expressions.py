"""What `sign`, powers of zero and the claim `periodic` mean."""

import pytest

from tests.support.drafts import failed, hop

CLOSE = (-0.05, 0.05)


def drift(rate, post=None, **problem):
    """The claims that fail when y has this rate, while x rests at 0."""
    post = post and [(-1, 1), post]
    return failed(hop({"x": "0", "y": rate}, [(0, 0), (0, 0)], post, **problem))


def sliding(rate, post):
    """As `drift`, but x is a disturbance that stays at 0, which is far quicker to reject."""
    known = {"disturbances": {"x": (0, 0)}, "definitions": {"same": "x"}}
    return failed(hop({"y": rate}, [(0, 0)], [post], **known))


@pytest.mark.parametrize("other", ["x", "(x)", "same"])
def test_calls_with_one_tree_share_their_value(other):
    gap = f"sign(x) - sign({other})"
    assert drift(gap, CLOSE, definitions={"same": "x"}) == set()
    assert sliding(gap, CLOSE) == set()


@pytest.mark.parametrize(
    ("one", "other"),
    [
        *(("x", other) for other in ("1*x", "x + 0", "--x", "x^1", "x/1", "2*x", "0*x")),
        ("x + 2*x", "2*x + x"),
        ("2*x", "x*2"),
        ("(1 + 1)*x", "2*x"),
        ("x - 0", "x + -0"),
        ("min(x, 1)", "min(1, x)"),
        ("x*x", "x^2"),
        ("x/(1 + x)", "1 - 1/(1 + x)"),
        ("exp(x)/(1 + exp(x)) - 0.5", "1/(1 + exp(-x)) - 0.5"),
    ],
)
def test_calls_with_other_trees_do_not(one, other):
    gap = f"sign({one}) - sign({other})"
    assert drift(gap, (-2.1, 2.1)) == set()
    assert sliding(gap, (-2.1, 1.999999)) == {"enclosure"}


@pytest.mark.parametrize(
    ("rate", "low", "high"),
    [
        ("sign(x)", -1, 1),
        ("sign(0)", -1, 1),
        ("sign(x - x)", -1, 1),
        ("sign(abs(x))", -1, 1),
        ("sign(0.1 + 0.2 - 0.3)", -1, 1),
        ("sign(sin(pi))", -1, 1),
        ("sign(x)^2", 0, 1),
        ("abs(sign(x))", 0, 1),
        ("sign(sign(x))", -1, 1),
        ("cos(pi*sign(x))", -1, 1),
        ("2^sign(x)", 0.5, 2),
        ("sqrt(1 + sign(x))^2", 0, 2),
    ],
)
def test_at_zero_sign_takes_every_value_between(rate, low, high):
    assert drift(rate, (low - 0.1, high + 0.1)) == set()
    assert sliding(rate, (low + 1e-9, high + 0.1)) == {"enclosure"}
    assert sliding(rate, (low - 0.1, high - 1e-9)) == {"enclosure"}


@pytest.mark.parametrize(
    "rate",
    [
        *("1/sign(x)", "0*log(1 + sign(x))", "sqrt(sign(x))", "tan(2*sign(x))", "sign(1/x)"),
        *("x^-0.5", "x^-1", "0^-0.5", "(x - 1e-30)^0.5", "0*(x - 1)^1.5", "(1/x)^0"),
        *("x^(1 + y)", "x^p", "x^(2 + sign(1))", "x^(0.5 + 0*y)", "x^sin(pi)", "x^(3 - pi)"),
        *("(-1)^(2*sign(1))", "(x - 8)^(1/3)"),
    ],
)
def test_an_undefined_rate(rate):
    assert drift(rate, parameters={"p": (1, 2)}) == {"enclosure"}


@pytest.mark.parametrize(
    "rate",
    ["x^0.5", "x^(1/3)", "x^pi", "x^sqrt(2)", "x^half", "0^1.5", "x^0 - 1", "(x^2)^0.25", "x^1e-9"],
)
def test_a_constant_power_of_zero(rate):
    assert drift(rate, CLOSE, definitions={"half": "1/2"}) == set()


def test_in_format_1_a_real_power_needs_a_positive_base():
    document = hop({"x": "x^1.5"}, [(0, 0.1)])
    go, _ = document["stages"]
    (only,) = go["cells"][0].pop("parts")
    go["region"] = [only["from"]]
    go["cells"][0] |= {"box": only.pop("from")} | only
    del document["initial"]
    assert failed(document) == set()
    assert failed(document | {"format": "switchcert/1"}) == {"enclosure"}


@pytest.mark.parametrize(
    "rate",
    ["0.2 - sign(v)", "d - sign(v)", "-v - 2*sign(v)", "0.3 - sign(2*v)", "sign(-v)", "-sign(v)/m"],
)
def test_friction_brings_a_mass_to_rest(rate):
    unknown = {"disturbances": {"d": (-0.3, 0.3)}, "parameters": {"m": (0.9, 1.1)}}
    assert failed(hop({"v": rate}, [(-0.2, 0.5)], [(-0.02, 0.02)], **unknown)) == set()


def test_a_mass_that_sticks_stops_moving():
    dynamics, origin = {"v": "-sign(v)", "x": "v"}, [(0.4, 0.5), (0, 0.1)]
    assert failed(hop(dynamics, origin, [(-0.02, 0.02), (0.07, 0.235)])) == set()


def test_a_force_above_the_friction_breaks_loose():
    dynamics = {"s": "1", "v": "2*s - sign(v)"}
    assert failed(hop(dynamics, [(0, 0)] * 2, [(0, 2), (0.23, 0.27)])) == set()


def turning(rate, low="-pi", high="pi", **problem):
    document = hop({"a": "0", "y": rate}, [(0.1, 0.2), (0, 0.1)], [(0, 1), (-99, 99)], **problem)
    document["problem"]["periodic"] = {"a": (low, high)}
    document["problem"]["definitions"] = {"two": "2", "half": "a/2", "turn": "2*pi", "w": "sin(a)"}
    return failed(document)


@pytest.mark.parametrize(
    "case",
    [
        *((rate,) for rate in ("sin(a)", "cos(-a)", "tan(a)", "sin(a*3)", "sin(two*a)", "w^2")),
        *((rate,) for rate in ("sin(2*half)", "cos(y - a)", "cos(a + y^2 + 1)", "sign(sin(a))")),
        *((rate,) for rate in ("sin(2*(a + y))", "sin(a/0.5)", "sin(-(1 - a))", "sin(0*a)")),
        ("sin(a)", "0", "turn"),
        ("sin(a)", "1 - pi", "1 + pi"),
        ("sin(a)", "-pi/2", "3*pi/2"),
        ("sin(2*a)", "0", "pi"),
        ("sin(half)", "0", "4*pi"),
        ("sin(2*pi*a)", "0", "1"),
        ("cos(a*pi/180)", "-180", "180"),
        ("cos(turn*a/24)", "0", "24"),
        ("cos(a/(12/pi))", "0", "24"),
        ("sin(a/pi)", "0", "2*pi^2"),
        ("1", "0", "sqrt(2)"),
    ],
    ids=str,
)
def test_periodic_rates(case):
    assert turning(*case) == set()


@pytest.mark.parametrize(
    "case",
    [
        *((rate,) for rate in ("a", "sin(half)", "sin(1.5*a)", "sin(a^2)", "sin(a*y)", "a*w")),
        *((rate,) for rate in ("sin(pi*a)", "sin(abs(a))", "sinh(a)", "atan(a)", "sign(a)")),
        *((rate,) for rate in ("sin(a + half)", "sin(a + sin(half))", "sin(a/(1 + y^2))")),
        *((rate,) for rate in ("sin(1/a)", "tan(half)", "sin(a*(1 + 1e-60))", "sin(2^a)")),
        ("sin(a)", "0", "pi"),
        ("sin(a)", "0", "2*pi + 1e-60"),
        ("sin(a)", "0", "6.283185307179586476925286766559"),
        ("sin(a)", "0", "2*pi^2"),
        ("sin(a)", "0", "2"),
        ("sin(a/pi)", "0", "2"),
    ],
    ids=str,
)
def test_rates_that_are_not_periodic(case):
    assert turning(*case) == {"periodic"}


@pytest.mark.parametrize(
    "problem",
    [
        {"parameters": {"u": (1, 2)}},
        {"disturbances": {"u": (1, 2)}},
        {"modes": {"m": {"u": "1"}, "unused": {"u": "1/2"}}},
        {"modes": {"m": {"u": "1"}, "unused": {"u": "1", "a": "a"}}},
    ],
    ids=str,
)
def test_every_mode_and_every_value_must_be_periodic(problem):
    assert turning("sin(u*a)", **problem) == {"periodic"}


def test_a_rate_that_every_mode_replaces_does_not_count():
    assert turning("a", modes={"m": {"y": "sin(a)"}}) == set()
