"""The modes of a problem, from `[modes.*]` or `[inputs]`, and what must hold in each."""

import itertools
from collections.abc import Mapping

from certify.model.expression import parse_expression
from certify.model.field import VectorField
from certify.model.problem import Problem
from certify.reader.entry import Entry, EntryError
from certify.reader.hints import name_hint
from certify.reader.limits import MAX_MODE_CHARACTERS, MAX_MODES
from certify.reader.ranges import range_values
from certify.reader.scope import Scope, cycle_text, depends_on
from certify.reader.suggest import quote
from certify.reader.values import Values, undefined_term


class Modes:
    """Making one declares the inputs, which must happen before any expression is read.

    The modes of `[inputs]` are only known after `combine`, since a range may use constants.
    """

    def __init__(self, top: Mapping[str, Entry], scope: Scope) -> None:
        self.scope = scope
        self.entries: dict[str, dict[str, Entry]] = {}
        self.places: dict[str, Entry] = {}
        self.inputs: dict[str, Entry] = {}
        """Each input, where it first appears."""
        self.by_value: dict[str, dict[str, list[str]]] = {}
        """With `[inputs]`: for each input, the modes that have each of its values."""
        self._product = top.get("inputs")
        if "modes" in top and "inputs" in top:
            raise top["inputs"].error("give [modes.*] or [inputs], not both")
        if "modes" in top:
            self._list(top["modes"])
        elif "inputs" in top:
            self.inputs = top["inputs"].table()
            for name, entry in self.inputs.items():
                scope.declare(name, "input", entry)
        if not self.entries and not self.inputs:
            raise EntryError("the problem has no mode; add [modes.NAME] tables, or [inputs]")

    def _list(self, section: Entry) -> None:
        self.places = section.table()
        if len(self.places) > MAX_MODES:
            raise section.error(f"there are {len(self.places):,} modes; the limit is {MAX_MODES:,}")
        for label, mode in self.places.items():
            self.entries[mode.checked_label(label)] = mode.table()
            for name, entry in self.entries[label].items():
                if self.scope.kinds.get(name) != "state":
                    self.scope.declare(name, "input", entry)
                    self.inputs.setdefault(name, entry)

    def combine(self, values: Values) -> None:
        """Make a mode of each combination of the values in `[inputs]`, if there is that table."""
        if (section := self._product) is None:
            return
        choices, count = [], 1
        for name, entry in self.inputs.items():
            items = range_values(entry, values) if entry.is_table else entry.items()
            choices.append(self._choices(name, entry, items))
            count *= len(items)
            if count > MAX_MODES:  # at once, since a short range may have many values
                sizes = " × ".join(str(len(own)) for own in choices if len(own) > 1)
                raise section.error(
                    f"the inputs combine into too many modes ({sizes}); the limit is {MAX_MODES:,}"
                )
        self.by_value = {name: {} for name in self.inputs}
        for chosen in itertools.product(*(own.items() for own in choices)):
            label = section.checked_label(",".join(part for part, _ in chosen))
            self.places[label] = section
            self.entries[label] = dict(zip(self.inputs, (e for _, e in chosen), strict=True))
            for name, (part, _) in zip(self.inputs, chosen, strict=True):
                self.by_value[name].setdefault(part, []).append(label)

    def _choices(self, name: str, entry: Entry, items: list[Entry]) -> dict[str, Entry]:
        """An input's values, each under its part of a mode's label."""
        choices: dict[str, Entry] = {}
        for item in items:
            part = f"{name}={self.scope.written(item).replace(' ', '').removeprefix('+')}"
            if part in choices:
                raise item.error(f"the value {quote(part)} is listed twice")
            choices[part] = item
        if not choices:
            raise entry.error("an input needs at least one value")
        return choices

    def expressions(self) -> dict[str, dict[str, str]]:
        texts = {id(entry): entry for given in self.entries.values() for entry in given.values()}
        read = {key: self.scope.expression(entry) for key, entry in texts.items()}
        return {
            label: {name: read[id(entry)] for name, entry in given.items()}
            for label, given in self.entries.items()
        }

    def check(self, problem: Problem, definitions: Mapping[str, Entry]) -> list[str]:
        """Refuse a mode that is not well defined. Returns notices of what is merely suspect."""
        shared = [*problem.definitions.values(), *problem.dynamics.values()]
        own = [text for given in problem.modes.values() for text in given.values()]
        self.scope.charge(shared, len(problem.modes))
        self.scope.charge(own)
        mentioned = {name for text in {*shared, *own} for name in parse_expression(text).names}
        for name, entry in self.inputs.items():
            if name not in mentioned:
                raise entry.error(
                    f"{quote(name)} is not a state, and no expression mentions it as an input"
                    + name_hint(name, [*problem.states, *sorted(mentioned & {*self.inputs})])
                )
        if cycle := self.scope.cycle(problem.definitions):
            raise definitions[cycle[0]].error(cycle_text(cycle))
        used: set[str] = set()
        notices: dict[tuple[str, str], str] = {}
        for label in problem.modes:
            used |= self._check_mode(problem, label, notices)
        idle = [
            f"the {kind} {quote(name)} has no effect: no derivative depends on it"
            for name, kind in self.scope.kinds.items()
            if kind in ("parameter", "disturbance", "input") and name not in used
        ]
        return [*notices.values(), *idle]

    def _check_mode(
        self, problem: Problem, label: str, notices: dict[tuple[str, str], str]
    ) -> set[str]:
        """Returns the names that the mode's derivatives depend on."""
        given, place = problem.modes[label], self.places[label]
        texts = [*problem.definitions.values(), *problem.dynamics.values(), *given.values()]
        if sum(map(len, texts)) > MAX_MODE_CHARACTERS:
            raise place.error(f"a mode's expressions have over {MAX_MODE_CHARACTERS:,} characters")
        inputs = {name: text for name, text in given.items() if name in self.inputs}
        feedback = {name: text for name, text in inputs.items() if parse_expression(text).names}
        named = {**inputs, **problem.definitions}
        if feedback and (cycle := self.scope.cycle(named)):
            entry = next(self.entries[label][name] for name in cycle if name in inputs)
            raise entry.error(f"in mode {quote(label)}, {cycle_text(cycle)}")
        derivatives = {**problem.dynamics, **given}
        for state in problem.states:
            if state not in derivatives:
                raise place.error(
                    f"the state {quote(state)} has no derivative in mode {quote(label)}; "
                    "give it one in [dynamics]"
                )
        used = depends_on([derivatives[state] for state in problem.states], named)
        for name in self.inputs:
            if name in used and name not in inputs:
                raise place.error(
                    f"mode {quote(label)} gives no value to the input {quote(name)}, "
                    "which its derivatives use"
                )
        for name, text in feedback.items() if problem.parameters or problem.disturbances else ():
            read = depends_on([text], named)
            self.scope.charge(named[other] for other in read if other in named)
            for other in sorted(read):
                if (kind := self.scope.kinds.get(other)) in ("parameter", "disturbance"):
                    notices.setdefault(
                        (name, other),
                        f"{self.entries[label][name].key}: the input reads the {kind} "
                        f"{quote(other)}. An input is part of the plant and sees true values, "
                        "which a real controller may not know",
                    )
        with place.blamed(f"in mode {quote(label)}, "):
            field = self.scope.charge_constants(problem.vector_field(label))
        if (term := undefined_term(field)) is not None:
            notices[label, ""] = f"mode {quote(label)} can never be used: {term} is undefined"
        if _has_sign_of_zero(field):
            notices.setdefault(
                ("", "sign"),
                f"in mode {quote(label)} a 'sign' has the argument 0, or an 'if' compares equal "
                "constants, so it may take any value between its two, even with <= or >=. For "
                "one value, compare with a number that the input never has",
            )
        return used


def _has_sign_of_zero(field: VectorField) -> bool:
    arguments = (field.terms[term.args[0]] for term in field.terms if term.op == "sign")
    return any(argument.op == "const" and argument.value == 0 for argument in arguments)
