"""Whether a certificate is about a given problem. Spelling may differ; meaning may not."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from fractions import Fraction

from certify.certificate.comparison.objectives import objective_differences
from certify.certificate.comparison.shapes import Shapes
from certify.certificate.comparison.wording import differs, tables
from certify.errors import ProblemError
from certify.model.expression import parse_expression
from certify.model.field import compile_field
from certify.model.problem import Problem
from certify.sets.boxes import Interval
from certify.sets.numbers import spell


def differences(certified: Problem, wanted: Problem) -> list[str]:
    """How the problem of a well-formed certificate differs from the one in a file.

    Titles, the labels of zones, and what the plant and the objective do not use, do not count.
    """
    if sorted(certified.states) != sorted(wanted.states):
        return [differs("states", ", ".join(certified.states), ", ".join(wanted.states))]
    shapes = Shapes()
    partners = _match_labels(certified.modes, wanted.modes)
    return [
        *tables("", _times(certified), _times(wanted)),
        *tables("parameters.", _ranges(certified.parameters), _ranges(wanted.parameters)),
        *tables("disturbances.", _ranges(certified.disturbances), _ranges(wanted.disturbances)),
        *tables("sensor_error.", _errors(certified), _errors(wanted)),
        *_periodic(certified, wanted, shapes),
        *_modes(certified, wanted, partners, shapes),
        *_switching(certified, wanted, partners),
        *objective_differences(certified, wanted, shapes),
        *_units(certified, wanted, shapes),
    ]


def _times(problem: Problem) -> dict[str, str]:
    unit = {"time_unit": repr(problem.time_unit)} if problem.time_unit else {}
    return {"period": spell(problem.period), **unit}


def _ranges(intervals: Mapping[str, Interval]) -> dict[str, str]:
    return {name: f"[{spell(low)}, {spell(high)}]" for name, (low, high) in intervals.items()}


def _errors(problem: Problem) -> dict[str, str]:
    return {state: spell(error) for state, error in problem.sensor_error.items() if error}


def _periodic(certified: Problem, wanted: Problem, shapes: Shapes) -> Iterator[str]:
    """The range counts, not only its length: readings lie in it, and outputs are taken in it."""

    def meaning(problem: Problem, state: str) -> list[int]:
        return [shapes.of_expression(problem, end) for end in problem.periodic.get(state, ())]

    for state in wanted.states:
        if meaning(certified, state) != meaning(wanted, state):
            ours, theirs = certified.periodic.get(state), wanted.periodic.get(state)
            if ours == theirs:
                yield f"periodic.{state}: the constants in its range have other values"
            else:
                texts = (ends and f"[{ends[0]}, {ends[1]}]" for ends in (ours, theirs))
                yield differs(f"periodic.{state}", *texts)


def _units(certified: Problem, wanted: Problem, shapes: Shapes) -> Iterator[str]:
    """No claim depends on a unit, but a reviewer signs in them. An output may have another name."""
    outputs = {shapes.of_expression(wanted, output): output for output in wanted.outputs}

    def by_meaning(problem: Problem) -> dict[str, str]:
        units: dict[str, set[str]] = {}
        for name, unit in problem.units.items():
            shape = shapes.of_expression(problem, name) if name in problem.outputs else -1
            units.setdefault(outputs.get(shape, name), set()).add(repr(unit))
        return {name: " and ".join(sorted(own)) for name, own in units.items()}

    return tables("units.", by_meaning(certified), by_meaning(wanted))


def _switching(certified: Problem, wanted: Problem, partners: Mapping[str, str]) -> Iterator[str]:
    own_labels = {label: label for label in wanted.modes}
    return tables("switching.", _rules(certified, partners), _rules(wanted, own_labels))


def _rules(problem: Problem, labels: Mapping[str, str]) -> dict[str, str]:
    """Each rule of switching that forbids something, with its modes under their `labels`."""

    def name(mode: str) -> str:
        return repr(labels.get(mode, mode))

    switching = problem.switching
    rules = {"delay": str(switching.delay)} if switching.delay else {}
    for first, second in switching.forbid:
        rules[f"forbid ({name(first)}, {name(second)})"] = "this rule"
    for hold in sorted(switching.holds, key=lambda hold: hold.periods):  # the longest decides
        if hold.periods > 1 and len(hold.modes) < len(problem.modes):
            modes = ", ".join(sorted(map(name, hold.modes)))
            rules[f"min_time ({modes})"] = f"{hold.periods} periods"
    return rules


def _modes(
    certified: Problem, wanted: Problem, labels: Mapping[str, str], shapes: Shapes
) -> Iterator[str]:
    matched = set(labels.values())
    yield from (
        f"modes: only the certificate has {m!r}" for m in certified.modes if m not in labels
    )
    yield from (f"modes: only the problem has {m!r}" for m in wanted.modes if m not in matched)
    causes: dict[str, None] = {}
    for ours, theirs in labels.items():
        if states := shapes.differing_derivatives(certified, ours, wanted, theirs):
            found = [
                *_texts("definitions.", certified.definitions, wanted.definitions),
                *_texts("dynamics.", certified.dynamics, wanted.dynamics),
                *_texts(f"mode {theirs!r}, ", certified.modes[ours], wanted.modes[theirs]),
            ]
            # Equal texts can differ too: a name may be a parameter here, a disturbance there.
            # Or a sign may be shared in one and not in the other, as 1 and 1.0 are spelled.
            other = f"dynamics.{states[0]}: its names mean other things, or other signs are shared"
            causes |= dict.fromkeys(found or [other])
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


def _texts(prefix: str, certified: Mapping[str, str], wanted: Mapping[str, str]) -> Iterator[str]:
    for key in {**wanted, **certified}:
        ours, theirs = certified.get(key), wanted.get(key)
        try:
            same = ours and theirs and parse_expression(ours) == parse_expression(theirs)
        except ProblemError:
            same = False
        if not same:
            yield differs(prefix + key, ours and repr(ours), theirs and repr(theirs))
