"""From bytes to a well-formed certificate: the rules that tie one value to another."""

import json
from collections import Counter
from collections.abc import Container, Iterable
from graphlib import TopologicalSorter

from checker import limits
from checker.geometry import INFINITY
from checker.graph import Graph, Mode
from checker.schema import Certificate, Problem
from checker.syntax import ARITY, names, require


def read(data: bytes) -> tuple[Certificate, dict[str, Mode]]:
    """The certificate and the derivatives of each of its modes, or a ValueError."""
    require(len(data) <= limits.FILE_BYTES, "the file has over {} bytes", limits.FILE_BYTES)
    # NaN and Infinity are not JSON, and int() refuses them.
    document = json.loads(data, object_pairs_hook=_object, parse_constant=int)
    certificate = Certificate.model_validate(document)
    problem, stages = certificate.problem, certificate.stages
    _check_problem(problem)
    _distinct([stage.name for stage in stages], "the stage {!r} is given twice")
    cells = [cell for stage in stages for cell in stage.cells]
    require(len(cells) <= limits.CELLS, "there are over {} cells", limits.CELLS)
    _known((name for c in cells for name in c.next), {s.name for s in stages}, "unknown stage {!r}")
    _known((mode for c in cells for mode in c.pattern), problem.modes, "unknown mode {!r}")
    for stage in stages:
        boxes, where = list(stage.region), f"in stage {stage.name!r}"
        bounded = all(abs(end) != INFINITY for box in boxes for side in box for end in side)
        require(bounded or not stage.cells, "{} the region is unbounded, but has cells", where)
        for cell in stage.cells:
            require(len(cell.tube) == len(cell.pattern), "{} a tube has the wrong length", where)
            boxes += [cell.box, cell.post, *(box for period in cell.tube for box in period)]
        require({*map(len, boxes)} == {len(problem.states)}, "{} a dimension is wrong", where)
    modes, bits = {}, 0
    for label in problem.modes:
        modes[label] = _mode(problem, label, graph := Graph(bits))
        bits = graph.bits
    return certificate, modes


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    _distinct([key for key, _ in pairs], "the key {!r} is given twice")
    return dict(pairs)


def _distinct(items: list[str], complaint: str) -> None:
    if len(set(items)) < len(items):
        raise ValueError(complaint.format(Counter(items).most_common()[0][0]))


def _known(items: Iterable[str | None], known: Container[str], complaint: str) -> None:
    for item in items:
        require(item is None or item in known, complaint, item)


def _check_problem(problem: Problem) -> None:
    states, goal, modes = problem.states, problem.objective, problem.modes.values()
    shared = [*problem.definitions.values(), *problem.dynamics.values()]
    common = sum(map(len, shared))
    sizes = [common, *(common + sum(map(len, mode.values())) for mode in modes)]
    require(max(sizes) <= limits.MODE_TEXT, "the expressions of a mode are too long")
    require(sum(sizes[1:]) <= limits.ALL_TEXT, "the expressions of all the modes are too long")
    inputs = sorted({key for mode in modes for key in mode} - set(states))
    declared = [*states, *problem.parameters, *problem.disturbances, *problem.definitions, *inputs]
    _distinct(declared, "the name {!r} has two meanings")
    for name in declared:
        require(name.isidentifier() and name not in ARITY, "{!r} cannot be a name", name)
    texts = {*shared, *(text for mode in modes for text in mode.values())}
    mentioned = {name for text in sorted(texts) for name in names(text)}
    _known(sorted(mentioned), set(declared), "unknown name {!r}")
    _known(inputs, mentioned, "{!r} is neither a state nor an input that an expression mentions")
    _known([*problem.dynamics, *problem.sensor_error], states, "unknown state {!r}")
    _order(problem.definitions)
    require(problem.period > 0, "the period must be positive")
    require(all(e >= 0 for e in problem.sensor_error.values()), "a sensor error is negative")
    labels = [*goal.start, *goal.visit, *goal.avoid, goal.reach, goal.safe]
    _known(labels, problem.zones, "unknown zone {!r}")
    require(bool(goal.visit) == (goal.reach is None), "give exactly one of visit and reach")
    for label, zone in problem.zones.items():
        require({*map(len, zone)} == {len(states)}, "in zone {!r} a dimension is wrong", label)


def _order(bindings: dict[str, str]) -> list[str]:
    """The names, each after those that its expression mentions. A cycle is a ValueError."""
    sorter = TopologicalSorter({name: names(text) for name, text in bindings.items()})
    return [name for name in sorter.static_order() if name in bindings]


def _mode(problem: Problem, label: str, graph: Graph) -> Mode:
    bindings = problem.definitions | problem.dynamics | problem.modes[label]
    for state in problem.states:
        require(state in bindings, "mode {!r} gives no derivative for {!r}", label, state)
    derivatives = [bindings.pop(state) for state in problem.states]
    derivatives += ["0"] * len(problem.parameters)
    # Only what the derivatives use enters the graph, since all that is in it must stay defined.
    order, used = _order(bindings), {name for text in derivatives for name in names(text)}
    for name in reversed(order):
        used.update(names(bindings[name]) if name in used else ())
    scope = {name: graph.leaf("state") for name in [*problem.states, *problem.parameters]}
    scope |= {name: graph.leaf("disturbance") for name in problem.disturbances}
    for name in sorted(used - scope.keys()):
        require(name in bindings, "mode {!r} gives no value for {!r}", label, name)
    for name in [name for name in order if name in used]:
        scope[name] = graph.expand(bindings[name], scope, written=True)
    rates = [graph.expand(text, scope, written=True) for text in derivatives]
    return Mode(graph, rates, list(problem.disturbances.values()))
