"""A flow grows only by its lemmas."""

import pytest
from flint import arb, arb_mat

from checker.flow.affine import AffineMap
from checker.flow.chain import Flow
from checker.flow.expansion import Expansion
from checker.flow.field import Field
from checker.require import exact_box
from tests.support.flows import PLAIN, expanded, field, first_step, float_box, frame, stepped
from tests.support.numbers import exact, number


def test_a_flow_in_a_frame_starts_from_the_leaning_box():
    flow = Flow(exact((0, 2), (4, 4)), frame([1, 1], [0, 2]))
    assert float_box(flow.box).ravel() == pytest.approx([-2, 0, 2, 2], abs=1e-7)


@pytest.mark.parametrize("length", [0, -1])
def test_time_must_advance(length):
    for rate in ("1", "x^2"):
        with pytest.raises(ValueError, match="positive"):
            first_step({"x": rate}, [(0, 0)], length)


def test_an_expansion_serves_only_the_set_that_it_is_about():
    narrow, wide = Flow(exact((0, 0)), PLAIN), Flow(exact((0, 1)), PLAIN)
    expansion = expanded(narrow, field({"x": "x^2"}), "1/8")
    with pytest.raises(ValueError, match="another set"):
        wide.taylor(expansion, [arb(1)], ())


def test_a_lookalike_is_no_lemma():
    def twin(kind):
        return type("Twin", (kind,), {})

    flow, linear, bent = Flow(exact((0, 0)), PLAIN), field({"x": "1"}), field({"x": "x^2"})
    path = [flow.set.centre]
    attempts = [
        lambda: flow.affine(twin(AffineMap)(linear, number(1), ())),
        lambda: flow.taylor(twin(Expansion)(bent, flow.set, number(1), {}, path), [arb(1)], ()),
        lambda: AffineMap(twin(Field)(linear.variant, []), number(1), ()),
        lambda: Expansion(twin(Field)(bent.variant, []), flow.set, number(1), {}, path),
        lambda: Field(twin(type(bent.variant))(bent.variant.mode, {}, []), []),
    ]
    for attempt in attempts:
        with pytest.raises(TypeError):
            attempt()


@pytest.mark.parametrize("inexact", [0.5, arb(0.5)])
def test_only_fractions_are_taken_as_exact(inexact):
    flow = first_step({"x": "1"}, [(0, 0)], 1)
    attempts = [
        lambda: Flow([(inexact, inexact)], PLAIN),
        lambda: AffineMap(flow.last.field, inexact, ()),
        lambda: flow.barred(0, inexact, number(0)),
        lambda: flow.barred(0, number(0), inexact),
        lambda: flow.fenced([(-9, inexact)]),
        lambda: exact_box([(inexact, 9)]),
    ]
    for attempt in attempts:
        with pytest.raises(TypeError):
            attempt()


def test_a_lemma_leaves_the_flow_that_it_was_given():
    flow = first_step({"x": "1/3"}, [(0, 1)], 1)
    before = flow.box, flow.set, flow.last
    exact_flow = flow.barred(0, number(9), number(-9))
    exact_flow.boxed(0).reduced(()).defined()
    assert (flow.box, flow.set, flow.last) == before
    assert (exact_flow.last.sweep, exact_flow.box) == (exact((0, "4/3")), exact(("1/3", "4/3")))


def test_a_fence_cuts_the_step_and_its_end_only_if_it_is_one():
    flow = first_step({"x": "x*(1 - x)"}, [(0, 1)], "1/8")
    fenced = flow.fenced(exact((0, 1)))
    assert (fenced.last.sweep, fenced.box) == (exact((0, 1)), exact((0, 1)))
    assert float_box([(fenced.boxed(0).set.hull[0, 0].upper(),) * 2])[0, 0] == pytest.approx(1)
    with pytest.raises(ValueError, match="outside the fence"):
        flow.fenced(exact((0, "0.99")))


def test_the_next_step_starts_from_the_exact_box():
    first = first_step({"x": "1/3"}, [(0, 1)], 1).barred(0, number(9), number(-9))
    second = stepped(first, first.last.field, 1)
    assert (second.last.before, second.last.previous) == (first.box, first.last)


@pytest.mark.parametrize("rate", ["1 - sqrt(x)", "1 - x^0.5", "2 - acos(1 - x)"])
def test_a_start_on_the_edge_of_a_domain_is_defined_once_a_barrier_holds_it(rate):
    flow = first_step({"x": rate}, [(0, "1/4")], "1/16", with_curves=True)
    assert not flow.last.is_defined
    assert flow.barred(0, number(0), number(0)).defined().last.is_defined


def test_a_step_that_passes_the_edge_of_a_domain_is_not_defined():
    flow = first_step({"x": "-1 - sqrt(x)"}, [(0, "1/4")], "1/16", with_curves=True)
    with pytest.raises(ArithmeticError, match="sqrt of"):
        flow.barred(0, number(0), number(0)).defined()


def test_an_axis_is_a_plain_integer():
    flow = first_step({"x": "1"}, [(0, 0)], 1)
    with pytest.raises(TypeError):
        flow.barred(False, number(0), number(0))
    with pytest.raises(TypeError):
        flow.boxed(False)


def test_an_expansion_takes_only_fractions():
    flow, own = Flow(exact((0, 1)), PLAIN), field({"x": "abs(x)"})
    (term,) = own.terms
    for length, value in [(0.5, number(0)), (number(1), 0.5)]:
        values = dict.fromkeys([term.signal, term.slope], value)
        with pytest.raises(TypeError):
            Expansion(own, flow.set, length, values, [flow.set.centre])


def test_a_path_has_an_entry_for_each_state():
    flow = Flow(exact((0, 1)), PLAIN)
    with pytest.raises(ValueError, match="longer"):
        Expansion(field({"x": "x^2"}), flow.set, number(1), {}, [arb_mat(2, 1)])


def test_the_degree_of_a_path_is_not_taken_from_its_own_word():
    class Short(list):
        def __len__(self):
            return 1

    flow, own = Flow(exact((0, 0)), PLAIN), field({"x": "0*x^2"})
    path = Short([flow.set.centre, flow.set.centre + 5])
    ((low, high),) = flow.taylor(Expansion(own, flow.set, number(1), {}, path), [arb(99)], ()).box
    assert low <= 0 <= high


def test_a_lookalike_cannot_derive_a_flow():
    class Lookalike(Flow):
        def __copy__(self):
            return Flow(exact((0, 0)), PLAIN)

    with pytest.raises(TypeError):
        Lookalike(exact((5, 5)), PLAIN).reduced(())
