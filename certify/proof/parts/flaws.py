"""The claims that hold of a law's stages as they are written, whether or not a run comes there."""

from collections.abc import Iterator
from functools import partial
from typing import Literal, NamedTuple

from certify.certificate.law import Law
from certify.model.problem import Problem
from certify.proof.parts.atlas import Atlas
from certify.proof.parts.claims import ZoneClaims
from certify.proof.parts.switching import delay_is_kept
from certify.proof.parts.zones import OutputRange
from certify.sets.boxes import ZoneBox, widen_zone
from certify.sets.zones import subtract


class Flaw(NamedTuple):
    claim: Literal["stop", "cover", "delay"]
    stages: tuple[str, ...]
    box: ZoneBox = ()
    """For `cover`: readings of the region that no rule has."""


def find_flaws(
    problem: Problem, law: Law, claims: ZoneClaims, ranges: OutputRange
) -> Iterator[Flaw]:
    """No parts can make up for any of these."""
    atlas = Atlas(problem, law, claims.lattice)
    for stage, number in zip(law.stages, atlas.of_stage.tolist(), strict=True):
        if not stage.cells:
            lattice = atlas.lattices[number]
            states = lattice.units.outer(widen_zone(stage.region, lattice.margins))
            if atlas.any_piece(states, number, partial(claims.may_stop_badly, ranges=ranges)).any():
                yield Flaw("stop", (stage.name,))
        elif gaps := subtract(stage.region, [cell.box for cell in stage.cells]):
            yield Flaw("cover", (stage.name,), gaps[0])
    if problem.switching.delay:
        yield from _late_decisions(law, problem.switching.delay)


def _late_decisions(law: Law, delay: int) -> Iterator[Flaw]:
    """The rules of a stage that is in no list need not agree, but they must be long enough."""
    for numbers in law.lists:
        stages = [law.stages[number] for number in numbers]
        if not delay_is_kept(delay, [cell.pattern for stage in stages for cell in stage.cells]):
            yield Flaw("delay", tuple(stage.name for stage in stages))
    listed = {number for numbers in law.lists for number in numbers}
    for number, stage in enumerate(law.stages):
        if number not in listed and any(len(cell.pattern) < delay for cell in stage.cells):
            yield Flaw("delay", (stage.name,))
