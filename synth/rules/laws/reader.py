"""A law from a TOML file."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.entry import Entry, EntryError, KeyPath
from certify.reader.limits import MAX_FILE_BYTES
from certify.reader.outline import find_line, outline
from certify.reader.suggest import did_you_mean, quote
from certify.reader.toml import parse_toml
from synth.io.labels import MAX_SEQUENCE, Vocabulary
from synth.rules.delay import delayed, delayed_from_rest, spelled_out
from synth.rules.laws.conditions import ALWAYS, Conditions
from synth.rules.laws.expressions import Expressions
from synth.rules.laws.stages import Clause, Stages
from synth.rules.model import Rules
from synth.rules.table import FINAL

MAX_BOXES = 20_000
"""Of all conditions, with each `or` written out. More is a table."""
_ONLY_STAGE = "law"

_TOP_KEYS = ("rule", "initial", "first_modes", "constants", "definitions", "name")
_RULE_KEYS = ("when", "pattern", "stage", "next")
_MEANT = {
    **dict.fromkeys(("if", "condition", "cond", "guard", "while"), "when"),
    **dict.fromkeys(("mode", "modes", "then", "action", "do", "output"), "pattern"),
    **dict.fromkeys(("goto", "to", "next_stage"), "next"),
    "state": "stage",
    "start": "initial",
}
_HINTS = {
    **dict.fromkeys(("else", "default", "otherwise"), "add a last [[rule]] with no 'when'"),
    **dict.fromkeys(("stop", "final"), f'to stop, write pattern = "{FINAL}"'),
    **dict.fromkeys(("comment", "note", "description"), "a comment begins with '#'"),
    **dict.fromkeys(_TOP_KEYS, "it belongs above the first [[rule]]"),
    **dict.fromkeys(_RULE_KEYS, "it belongs below a line [[rule]]"),
    "delay": "it belongs in the problem's [switching]; a law gives its 'first_modes'",
}
_LAW = re.compile(r"\W*?(?:\[\s*rules?\s*\]+\s*(?:#|$)|rules?\s*=\s*[\[{])", re.IGNORECASE)


def looks_like_a_law(text: str) -> bool:
    """Whether a line opens a rule, which no row of a table does."""
    lines = (line[:200] for line in text[:MAX_FILE_BYTES].split("\n"))
    return any(_LAW.match(line) for line in lines if not line.lstrip().startswith("#"))


def read_law(text: str, problem: Problem, definitions: Mapping[str, str] | None = None) -> Rules:
    """Its conditions use the `definitions`, by default those of the problem."""
    if len(text) > MAX_FILE_BYTES:
        raise ProblemError(f"the law is over the limit of {MAX_FILE_BYTES // 2**20} MiB")
    data, lines = parse_toml(text), _lines_of_rules(text)
    try:
        top = _top(data)
        own = (top[key].table() if key in top else {} for key in ("constants", "definitions"))
        named = problem if definitions is None else replace(problem, definitions=definitions)
        return _law(top, lines, problem, Conditions(Expressions(named, *own)))
    except EntryError as error:
        line = lines.get(error.path) or find_line(text, error.path)
        raise ProblemError(error.cause, key=error.key, line=line) from None


def _top(data: Mapping[str, object]) -> dict[str, Entry]:
    if "states" in data and "rule" not in data:
        raise ProblemError("this is a problem, not a law; a law has [[rule]] tables")
    top = _fields(Entry(data), _TOP_KEYS)
    if "rule" not in top or not top["rule"].items():
        raise ProblemError("the law has no rules; each is a [[rule]] with a 'when' and a 'pattern'")
    return top


def _law(
    top: Mapping[str, Entry], lines: Mapping[KeyPath, int], problem: Problem, conditions: Conditions
) -> Rules:
    modes = Vocabulary(problem.modes, "mode")
    clauses = _clauses(top["rule"].items(), lines, conditions, modes)
    rules = Stages(problem, clauses, conditions.rows, top.get("initial")).rules()
    if conditions.rounded:
        notice = "a certificate has no irrational number, so 15 digits are kept, in "
        rules = replace(rules, notices=(*rules.notices, notice + ", ".join(conditions.rounded)))
    return _with_delay(rules, problem, top.get("first_modes"), modes)


def _clauses(
    entries: list[Entry], lines: Mapping[KeyPath, int], conditions: Conditions, modes: Vocabulary
) -> list[Clause]:
    tables = [_fields(entry, _RULE_KEYS) for entry in entries]
    stage = None if any("stage" in table for table in tables) else _ONLY_STAGE
    clauses, boxes = [], 0
    for number, (entry, table) in enumerate(zip(entries, tables, strict=True), 1):
        if "pattern" not in table:
            raise entry.error("the rule has no 'pattern'")
        stage = table["stage"].label() if "stage" in table else stage
        if stage is None:
            raise entry.error("other rules name a stage, so the first must too")
        is_stop = str(table["pattern"].value).strip().lower() == FINAL
        if is_stop and "next" in table:
            raise table["next"].error(f"a {FINAL} rule has no next stage")
        cases = conditions.read(table["when"]) if "when" in table else ALWAYS
        if (boxes := boxes + max(len(cases), 1)) > MAX_BOXES:
            raise entry.error(f"a law may have at most {MAX_BOXES:,} rules, with each 'or' as two")
        pattern = () if is_stop else _pattern(table["pattern"], modes)
        place = f"rule {number}, line {lines.get(entry.path, 1)}"
        clauses.append(Clause(entry, place, stage, cases, pattern, table.get("next")))
    return clauses


def _pattern(entry: Entry, modes: Vocabulary) -> tuple[str, ...]:
    """Text as in a table's cell, or a list of such texts."""
    pattern: list[str] = []
    for item in entry.items():
        text = item.value if isinstance(item.value, str) else _mode_label(item, modes)
        with item.blamed():
            is_label = entry.is_list and text in modes.labels
            pattern += [text] if is_label else _modes(text, modes)
        if len(pattern) > MAX_SEQUENCE:
            raise entry.error(f"a pattern may have at most {MAX_SEQUENCE:,} modes")
    if not pattern:
        raise entry.error("expected at least one mode")
    return tuple(pattern)


def _mode_label(entry: Entry, modes: Vocabulary) -> str:
    if type(entry.value) is not int:
        raise entry.expected(f"a mode in quotes, such as {quote(next(iter(modes.labels)))}")
    return entry.label()


def _modes(text: str, modes: Vocabulary) -> tuple[str, ...]:
    """People write `u = 8` for the mode `u=8`."""
    try:
        return modes.read(text)
    except ProblemError:
        return modes.read("=".join(part.strip() for part in text.split("=")))


def _with_delay(rules: Rules, problem: Problem, first: Entry | None, modes: Vocabulary) -> Rules:
    delay = problem.switching.delay
    if first is not None:
        with first.blamed():
            return delayed(rules, delay, _pattern(first, modes))
    if not delay:
        return rules
    if as_a_table := spelled_out(rules, delay):
        notice = (
            "the law has no 'first_modes', so each pattern is taken to begin with the modes that "
            "are already under way, as in a table"
        )
        return replace(as_a_table, notices=(*rules.notices, notice))
    if late := delayed_from_rest(rules, problem):
        return late
    example = next(iter(problem.modes)) + f"*{delay}" * (delay > 1)
    raise ProblemError(
        f"the problem has a delay of {delay}, so say what the plant gets until the first "
        f'decision takes effect: above the first [[rule]], as in first_modes = "{example}"'
    )


def _fields(entry: Entry, keys: Collection[str]) -> dict[str, Entry]:
    fields = entry.table()
    for key, field in fields.items():
        if key not in keys:
            raise field.error(f"unknown key {quote(key)}{_key_hint(key, keys)}")
    return fields


def _key_hint(key: str, keys: Collection[str]) -> str:
    if (meant := _MEANT.get(key.lower())) in keys:
        return f"; here it is called {meant!r}"
    if key in _HINTS:
        return f"; {_HINTS[key]}"
    return did_you_mean(key, keys)


def _lines_of_rules(text: str) -> dict[KeyPath, int]:
    """The line on which each rule has its first key."""
    lines: dict[KeyPath, int] = {}
    line, position = 1, 0
    for token in outline(text):
        line, position = line + text.count("\n", position, token.position), token.position
        if token.form != "gap":
            lines.setdefault(token.path[:2], line)
            lines.setdefault(token.path[:1], line)
    return lines
