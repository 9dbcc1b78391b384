import math
from types import SimpleNamespace

import pytest

from certify import deadline
from certify.deadline import OutOfTimeError, reserving, seconds_left, unreserved, within


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000, monotonic=lambda: clock.now)
    monkeypatch.setattr(deadline, "time", clock)
    return clock


def test_a_reserve_ends_the_work_early_and_remains_for_what_follows(clock):
    with within(100):
        with pytest.raises(OutOfTimeError), reserving(0.25):
            clock.now += 75
            assert seconds_left() == 0
            clock.now += 1
            deadline.check()
        assert seconds_left() == 24


def test_reserves_add_up_and_can_be_lifted():
    with within(100), reserving(0.2), reserving(0.5):
        assert seconds_left() == 40
        with unreserved():
            assert seconds_left() == 100
        assert seconds_left() == 40


@pytest.mark.parametrize(("seconds", "left"), [(10, 10), (80, 80), (90, 80)])
def test_an_inner_limit_neither_pays_the_reserve_again_nor_uses_it(seconds, left):
    with within(100), reserving(0.2), within(seconds):
        assert seconds_left() == left


@pytest.mark.parametrize("share", [0, 0.5])
def test_with_no_limit_nothing_is_reserved(share):
    with reserving(share):
        assert seconds_left() == math.inf
        with within(10):
            assert seconds_left() == 10


def test_a_reserve_of_time_that_has_passed_gives_none_back(clock):
    with within(10):
        clock.now += 30
        with reserving(1):
            assert seconds_left() == -20
