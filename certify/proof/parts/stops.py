"""Whether the controller may stop in every state that can read as within a final stage."""

from functools import partial

from certify.certificate.frame import plain_hull
from certify.certificate.law import Law
from certify.model.problem import Problem
from certify.model.specification import objective_of, state_bounds
from certify.model.wrapping import Wrapping
from certify.proof.parts.atlas import Atlas
from certify.proof.parts.claims import ZoneClaims
from certify.proof.parts.zones import OutputRange
from certify.sets.boxes import Zone, everywhere, widen_zone
from certify.sets.index import BoxIndex


def bad_stops(
    problem: Problem, law: Law, atlas: Atlas, claims: ZoneClaims, ranges: OutputRange
) -> list[int]:
    """The final stages for which that is not shown.

    Exact fractions show it for a box that touches a face of the zones, such as 1/3, which is not
    on the lattice. The lattice shows it where outputs count, or the box leans.
    """
    is_in_doubt, bad = partial(claims.may_stop_badly, ranges=ranges), []
    for number, stage in enumerate(law.stages):
        if not stage.cells:
            place = int(atlas.of_stage[number])
            lattice = atlas.lattices[place]
            states = widen_zone(stage.region, lattice.margins)
            if atlas.any_piece(lattice.units.outer(states), place, is_in_doubt).any():
                hulls = tuple(plain_hull(lattice.frame, box) for box in states)
                bad += [] if _are_good(problem, hulls) else [number]
    return bad


def _are_good(problem: Problem, states: Zone) -> bool:
    """By the bounds on states alone. Where a state is periodic, only within a turn of its range."""
    if (target := objective_of(problem).reach) is None:
        return False
    wrapping, count = Wrapping(problem), len(problem.states)
    free = everywhere(len(problem.outputs))
    for zone in filter(None, (problem.zones[target], problem.safe_zone)):
        sure = BoxIndex(wrapping.unrolled([box[:count] for box in zone if box[count:] == free]))
        if not all(map(sure.covers, states)):
            return False
    obstacles = BoxIndex(wrapping.wrapped(state_bounds(problem, problem.obstacles)))
    return not any(map(obstacles.meeting, wrapping.wrapped(states)))
