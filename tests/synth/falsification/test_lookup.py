import numpy as np

from synth.control.controller import OutsideRegionError
from synth.examples import open_problem
from synth.falsification.lookup import NO_RULE, STOP, Lookup
from synth.falsification.trace import unproved_controller
from synth.rules.source import open_rules


def test_many_readings_select_what_the_controller_does():
    """The boxes overlap, and are enough for a tree of cuts. Many readings lie on their faces."""
    draws, problem = np.random.default_rng(0), open_problem("buck")
    rows = ["stage,iL,vC,pattern", "end,0..1,0..1,(final)"]
    for number, (a, b) in enumerate(draws.integers(20, size=(120, 2))):
        rows.append(f"s{number // 60},{a}..{a + number % 3},{b}..{b + 2},on")
    controller = unproved_controller(problem, open_rules("\n".join(rows).encode(), problem))
    lookup, readings = Lookup(controller.certificate), draws.integers(42, size=(2, 400)) / 2

    def selected(reading):
        controller.reset()
        try:
            decision = controller.decide(reading)
        except OutsideRegionError:
            return NO_RULE
        return next(
            (n for n, (_, c) in enumerate(lookup.rules) if decision and c is decision.cell), STOP
        )

    found = lookup.look_up(np.zeros(400, int), readings)
    assert found.tolist() == [selected(reading) for reading in readings.T]
    assert {NO_RULE, STOP} < {*found.tolist()}
