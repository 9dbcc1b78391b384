"""Boxes that hold what a controller may read."""

from certify.model.angles import angles_of
from certify.model.problem import Problem
from certify.model.specification import state_bounds
from certify.sets.boxes import ZoneBox, everywhere, hull, widen_zone, with_side


def legal_readings(problem: Problem) -> ZoneBox:
    """Holds every reading: that of a periodic state lies in its range."""
    box = everywhere(len(problem.states))
    for angle in angles_of(problem):
        box = with_side(box, angle.axis, angle.outer)
    return box


def safe_readings(problem: Problem) -> ZoneBox:
    """Holds every reading of a safe state."""
    if problem.safe_zone is None:
        return legal_readings(problem)
    box = hull(widen_zone(state_bounds(problem, problem.safe_zone), problem.error_bounds))
    for angle in angles_of(problem):  # a zone has its copies by whole turns
        box = with_side(box, angle.axis, angle.outer)
    return box
