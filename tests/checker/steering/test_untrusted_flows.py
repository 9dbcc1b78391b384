"""Whatever steers the enclosures, no forged file is verified."""

import json
import random
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from flint import arb, ctx, fmpq

import checker
from checker.claims.case import Case
from checker.flow.affine import AffineMap
from checker.flow.chain import Flow
from checker.flow.claim import Ledger, Split
from checker.flow.curves import Curve, Strip
from checker.flow.expansion import Expansion
from checker.flow.field import Field
from checker.flow.variant import Variant
from checker.sets.fault import Fault
from checker.steering import batches, enclosures
from checker.steering.paths import centre_path
from tests.support.flows import PLAIN, field_of, stepped
from tests.support.judging import one_cell
from tests.support.trespass import trespasses

TESTS = Path(__file__).parents[2]
FORGED = sorted(TESTS.glob("conformance*/forged/*.json"))
TRUE = TESTS / "conformance" / "valid" / "thermostat.json"
ANYTHING = (ArithmeticError, ValueError, TypeError, LookupError, AttributeError)
TRIES = 12  # for each claim
MOST_CLAIMS = 3  # from each end of a task, since the largest files have hundreds


class Random:
    """Calls the lemmas with any arguments, but keeps the account of time, so that flows fit."""

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def fraction(self):
        return fmpq(self.rng.randint(-8, 8), self.rng.choice([1, 3, 1000]))

    def field(self, mode):
        places = range(len(mode.graph.nodes))
        formula = self.rng.choice(["0", "n0", "n0 - n0"])
        parameters = list(mode.parameters.values())
        variant = Variant(mode, {self.rng.choice(places): formula}, parameters)
        curves = []

        def pieces(span, _):
            return [Strip(curves[0], span, self.rng.choice([None, self.fraction()]))]

        with suppress(*ANYTHING):
            if self.rng.random() < 0.3:
                curves.append(Curve(variant, *self.rng.choices(places, k=2), pieces))
        return Field(variant, curves)

    def step(self, flow, field, length):
        kept = self.rng.sample(range(4), 2)
        if field.is_affine and self.rng.random() < 0.7:
            flow = flow.affine(AffineMap(field, length, kept))
        else:
            held = {place: self.fraction() / 100 for place in range(len(field.g.nodes))}
            path = centre_path(field, flow.set.centre, length, held)
            path[-1] *= self.rng.choice([1, 0, -3])
            guess = [arb(self.rng.choice([1e-3, 0.03, 1]))] * len(flow.box)
            flow = flow.taylor(Expansion(field, flow.set, length, held, path), guess, kept)
        axis = self.rng.randrange(-1, len(flow.box))
        for lemma in [
            lambda f: f.barred(axis, self.fraction(), self.fraction()),
            lambda f: f.fenced([sorted([self.fraction(), self.fraction()]) for _ in f.box]),
            lambda f: f.boxed(axis),
            lambda f: f.reduced(kept),
        ]:
            with suppress(*ANYTHING):
                flow = lemma(flow) if self.rng.random() < 0.3 else flow
        return flow.defined()

    def plan(self, ledger, claim, start):
        ctx.prec, ctx.cap = self.rng.choice([8, 30, 64]), self.rng.randint(2, 6)
        if self.rng.random() < 0.2:
            axis, halves = self.rng.randrange(len(start)), [self.plan(ledger, claim, start)] * 2
            return Split(axis, self.fraction(), *halves)
        flow = Flow(start, claim.frame)
        for label, boxes in zip(claim.pattern, claim.tube, strict=True):
            field, count = self.field(ledger.plant.modes[label]), self.rng.choice([1, 4])
            for _ in range(count * len(boxes)):
                flow = self.step(flow, field, ledger.plant.period / len(boxes) / count)
        return flow

    def plans(self, ledger, claim, start):
        return [lambda: self.plan(ledger, claim, start)] * TRIES


class Hostile:
    """Proves something easier than the claim, and offers that."""

    def plans(self, ledger, claim, start):
        def follow(
            start=start, change=lambda mode: mode, share=1, finish=Flow.defined, framed=True
        ):
            flow = Flow(start, claim.frame if framed else PLAIN)
            for label, boxes in zip(claim.pattern, claim.tube, strict=True):
                field = field_of(change(ledger.plant.modes[label]))
                for _ in range(8 * len(boxes)):
                    length = ledger.plant.period / len(boxes) / 8 * share
                    flow = finish(stepped(flow, field, str(length)))
            return flow

        def calm(mode):
            middles = {p: ((a + b) / 2,) * 2 for p, (a, b) in mode.disturbances.items()}
            return replace(mode, disturbances=middles)

        def still(mode):
            return replace(mode, rates=[mode.graph.number(fmpq(0))] * len(mode.rates))

        def fenced(flow):
            return flow.fenced([*claim.post, *ledger.plant.parameters]).defined()

        centre = [((low + high) / 2,) * 2 for low, high in start]
        inverted = [(high + 1, low - 1) for low, high in start]
        return [
            lambda: follow(centre),
            lambda: follow(inverted),
            lambda: follow(change=calm),
            lambda: follow(change=still),
            lambda: follow(share=fmpq(1, 1000)),
            lambda: follow(share=-1),
            lambda: follow(finish=lambda flow: flow),
            lambda: follow(finish=fenced),
            lambda: follow(framed=False),
            lambda: Flow(start, claim.frame),
            lambda: Split(0, centre[0][0], follow(centre), follow(centre)),
            lambda: Split(-1, centre[-1][0], follow(), None),
            lambda: True,
        ]


def steered_by(steering, monkeypatch):
    """The steering tries the claims that an honest one fails on, and then says that all is well."""
    honest = enclosures.prove

    def prove(ledger, terms):
        numbers = list(ledger.claims)
        for number in {*numbers[:MOST_CLAIMS], *numbers[-MOST_CLAIMS:]}:
            claim = ledger.claims[number]
            for plan in steering.plans(ledger, claim, [*claim.starts[0], *ledger.plant.parameters]):
                with suppress(*ANYTHING):
                    ledger.offer(number, plan())
        if len(numbers) > 2 * MOST_CLAIMS:
            honest(ledger, terms)
        return []

    monkeypatch.setattr(enclosures, "prove", prove)


@pytest.mark.parametrize("steering", [lambda: Random(0), Hostile], ids=["random", "hostile"])
@pytest.mark.parametrize("path", FORGED, ids=lambda path: path.stem)
def test_a_forged_file_fails_its_claim_under_any_steering(monkeypatch, path, steering):
    steered_by(steering(), monkeypatch)
    assert path.stem.split("--")[0] in {f.claim for f in checker.check_file(path).failures}


def test_the_random_steering_is_good_enough_to_prove_what_is_true(monkeypatch):
    steered_by(Random(0), monkeypatch)
    assert checker.check_file(TRUE).verdict == "VERIFIED"


@pytest.mark.parametrize(
    "plan",
    [
        list,
        lambda: [[0]],
        lambda: [[0, 0], [0]],
        lambda: [[0], [-2]],
        lambda: [[7]],
        lambda: 1 / 0,
    ],
)
def test_a_claim_that_is_in_no_task_is_not_confirmed(monkeypatch, plan):
    monkeypatch.setattr(batches, "plan", lambda *_: plan())
    assert checker.check_file(TRUE).verdict == "REJECTED"


@pytest.mark.parametrize(
    "excuses", [[], None, True, [(0, Fault(False, "VERIFIED"))], [(0, None)], [(9, 9)]]
)
def test_what_steering_says_confirms_nothing(monkeypatch, excuses):
    monkeypatch.setattr(enclosures, "prove", lambda *_: excuses)
    assert checker.check_file(TRUE).verdict == "REJECTED"


@pytest.mark.parametrize(
    "path", sorted(Path(enclosures.__file__).parent.glob("*.py")), ids=lambda p: p.stem
)
def test_steering_reaches_the_kernel_only_by_calls(path):
    """Python cannot hide a value's insides. This rule is what keeps steering out of them."""
    assert trespasses(path.read_text()) == []


@pytest.mark.parametrize(
    "body",
    [
        "case.parts.clear()",
        "ledger.claims.update({})",
        "flow.__init__(box, frame)",
        "Flow.__init__(flow, box, frame)",
        "flow.box = box",
        "flow.set.axes[0, 0] = 0",
        "del flow.box[0]",
        "box[0] = 0",
        "box += [0]",
        "flow.start().axes[0, 0] *= 0",
        "axes = flow.set.axes; axes[0, 0] = 0",
        "own, axes = [], flow.set.axes; again = axes; again[0, 0] = 0",
        "[corner.pop() for corner in flow.corners]",
        "self.box = box; self.box.pop()",
        "list.clear(box)",
        "ledger._confirmed",
        "setattr(flow, 'box', box)",
    ],
)
def test_the_rule_sees_a_change_to_what_was_shown(body):
    assert trespasses(f"def steer(self, case, ledger, flow, box, frame): {body}")


@pytest.mark.parametrize(
    "body",
    ["super().__init__()", "own = list(box); own[0] = 0", "self.own, x = [], box; self.own.pop()"],
)
def test_the_rule_lets_steering_change_its_own_values(body):
    assert trespasses(f"def steer(self, box): {body}") == []


@pytest.mark.parametrize(
    "change",
    [
        lambda case: case.parts.clear(),
        lambda case: case.finals.clear(),
        lambda case: case.parts_of["go"].clear(),
        lambda case: case.zone("A").patches.clear(),
        lambda case: case.parts[0].tube.clear(),
        lambda case: case.parts[0].tube[0].clear(),
        lambda case: case.parts[0].starts.clear(),
        lambda case: case.parts[0].starts[0].clear(),
        lambda case: case.parts[0].post.clear(),
        lambda case: Ledger(None, {0: case.parts[0]}).claims.update({}),
    ],
)
def test_the_claims_that_steering_is_shown_cannot_be_changed(change):
    case = Case(json.dumps(one_cell({"x": "0"}, [(0, 1)], 1)).encode())
    with pytest.raises(AttributeError, match=r"'(tuple|mappingproxy)' object has no attribute"):
        change(case)
