"""The claims that hold of a law's stages as they are written, whether or not a run comes there."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from certify.certificate.law import Law
from certify.model.problem import Problem
from certify.proof.parts.atlas import Atlas
from certify.proof.parts.claims import ZoneClaims
from certify.proof.parts.stops import bad_stops
from certify.proof.parts.switching import delay_is_kept
from certify.proof.parts.zones import OutputRange
from certify.sets.boxes import ZoneBox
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
    for number in bad_stops(problem, law, Atlas(problem, law, claims.lattice), claims, ranges):
        yield Flaw("stop", (law.stages[number].name,))
    for stage in law.stages:
        if stage.cells and (gaps := subtract(stage.region, [cell.box for cell in stage.cells])):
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
