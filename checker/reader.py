"""From bytes to a well-formed certificate: the rules that tie one value to another."""

import json
from collections import Counter
from collections.abc import Container, Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Any, NoReturn

from pydantic import ValidationError

from checker import limits
from checker.geometry import INFINITY
from checker.graph import Graph, Mode
from checker.limits import MalformedError
from checker.schema import Certificate, Problem
from checker.syntax import is_name, names, parse


def read(data: bytes) -> tuple[Certificate, dict[str, Mode]]:
    """The certificate and the derivatives of each mode, or MalformedError."""
    _require(len(data) <= limits.FILE_BYTES, f"the file has over {limits.FILE_BYTES} bytes")
    try:
        document = json.loads(data, object_pairs_hook=_object, parse_constant=_not_json)
        certificate = Certificate.model_validate(document)
    except ValidationError as error:
        first = error.errors()[0]
        raise MalformedError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    except (ValueError, RecursionError) as error:
        raise MalformedError(f"bad JSON: {error}") from None
    _check_problem(certificate.problem)
    _check_stages(certificate)
    return certificate, _modes(certificate.problem)


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise MalformedError(complaint)


def _not_json(text: str) -> NoReturn:
    raise MalformedError(f"{text} is not a value")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        _distinct((key for key, _ in pairs), "the key")
    return result


def _distinct(items: Iterable[str], kind: str) -> None:
    for item, count in Counter(items).items():
        _require(count == 1, f"{kind} {item!r} is given more than once")


def _known(items: Iterable[str | None], known: Container[str], kind: str) -> None:
    for item in items:
        if item is not None and item not in known:
            raise MalformedError(f"unknown {kind} {item!r}")


def _check_problem(problem: Problem) -> None:
    states, goal = problem.states, problem.objective
    inputs = {key: None for mode in problem.modes.values() for key in mode if key not in states}
    declared = [*states, *problem.parameters, *problem.disturbances, *problem.definitions, *inputs]
    _distinct(declared, "a meaning for the name")
    for name in declared:
        _require(is_name(name), f"{name!r} cannot be a name")
    tables = [problem.definitions, problem.dynamics, *problem.modes.values()]
    mentioned = {name: None for table in tables for text in table.values() for name in names(text)}
    _known(mentioned, set(declared), "name")
    _known(inputs, mentioned, "state, or an input that no expression mentions:")
    _known([*problem.dynamics, *problem.sensor_error], states, "state")
    _require(problem.period > 0, "the period must be positive")
    _require(all(e >= 0 for e in problem.sensor_error.values()), "a sensor error is negative")
    _known([*goal.start, *goal.visit, *goal.avoid, goal.reach, goal.safe], problem.zones, "zone")
    _require(bool(goal.visit) == (goal.reach is None), "give exactly one of visit and reach")
    for label, zone in problem.zones.items():
        _require(all(len(box) == len(states) for box in zone), f"zone {label!r}: wrong dimension")
    _order(problem.definitions, "the definitions")


def _check_stages(certificate: Certificate) -> None:
    stages, problem = certificate.stages, certificate.problem
    _distinct((stage.name for stage in stages), "the stage")
    _require(sum(len(s.cells) for s in stages) <= limits.CELLS, f"over {limits.CELLS} cells")
    _known((n for s in stages for c in s.cells for n in c.next), {s.name for s in stages}, "stage")
    for stage in stages:
        where, boxes = f"stage {stage.name!r}", list(stage.region)
        bounded = all(abs(end) != INFINITY for box in boxes for side in box for end in side)
        _require(bounded or not stage.cells, f"{where} has cells, so its region must be bounded")
        for index, cell in enumerate(stage.cells):
            _known(cell.pattern, problem.modes, "mode")
            if len(cell.tube) != len(cell.pattern):
                raise MalformedError(f"{where}, cell {index}: tube and pattern differ in length")
            boxes += [cell.box, cell.post, *(box for period in cell.tube for box in period)]
        _require(all(len(box) == len(problem.states) for box in boxes), f"{where}: wrong dimension")


def _order(bindings: dict[str, str], where: str) -> list[str]:
    """The names, each after those that its expression mentions."""
    uses = {name: names(text) for name, text in bindings.items()}
    try:
        return [name for name in TopologicalSorter(uses).static_order() if name in bindings]
    except CycleError as error:
        raise MalformedError(f"a cycle in {where}: {' -> '.join(error.args[1])}") from None


def _modes(problem: Problem) -> dict[str, Mode]:
    shared = [*problem.definitions.values(), *problem.dynamics.values()]
    common = sum(len(parse(text)) for text in shared)
    sizes = [common + sum(len(parse(t)) for t in mode.values()) for mode in problem.modes.values()]
    small = max(sizes, default=0) <= limits.OPERATIONS and sum(sizes) <= limits.ALL_OPERATIONS
    _require(small, "the expressions have too many operations")
    return {label: _mode(problem, label) for label in problem.modes}


def _mode(problem: Problem, label: str) -> Mode:
    given, where = problem.dynamics | problem.modes[label], f"mode {label!r}"
    for state in problem.states:
        _require(state in given, f"{where} gives no derivative for {state!r}")
    derivatives = [given.pop(state) for state in problem.states]
    bindings = problem.definitions | given
    order = _order(bindings, where)
    # Only what the derivatives use enters the graph, since all that is in it must be defined.
    used = {name for text in derivatives for name in names(text)}
    for name in reversed(order):
        used.update(names(bindings[name]) if name in used else ())
    graph = Graph()
    scope = {name: graph.leaf("state") for name in [*problem.states, *problem.parameters]}
    scope |= {name: graph.leaf("disturbance") for name in problem.disturbances}
    _known(sorted(used - scope.keys()), bindings, f"in {where}: the input")
    for name in filter(used.__contains__, order):
        scope[name] = graph.written(bindings[name], scope)
    rates = [graph.written(text, scope) for text in derivatives + ["0"] * len(problem.parameters)]
    return Mode(graph, rates, list(problem.disturbances.values()))
