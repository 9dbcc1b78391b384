"""Two objectives, with their zones taken as sets: labels and cuts into boxes do not count."""

from collections.abc import Iterable, Iterator, Sequence

from certify.certificate.comparison.shapes import Shapes
from certify.certificate.comparison.space import Space
from certify.certificate.comparison.wording import differs, tables
from certify.model.problem import Objective, Problem
from certify.sets.boxes import Zone, ZoneBox
from certify.sets.index import BoxIndex
from certify.sets.numbers import spell


def objective_differences(certified: Problem, wanted: Problem, shapes: Shapes) -> Iterator[str]:
    ours, theirs = certified.objective, wanted.objective
    if not ours or not theirs or ours.recurrent != theirs.recurrent:
        yield differs("objective", _summary(ours), _summary(theirs))
        return
    space = Space(certified, wanted, shapes)
    for role in ("start", "reach", "stay", "safe", "avoid"):
        labels, others = _labels(ours, role), _labels(theirs, role)
        if bool(labels) != bool(others):
            yield differs(f"objective.{role}", _names(labels), _names(others))
        else:
            here, there = space.certified.union(labels), space.wanted.union(others)
            yield from _zones(role, others, here, there, space)
    yield from _visits(ours.visit, theirs.visit, space)
    yield from tables("objective.", _times(ours), _times(theirs))


def _visits(ours: Sequence[str], theirs: Sequence[str], space: Space) -> Iterator[str]:
    here, there = space.certified.zone, space.wanted.zone
    spare = [own for own in ours if not any(_equal(here(own), there(other)) for other in theirs)]
    for label in theirs:
        if any(_equal(here(own), there(label)) for own in ours):
            continue
        if label in spare:
            spare.remove(label)
            yield from _zones("visit", [label], here(label), there(label), space)
        else:
            yield f"objective.visit: the certificate does not visit the problem's zone {label!r}"
    yield from (f"objective.visit: only the certificate visits its zone {own!r}" for own in spare)


def _times(objective: Objective) -> dict[str, str]:
    times = {"within": objective.within, "every": objective.every}
    return {key: spell(time) for key, time in times.items() if time is not None}


def _zones(
    role: str, labels: Sequence[str], certified: Zone, wanted: Zone, space: Space
) -> Iterator[str]:
    lacks, adds = _beyond(wanted, certified), _beyond(certified, wanted)
    key = f"objective.{role} ({_names(labels)})"
    if lacks and not adds and role == "start":
        yield (
            f"{key}: the certificate starts from only a part of the problem's start zone, as "
            f"after `synth --maximal`; it lacks {space.describe(lacks)}"
        )
    elif lacks:
        yield f"{key}: the certificate's zone lacks {space.describe(lacks)}"
    if adds:
        yield f"{key}: only the certificate's zone has {space.describe(adds)}"


def _labels(objective: Objective, role: str) -> tuple[str, ...]:
    value = getattr(objective, role)
    return (value,) if isinstance(value, str) else value or ()


def _names(labels: Iterable[str]) -> str:
    return ", ".join(map(repr, labels))


def _summary(objective: Objective | None) -> str | None:
    if objective is None:
        return None
    roles = [role for role in ("visit", "reach", "stay") if _labels(objective, role)]
    aims = " and ".join(f"{role} {_names(_labels(objective, role))}" for role in roles)
    return aims or "safety alone"


def _beyond(zone: Zone, other: Zone) -> ZoneBox | None:
    """A part of `zone` that is not in `other`."""
    index = BoxIndex(other)
    return next((gap for box in zone for gap in index.gaps(box)), None)


def _equal(zone: Zone, other: Zone) -> bool:
    return not _beyond(zone, other) and not _beyond(other, zone)
