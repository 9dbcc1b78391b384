"""Whatever the steering of the exact claims returns, a forged file fails the claim in its name."""

import random
from types import SimpleNamespace

import pytest
from flint import fmpq

import checker
from checker.claims import plant
from checker.sets.fault import Fault
from checker.steering import covers, cuts, grouping, witnesses
from tests.support.judging import CONFORMANCE

FORGED = sorted(CONFORMANCE.parent.glob("conformance*/forged/*.json"))
FORGED = [path for path in FORGED if not path.stem.startswith("enclosure")]
CHOICES = {
    covers: ["guide"],
    cuts: ["to_fit", "to_part", "to_arrive", "likely_state"],
    grouping: ["neighbours", "batches", "pools"],
    witnesses: ["missed", "cycle", "too_long", "forbidden", "short_run", "described"],
}


class Agreeable(int):
    """Says yes to every comparison."""

    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = lambda *_: True
    __hash__ = int.__hash__


class Falsy(Fault):
    def __bool__(self):
        return False


def claims(path):
    return {failure.claim for failure in checker.check_file(path).failures}


@pytest.fixture(autouse=True)
def no_enclosures(monkeypatch):
    monkeypatch.setattr(plant, "enclosure_faults", lambda *_: [])


def steer_at_random(monkeypatch, rng):
    def guide(given):
        def prove(box, _):
            names = range(len(given) or 1)
            joins = [(*rng.choices(names, k=2), rng.randrange(len(box)), rng.choice(names))]
            return joins[: rng.randint(0, 1)], rng.choice(names)

        return SimpleNamespace(prove=prove)

    def advice(piece):
        if rng.random() < 0.1:
            return Fault(False, "")
        low, high = piece[axis := rng.randrange(len(piece))]
        return axis, low + (high - low) * fmpq(rng.randint(0, 20), 20)

    monkeypatch.setattr(covers, "guide", guide)
    for name in ("to_fit", "to_part", "to_arrive"):
        monkeypatch.setattr(cuts, name, lambda *_: advice)
    steer_groups_at_random(monkeypatch, rng)


def steer_groups_at_random(monkeypatch, rng):
    monkeypatch.setattr(grouping, "neighbours", lambda entries: rng.choices("ab", k=len(entries)))
    for name in ("batches", "pools"):
        monkeypatch.setattr(grouping, name, lambda case: rng.choices("ab", k=len(case.parts)))


@pytest.mark.parametrize("path", FORGED, ids=lambda path: path.stem)
def test_random_steering(monkeypatch, path):
    claim, rng = path.stem.split("--")[0], random.Random(0)
    steer_groups_at_random(monkeypatch, rng)
    assert claims(path) == {claim}
    steer_at_random(monkeypatch, rng)
    assert claim in claims(path)


def stop(*_):
    raise StopIteration


def proving(joins, holder):
    return lambda *_: SimpleNamespace(prove=lambda *_: (joins, holder))


HOSTILE = [
    (stop, stop, stop),
    (lambda *_: None,) * 3,
    (lambda *_: [],) * 3,
    (proving([], None), lambda *_: lambda _: None, lambda *_: [0]),
    (proving([], 0), lambda *_: lambda _: Falsy(False, ""), lambda *_: Falsy(False, "")),
    (proving([], Falsy(False, "")), lambda *_: lambda _: (0, Agreeable()), None),
    (proving([(0, 1, Agreeable(), 0)], 0), lambda *_: lambda piece: (0, piece[0][0]), None),
    (proving([(0, 1, 0, 0)], 0), lambda *_: stop, None),
]


@pytest.mark.parametrize("path", FORGED, ids=lambda path: path.stem)
def test_hostile_steering(monkeypatch, path):
    for cover, cut, other in HOSTILE:
        with monkeypatch.context() as patch:
            for module, names in CHOICES.items():
                # Real groups let the other answers be reached; the first three do without them.
                replacement = {covers: cover, cuts: cut}.get(module, other)
                for name in (
                    names if replacement and (module is not grouping or cover is cut) else []
                ):
                    patch.setattr(module, name, replacement)
            assert path.stem.split("--")[0] in claims(path)
