"""A problem from a TOML file, or from Python data of the same shape."""

import math
import os
from collections.abc import Container, Mapping
from itertools import chain
from pathlib import Path

from certify.errors import ProblemError
from certify.model.problem import Problem, SearchLimits
from certify.model.switching import Switching
from certify.reader.advice import read_cost, read_search
from certify.reader.entry import Entry, EntryError
from certify.reader.guards import check_guards
from certify.reader.limits import MAX_FILE_BYTES, MAX_STATES, MAX_UNCERTAIN
from certify.reader.modes import Modes
from certify.reader.objective import read_objective
from certify.reader.outline import find_line
from certify.reader.outputs import check_outputs
from certify.reader.periodic import check_periodic, read_periodic
from certify.reader.scope import Scope, depends_on
from certify.reader.switching import read_switching
from certify.reader.text import decode, encoding_notices, read_bytes
from certify.reader.toml import parse_toml
from certify.reader.values import Values
from certify.reader.zones import read_zones, round_zones
from certify.sets.numbers import Bound

_NAMED = {
    "constants": "constant",
    "parameters": "parameter",
    "disturbances": "disturbance",
    "definitions": "definition",
}
_KEYS = ("name", "states", "period", *_NAMED, "sensor_error", "dynamics", "modes", "inputs")
_KEYS += ("zones", "objective", "search", "cost", "time_unit", "units", "periodic", "switching")


def load_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file. Raises ProblemError for bad content, OSError if it cannot be read."""
    text, notices = "", []
    try:
        data = read_bytes(Path(path), MAX_FILE_BYTES)
        text, notices = decode(data), encoding_notices(data)
        return _build(parse_toml(text), Path(path).stem.encode(errors="replace").decode(), notices)
    except ProblemError as error:
        line = find_line(text, error.path) if isinstance(error, EntryError) else error.line
        cause = error.cause + "".join(f" ({notice})" for notice in notices)
        raise ProblemError(cause, key=error.key, file=os.fspath(path), line=line) from None


def build_problem(data: Mapping[str, object]) -> Problem:
    """A problem from a mapping shaped like the file. A float means its shortest decimal."""
    try:
        return _build(data, "problem", [])
    except EntryError as error:
        raise ProblemError(error.cause, key=error.key) from None


def _build(data: Mapping[str, object], default_name: str, notices: list[str]) -> Problem:
    top = Entry(data).fields(_KEYS)
    if not top:
        raise EntryError("the problem is empty; `switchcert examples` has some to start from")
    for key in ("states", "period"):
        if key not in top:
            raise EntryError("this key is missing; it belongs above the first [table]", (key,))
    scope = Scope()
    states = _states(top["states"], scope)
    named = {section: top[section].table() if section in top else {} for section in _NAMED}
    for section, kind in _NAMED.items():
        for name, entry in named[section].items():
            scope.declare(name, kind, entry)
        if kind in ("parameter", "disturbance") and len(named[section]) > MAX_UNCERTAIN:
            raise top[section].error(f"a problem may have at most {MAX_UNCERTAIN} {section}")
    modes = Modes(top, scope)
    values = Values(scope, named["constants"])
    modes.combine(values)
    period = values.exact(top["period"])
    if period <= 0:
        raise top["period"].error("the period must be positive")

    def by_state(section: str) -> dict[str, Entry]:
        return top[section].table(states, "state") if section in top else {}

    periodic = read_periodic(by_state("periodic"), values)
    zone_entries = top["zones"].table() if "zones" in top else {}
    written, outputs = read_zones(zone_entries, states, periodic, values)
    objective = read_objective(top["objective"], written, values) if "objective" in top else None
    zones, objective = round_zones(written, objective, values.notices)
    definitions = {name: scope.expression(entry) for name, entry in named["definitions"].items()}
    definitions = values.constants | definitions
    dynamics = {name: scope.expression(entry) for name, entry in by_state("dynamics").items()}
    by_mode = modes.expressions()
    texts = [*definitions.values(), *dynamics.values(), *chain(*periodic.values())]
    texts += {text for given in by_mode.values() for text in given.values()}
    needed = depends_on(texts, scope.added) if scope.added else ()
    definitions |= {name: text for name, text in scope.added.items() if name in needed}
    problem = Problem(
        name=top["name"].text() if "name" in top else default_name,
        states=states,
        period=period,
        definitions=definitions,
        parameters={name: values.uncertainty(e) for name, e in named["parameters"].items()},
        disturbances={name: values.uncertainty(e) for name, e in named["disturbances"].items()},
        sensor_error=_sensor_errors(by_state("sensor_error"), periodic, values),
        dynamics=dynamics,
        modes=by_mode,
        zones=zones,
        objective=objective,
        search=read_search(top["search"], values) if "search" in top else SearchLimits(),
        cost=read_cost(top["cost"], modes.entries, values) if "cost" in top else None,
        time_unit=top["time_unit"].text() if "time_unit" in top else None,
        units=_units(top["units"], scope) if "units" in top else {},
        periodic=periodic,
        outputs=tuple(outputs),
        switching=(
            read_switching(top["switching"], modes, period, values)
            if "switching" in top
            else Switching()
        ),
    )
    values.check_orders()
    notices = [*notices, *values.notices, *modes.check(problem, named["definitions"])]
    check_outputs(problem, outputs, scope)
    check_periodic(problem, by_state("periodic"), scope)
    notices += [*check_guards(problem, scope), *_names_also_called(scope)]
    # Not `replace`, which would drop the vector fields that the check has just compiled.
    object.__setattr__(problem, "notices", tuple(notices))
    return problem


def _states(entry: Entry, scope: Scope) -> tuple[str, ...]:
    items = entry.items()
    if not 1 <= len(items) <= MAX_STATES:
        raise entry.error(f"a problem has 1 to {MAX_STATES} states, not {len(items):,}")
    for item in items:
        scope.declare(item.text(), "state", item)
    return tuple(scope.kinds)


def _sensor_errors(
    entries: Mapping[str, Entry], periodic: Container[str], values: Values
) -> dict[str, Bound]:
    errors = {state: values.sensor_error(entry) for state, entry in entries.items()}
    for state, error in errors.items():
        if error == math.inf and state in periodic:
            raise entries[state].error(
                "a periodic state must be measured; for one that is not, give an error of half "
                "a turn, which tells the controller nothing"
            )
    return errors


def _names_also_called(scope: Scope) -> list[str]:
    return [
        f"{name!r} is both a name and a function: {name}(...) is the function, and no product"
        for name in sorted(scope.called & scope.kinds.keys())
    ]


def _units(section: Entry, scope: Scope) -> dict[str, str]:
    for name, entry in section.table().items():
        if name in ("t", "time", "period", "time_unit") and name not in scope.kinds:
            raise entry.error("the unit of time is 'time_unit', above the first [table]")
    given = section.table(scope.kinds, "name")
    # An empty text is how a pure number's unit is written.
    return {name: entry.text() for name, entry in given.items() if not entry.is_empty_text}
