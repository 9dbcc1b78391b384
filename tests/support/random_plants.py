"""Hypothesis strategies for plants with random expression trees."""

import functools
from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st

from tests.support.plants import plant

_NUMBERS = st.sampled_from(["1", "2", "0.5", "0.3", "1.7", "(-1)", "(-0.6)", "pi/4"])
_ONE_ARGUMENT = [
    *(f"{name}({{}})" for name in ("sin", "cos", "atan", "tanh", "abs", "sqrt", "log", "tan")),
    *(f"{name}(({{}})/2)" for name in ("exp", "sinh", "cosh", "asin", "acos")),
    *("({})^2", "({})^3", "({})^4/4", "-({})", "(3 + {})^-2", "(3 + {})^1.5", "1.5^({})"),
    *("sqrt(abs({}))", "sqrt(({})^2 + 0.1)", "log(1 + abs({}))", "1/(1 + ({})^2)", "asin(sin({}))"),
]
_TWO_ARGUMENTS = [
    *("({} + {})", "({} - {})", "({})*({})", "({})*({})", "min({}, {})", "max({}, {})"),
    *("({})/(2 + cos({}))", "({})/(3 + {})", "(2 + sin({}))^({})"),
]


class Case(NamedTuple):
    period: str
    modes: dict
    start: tuple
    pattern: tuple

    @property
    def problem(self):
        return plant(
            self.period,
            {},
            states=list(self.modes["a"]),
            modes=self.modes,
            parameters={"p": ["0.8", "1.1"]},
            disturbances={"d": ["-0.2", "0.2"], "e": ["0.3", "0.9"]},
        )


def trees(names):
    return st.recursive(
        st.sampled_from(names) | st.sampled_from(names) | _NUMBERS,
        lambda inner: (
            st.builds(str.format, st.sampled_from(_ONE_ARGUMENT), inner)
            | st.builds(str.format, st.sampled_from(_TWO_ARGUMENTS), inner, inner)
        ),
        max_leaves=4,
    )


def sums(names):
    """Affine expressions, some of them stiff or quick to turn."""
    weights = st.sampled_from(["1", "-1", "0.3", "-2.5", "4", "-12"])
    terms = st.builds("{}*{}".format, weights, st.sampled_from([*names, "1"]))
    return st.lists(terms, min_size=1, max_size=4).map(" + ".join)


@functools.cache
def _derivatives(expressions, states, others):
    """A strategy takes longer to make than to draw from, so each is made once."""
    names = states * 2 + others
    return expressions(names) | st.builds("{} + {}".format, expressions(names), sums(states))


@st.composite
def cases(draw, expressions=trees):
    states = ("x", "y", "z")[: draw(st.sampled_from([1, 2, 2, 2, 3]))]
    others = draw(st.sampled_from([(), ("d",), ("p",), ("d", "e"), ("d", "e", "p")]))
    derivative = _derivatives(expressions, states, others)
    modes = {mode: {state: draw(derivative) for state in states} for mode in "ab"}
    start = []
    for _ in states:
        low = Fraction(draw(st.integers(-15, 15)), 10)
        start.append((low, low + Fraction(draw(st.sampled_from(["0", "0.01", "0.2", "0.2", "1"])))))
    pattern = draw(st.lists(st.sampled_from("ab"), min_size=1, max_size=4))
    return Case(draw(st.sampled_from(["0.05", "0.2", "1/3"])), modes, tuple(start), tuple(pattern))
