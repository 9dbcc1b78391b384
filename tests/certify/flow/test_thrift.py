"""When `enclose` stops refining by itself."""

import pytest

from certify.flow import thrift
from certify.flow.bisection import Bundle
from certify.flow.enclose import enclose
from tests.support.plants import box, plant, widths

WAVY = plant(0.5, {"x": "sin(3*x*y)", "y": "cos(3*x) - y"})
START = box((0, 1), (0, 1))


@pytest.fixture
def refinements(monkeypatch):
    """The work done before each refinement. Rounds are made short, to keep the tests quick."""
    monkeypatch.setattr(thrift, "_LEAST_ROUND", 100)
    seen, refine = [], Bundle.refine

    def counted(bundle, *arguments):
        seen.append(bundle.work)
        return refine(bundle, *arguments)

    monkeypatch.setattr(Bundle, "refine", counted)
    return seen


def test_refining_ends_sooner_the_dearer_work_is(monkeypatch, refinements):
    found = []
    for price in (1, 10**9):
        monkeypatch.setattr(thrift, "_PRICE", price)
        found.append((sum(widths(enclose(WAVY, "m", START).post)), len(refinements)))
        refinements.clear()
    (rough, few), (fine, many) = found
    assert few < many
    assert fine < rough


def test_a_stated_effort_is_spent_whatever_it_gains(monkeypatch):
    monkeypatch.setattr(thrift.Thrift, "pays", lambda *_: False)
    stated, default = (enclose(WAVY, "m", START, effort=effort) for effort in (3, None))
    assert sum(widths(stated.post)) < sum(widths(default.post))


def test_the_same_input_gives_the_same_enclosure(refinements):
    assert enclose(WAVY, "m", START) == enclose(WAVY, "m", START)
    assert refinements
