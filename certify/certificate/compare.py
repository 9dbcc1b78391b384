"""Whether a certificate is about a given problem. Spelling may differ; meaning may not."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from certify.errors import ProblemError
from certify.model.expression import parse_expression
from certify.model.field import VectorField, compile_field
from certify.model.problem import Objective, Problem
from certify.sets.boxes import Interval, Zone, ZoneBox
from certify.sets.index import BoxIndex
from certify.sets.numbers import spell


def differences(certified: Problem, wanted: Problem) -> list[str]:
    """How the problem of a well-formed certificate differs from the one in a file.

    Titles, the labels of zones, and what the plant and the objective do not use, do not count.
    """
    if sorted(certified.states) != sorted(wanted.states):
        return [_differs("states", ", ".join(certified.states), ", ".join(wanted.states))]
    return [
        *_tables("", {"period": spell(certified.period)}, {"period": spell(wanted.period)}),
        *_tables("parameters.", _ranges(certified.parameters), _ranges(wanted.parameters)),
        *_tables("disturbances.", _ranges(certified.disturbances), _ranges(wanted.disturbances)),
        *_tables("sensor_error.", _errors(certified), _errors(wanted)),
        *_modes(certified, wanted),
        *_objectives(certified, wanted),
    ]


def _differs(key: str, certified: str | None, wanted: str | None) -> str:
    return f"{key}: the certificate has {certified or 'none'}, the problem has {wanted or 'none'}"


def _tables(prefix: str, certified: Mapping[str, str], wanted: Mapping[str, str]) -> Iterator[str]:
    for key in {**wanted, **certified}:
        if certified.get(key) != wanted.get(key):
            yield _differs(prefix + key, certified.get(key), wanted.get(key))


def _ranges(intervals: Mapping[str, Interval]) -> dict[str, str]:
    return {name: f"[{spell(low)}, {spell(high)}]" for name, (low, high) in intervals.items()}


def _errors(problem: Problem) -> dict[str, str]:
    return {state: spell(error) for state, error in problem.sensor_error.items() if error}


def _modes(certified: Problem, wanted: Problem) -> Iterator[str]:
    labels = _match_labels(certified.modes, wanted.modes)
    matched = set(labels.values())
    yield from (
        f"modes: only the certificate has {m!r}" for m in certified.modes if m not in labels
    )
    yield from (f"modes: only the problem has {m!r}" for m in wanted.modes if m not in matched)
    causes: dict[str, None] = {}
    for ours, theirs in labels.items():
        if states := _differing_derivatives(certified, ours, wanted, theirs):
            found = [
                *_texts("definitions.", certified.definitions, wanted.definitions),
                *_texts("dynamics.", certified.dynamics, wanted.dynamics),
                *_texts(f"mode {theirs!r}, ", certified.modes[ours], wanted.modes[theirs]),
            ]
            # Equal texts can differ too: a name may be a parameter here, a disturbance there.
            causes |= dict.fromkeys(found or [f"dynamics.{states[0]}: its names mean other things"])
    yield from causes


def _match_labels(certified: Collection[str], wanted: Collection[str]) -> dict[str, str]:
    """Each mode's partner: by its label or else by its inputs, as in u=0.50 and u=1/2."""
    matched = {label: label for label in certified if label in wanted}
    spare = {_inputs(label): label for label in wanted if label not in matched}
    for label in certified:
        if label not in matched and (partner := spare.pop(_inputs(label), None)):
            matched[label] = partner
    return matched


def _inputs(label: str) -> Hashable:
    values: dict[str, Fraction] = {}
    for part in label.split(","):
        name, _, text = part.partition("=")
        try:
            (term,) = compile_field([text], {}, {}).terms
        except ValueError:
            return label
        if term.op != "const" or name in values:
            return label
        values[name] = term.value
    return frozenset(values.items())


def _differing_derivatives(
    certified: Problem, ours: str, wanted: Problem, theirs: str
) -> list[str]:
    shapes: dict[Hashable, int] = {}
    try:
        first = _shapes(certified.vector_field(ours), shapes)
    except ProblemError:  # past the reader's limits, which the wanted problem is not
        return list(wanted.states)
    second = _shapes(wanted.vector_field(theirs), shapes)
    return [state for state in wanted.states if first[state] != second[state]]


def _shapes(field: VectorField, shapes: dict[Hashable, int]) -> dict[str, int]:
    """A number for each derivative, the same just for the same operations on the same names.

    Definitions are expanded and constants folded, which changes neither value nor domain.
    """
    numbers: list[int] = []
    for term in field.terms:
        args = [numbers[arg] for arg in term.args]
        ordered = tuple(sorted(args) if term.op in ("add", "mul", "min", "max") else args)
        detail = field.names[term.op][term.number] if term.op in field.names else term.number
        numbers.append(shapes.setdefault((term.op, ordered, detail, term.value), len(shapes)))
    return {
        s: numbers[term] for s, term in zip(field.names["state"], field.derivatives, strict=True)
    }


def _texts(prefix: str, certified: Mapping[str, str], wanted: Mapping[str, str]) -> Iterator[str]:
    for key in {**wanted, **certified}:
        ours, theirs = certified.get(key), wanted.get(key)
        try:
            same = ours and theirs and parse_expression(ours) == parse_expression(theirs)
        except ProblemError:
            same = False
        if not same:
            yield _differs(prefix + key, ours and repr(ours), theirs and repr(theirs))


def _objectives(certified: Problem, wanted: Problem) -> Iterator[str]:
    ours, theirs = certified.objective, wanted.objective
    if not ours or not theirs or ours.verb != theirs.verb:
        yield _differs("objective", _summary(ours), _summary(theirs))
        return
    order = [certified.states.index(state) for state in wanted.states]
    zones = {
        label: tuple(tuple(box[axis] for axis in order) for box in zone)
        for label, zone in certified.zones.items()
    }
    for role in ("start", "reach", "safe", "avoid"):
        labels, others = _labels(ours, role), _labels(theirs, role)
        if bool(labels) != bool(others):
            yield _differs(f"objective.{role}", _names(labels), _names(others))
            continue
        here, there = _union(zones, labels), _union(wanted.zones, others)
        yield from _zones(role, others, here, there, wanted.states)
    spare = [
        a for a in ours.visit if not any(_equal(zones[a], wanted.zones[b]) for b in theirs.visit)
    ]
    for label in theirs.visit:
        if any(_equal(zones[other], wanted.zones[label]) for other in ours.visit):
            continue
        if label in spare:
            spare.remove(label)
            yield from _zones("visit", [label], zones[label], wanted.zones[label], wanted.states)
        else:
            yield f"objective.visit: the certificate does not visit the problem's zone {label!r}"
    yield from (f"objective.visit: only the certificate visits its zone {a!r}" for a in spare)


def _zones(
    role: str, labels: Sequence[str], certified: Zone, wanted: Zone, states: Sequence[str]
) -> Iterator[str]:
    lacks, adds = _beyond(wanted, certified), _beyond(certified, wanted)
    key = f"objective.{role} ({_names(labels)})"
    if lacks and not adds and role == "start":
        yield (
            f"{key}: the certificate starts from only a part of the problem's start zone, as "
            f"after `synth --maximal`; it lacks {_box(lacks, states)}"
        )
    elif lacks:
        yield f"{key}: the certificate's zone lacks {_box(lacks, states)}"
    if adds:
        yield f"{key}: only the certificate's zone has {_box(adds, states)}"


def _labels(objective: Objective, role: str) -> tuple[str, ...]:
    value = getattr(objective, role)
    return (value,) if isinstance(value, str) else value or ()


def _names(labels: Iterable[str]) -> str:
    return ", ".join(map(repr, labels))


def _summary(objective: Objective | None) -> str | None:
    return f"{objective.verb} {_names(objective.targets)}" if objective else None


def _union(zones: Mapping[str, Zone], labels: Iterable[str]) -> Zone:
    return tuple(box for label in labels for box in zones[label])


def _beyond(zone: Zone, other: Zone) -> ZoneBox | None:
    """A part of `zone` that is not in `other`."""
    index = BoxIndex(other)
    return next((gap for box in zone for gap in index.gaps(box)), None)


def _equal(zone: Zone, other: Zone) -> bool:
    return not _beyond(zone, other) and not _beyond(other, zone)


def _box(box: ZoneBox, states: Sequence[str]) -> str:
    """Exactly: a difference may be in the twentieth digit."""
    sides = zip(states, box, strict=True)
    return ", ".join(f"{state} in [{spell(low)}, {spell(high)}]" for state, (low, high) in sides)
