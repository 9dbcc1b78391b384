"""The conditions of a run as a TOML file, which a person can read and change."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path

from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.entry import Entry, EntryError
from certify.reader.outline import find_line
from certify.reader.text import read_text
from certify.reader.toml import parse_toml
from certify.sets.boxes import Interval
from certify.sets.numbers import parse_number, spell
from synth.control.signals import simulated_errors
from synth.falsification.conditions import SAMPLES, Conditions, Loop, Steps
from synth.io.terminal import plain

_MAX_BYTES = 64 * 2**20
_MAX_COUNT = 10**9
_KEYS = ("periods", "samples", "repeat", "start", "parameters", "disturbances", "sensor_error")
_STEPS_IN_A_LINE = 6
_HOW_STEPS_READ = "a constant, or steps of [period, value from then on]"


def write_conditions(problem: Problem, conditions: Conditions, heading: Sequence[str]) -> bytes:
    """`heading` becomes the opening comment."""
    lines = [*(f"# {plain(line)}" for line in heading), "", f"periods = {conditions.periods}"]
    if conditions.samples != SAMPLES:
        lines.append(f"samples = {conditions.samples}  # rows to each period")
    if loop := conditions.repeat:
        meaning = f"the steps of periods {loop.begin} to {loop.end - 1} come again and again"
        lines.append(f"repeat = [{loop.begin}, {loop.end}]  # {meaning}")
    start = dict(zip(problem.states, conditions.start, strict=True))
    lines += _table("start", "the true state", {x: toml_number(at) for x, at in start.items()})
    values = {name: toml_number(value) for name, value in conditions.parameters.items()}
    lines += _table("parameters", "fixed for the whole run", values)
    felt = {name: _signal(steps) for name, steps in conditions.disturbances.items()}
    lines += _table("disturbances", _HOW_STEPS_READ, felt)
    errors = {state: _signal(steps) for state, steps in conditions.sensor_errors.items()}
    lines += _table("sensor_error", f"reading less true state: {_HOW_STEPS_READ}", errors)
    return "".join(f"{line}\n" for line in lines).encode()


def _table(title: str, meaning: str, entries: Mapping[str, str]) -> Iterator[str]:
    if entries:
        yield from ("", f"[{title}]  # {meaning}")
    for name, text in entries.items():
        key = name if re.fullmatch(r"\w+", name, re.ASCII) else json.dumps(name, ensure_ascii=False)
        yield f"{key} = {text}"


def _signal(steps: Steps) -> str:
    if len(steps) == 1:
        return toml_number(steps[0][1])
    pairs = [f"[{toml_number(instant)}, {toml_number(value)}]" for instant, value in steps]
    if len(pairs) <= _STEPS_IN_A_LINE:
        return f"[{', '.join(pairs)}]"
    rows = (pairs[at : at + _STEPS_IN_A_LINE] for at in range(0, len(pairs), _STEPS_IN_A_LINE))
    return "[\n" + "".join(f"  {', '.join(row)},\n" for row in rows) + "]"


def toml_number(value: Fraction) -> str:
    """Exact. A fraction goes in quotes."""
    text = spell(value)
    return f'"{text}"' if "/" in text else text


def read_conditions(path: str | os.PathLike[str], problem: Problem) -> Conditions:
    """Raises ProblemError, also for a value outside the problem's bounds."""
    text = ""
    try:
        text = read_text(Path(path), _MAX_BYTES)
        return _conditions(Entry(parse_toml(text)), problem)
    except ProblemError as error:
        line = find_line(text, error.path) if isinstance(error, EntryError) else error.line
        raise ProblemError(error.cause, key=error.key, file=os.fspath(path), line=line) from None


def _conditions(document: Entry, problem: Problem) -> Conditions:
    top = document.fields(_KEYS)
    if "periods" not in top:
        raise EntryError("this key is missing; it belongs above the first [table]", ("periods",))

    def each_of(title: str, names: Iterable[str], kind: str) -> dict[str, Entry]:
        wanted = list(names)
        given = top[title].table(wanted, kind) if title in top else {}
        if missing := [name for name in wanted if name not in given]:
            raise EntryError(f"there is no value for {', '.join(missing)}", (title,))
        return {name: given[name] for name in wanted}

    start = each_of("start", problem.states, "state")
    parameters = each_of("parameters", problem.parameters, "parameter")
    disturbances = each_of("disturbances", problem.disturbances, "disturbance")
    errors = top["sensor_error"].table(problem.states, "state") if "sensor_error" in top else {}
    return Conditions(
        _count(top["periods"], least=1),
        tuple(map(_exact, start.values())),
        {name: _within(entry, problem.parameters[name]) for name, entry in parameters.items()},
        {name: _steps(entry, problem.disturbances[name]) for name, entry in disturbances.items()},
        {state: _errors(entry, problem, state) for state, entry in errors.items()},
        _loop(top["repeat"]) if "repeat" in top else None,
        _count(top["samples"], least=1) if "samples" in top else SAMPLES,
    )


def _errors(entry: Entry, problem: Problem, state: str) -> Steps:
    axis = problem.states.index(state)
    if not problem.measured[axis]:
        raise entry.error("this state is not measured, so it has no reading")
    bound = simulated_errors(problem)[axis]
    return _steps(entry, (-bound, bound))


def _steps(entry: Entry, bounds: Interval) -> Steps:
    if not entry.is_list:
        return [(Fraction(0), _within(entry, bounds))]
    steps: list[tuple[Fraction, Fraction]] = []
    for step in entry.items():
        if len(pair := step.items()) != 2:
            raise step.expected("a step [period, value]")
        instant = _exact(pair[0])
        if instant <= steps[-1][0] if steps else instant != 0:
            raise step.error("the periods of the steps must begin with 0, and rise")
        steps.append((instant, _within(pair[1], bounds)))
    if not steps:
        raise entry.expected(_HOW_STEPS_READ)
    return steps


def _loop(entry: Entry) -> Loop:
    if len(ends := entry.items()) != 2:
        raise entry.expected("two periods [begin, end]")
    begin = _count(ends[0], least=0)
    return Loop(begin, _count(ends[1], least=begin + 1))


def _count(entry: Entry, least: int) -> int:
    if type(entry.value) is not int or not least <= entry.value <= _MAX_COUNT:
        raise entry.error(f"expected a whole number from {least} to {_MAX_COUNT:,}")
    return entry.value


def _within(entry: Entry, bounds: Interval) -> Fraction:
    value, (low, high) = _exact(entry), bounds
    if not low <= value <= high:
        allowed = f"[{spell(low)}, {spell(high)}]"
        raise entry.error(f"{spell(value)} is outside the problem's bounds {allowed}")
    return value


def _exact(entry: Entry) -> Fraction:
    with entry.blamed():
        return parse_number(entry.formula().strip())
