"""The claims `safe` and `avoid`."""

from collections.abc import Callable
from itertools import chain

from checker.boxes import Box, Boxes, enclosing
from checker.claims.case import Case, Faults
from checker.sets.fault import Fault
from checker.sets.frames import Frame
from checker.sets.partition import partition
from checker.steering import grouping

Glance = Callable[[Box, Frame], bool]  # true only if every box within this one would pass
Test = Callable[[Boxes, Frame], Fault | None]


def tube_faults(case: Case, glance: Glance, test: Test) -> Faults:
    """Each part whose tube fails a test. A batch of parts passes at once if its hull does."""
    for batch in partition(case.parts, grouping.batches(case)):
        tubes = {part: list(chain(*part.tube)) for part in batch}
        if glance(enclosing(chain(*tubes.values())), case.plain):
            continue
        for part, tube in tubes.items():
            fault = test(tube, case.plain)
            if fault:
                yield part, fault


def stop_faults(case: Case, test: Test) -> Faults:
    """Each final stage whose region⁺ fails a test."""
    for final in case.finals:
        fault = test(final.starts, final.frame)
        if fault:
            yield final, fault


def safe_faults(case: Case) -> Faults:
    """Each tube, and region⁺ of each final stage, lies within the safe zone."""
    if case.goal.safe:
        zone = case.zone(case.goal.safe)
        yield from tube_faults(case, zone.inside, zone.escape)
        yield from stop_faults(case, zone.escape)


def avoid_faults(case: Case) -> Faults:
    """None of those meets an avoided zone."""
    if case.goal.avoid:
        zone = case.zone(*case.goal.avoid)
        yield from tube_faults(case, zone.far, zone.contact)
        yield from stop_faults(case, zone.contact)
