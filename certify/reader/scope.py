"""The names of a problem, each with one meaning, and the expressions over them."""

import re
from collections.abc import Iterable, Mapping

from certify.model.expression import FUNCTIONS, UnknownFunctionError, is_name, parse_expression
from certify.model.field import VectorField, check_bits
from certify.reader.entry import Entry, EntryError
from certify.reader.limits import MAX_EXPANDED_CHARACTERS, MAX_EXPRESSION_CHARACTERS, MAX_NAMES
from certify.reader.notation import plain_notation
from certify.reader.suggest import did_you_mean, quote

_OTHER_SPELLINGS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_ADVICE = {
    "t": "; there is no built-in time: add a state whose derivative is 1",
    "e": "; write exp(x) for e^x",
    "inf": "; only a bound of a zone, or a sensor error, may be infinite",
    "nan": "; a value must be a number",
}


class Scope:
    def __init__(self) -> None:
        self.kinds: dict[str, str] = {}
        """What each name is: a state, a constant, an input and so on."""
        self._work = self._bits = 0

    def charge_constants(self, field: VectorField) -> VectorField:
        self._bits += field.bits
        check_bits(self._bits)
        return field

    def charge(self, texts: Iterable[str], times: int = 1) -> None:
        """Count expressions that are about to be expanded, so that reading ends in good time."""
        self._work += times * sum(map(len, texts))
        if self._work > MAX_EXPANDED_CHARACTERS:
            raise EntryError(
                f"the expressions have over {MAX_EXPANDED_CHARACTERS:,} characters, when each is "
                "counted in every mode and every bound that it is part of"
            )

    def declare(self, name: str, kind: str, entry: Entry) -> None:
        if not is_name(entry.checked_label(name)):
            why = "is built in" if name.isidentifier() else "is not a Unicode identifier"
            raise entry.error(f"{quote(name)} {why}, so it cannot name this {kind}")
        if name in self.kinds and not kind == self.kinds[name] == "input":
            raise entry.error(
                f"{quote(name)} is already {with_article(self.kinds[name])}, so it cannot also be "
                f"{'another state' if kind == 'state' else with_article(kind)}"
            )
        self.kinds[name] = kind
        if len(self.kinds) > MAX_NAMES:
            raise entry.error(f"a problem may have at most {MAX_NAMES:,} names")

    def expression(self, entry: Entry) -> str:
        """The entry in the certificate's syntax. Every name in it is declared."""
        text = entry.formula()
        if len(text) > MAX_EXPRESSION_CHARACTERS:
            raise entry.error(f"an expression has at most {MAX_EXPRESSION_CHARACTERS:,} characters")
        if not isinstance(entry.value, str) and text.lstrip("-").isalpha():
            raise entry.error(f"expected a finite number, but found {text}")
        if re.fullmatch(r"\s*[-+\u2212]?[0-9.]+,[0-9.,]+\s*", text):
            raise entry.error(f"{quote(text)} has a comma; write a number as in 1234.5")
        with entry.blamed():
            text = plain_notation(text, self.kinds)
            try:
                names = parse_expression(text).names
            except UnknownFunctionError as error:
                raise entry.error(self._not_a_function(error.name)) from None
        for name in names:
            if name not in self.kinds:
                advice = _ADVICE.get(name) or did_you_mean(name, [*self.kinds, "pi"])
                raise entry.error(f"unknown name {quote(name)}{advice}")
        return text

    def constant_expression(self, entry: Entry) -> str:
        text = self.expression(entry)
        for name in parse_expression(text).names:
            if self.kinds[name] != "constant":
                raise entry.error(
                    f"{quote(name)} is {with_article(self.kinds[name])}; only numbers, pi and the "
                    "names in [constants] may be used here"
                )
        return text

    def _not_a_function(self, name: str) -> str:
        if name in self.kinds or name == "pi":
            return f"{quote(name)} is not a function; write a product with '*'"
        advice = did_you_mean(_OTHER_SPELLINGS.get(name, name), FUNCTIONS)
        return f"unknown function {quote(name)}{advice}"


def with_article(kind: str) -> str:
    return f"{'an' if kind == 'input' else 'a'} {kind}"


def find_cycle(texts: Mapping[str, str]) -> list[str]:
    """Named expressions that depend on each other, from one back to itself; or none."""
    done: set[str] = set()
    for root in texts:
        path = {root: iter(parse_expression(texts[root]).names)}
        while path:
            needs = path[next(reversed(path))]
            need = next((name for name in needs if name in texts and name not in done), None)
            if need is None:
                done.add(path.popitem()[0])
            elif need in path:
                return [*list(path)[list(path).index(need) :], need]
            else:
                path[need] = iter(parse_expression(texts[need]).names)
    return []


def cycle_text(cycle: list[str]) -> str:
    shown = cycle if len(cycle) <= 8 else [*cycle[:6], "...", cycle[-1]]
    return f"{quote(cycle[0])} depends on itself: {' -> '.join(shown)}"


def depends_on(texts: list[str], named: Mapping[str, str]) -> set[str]:
    """The names that `texts` read, directly or through the `named` expressions."""
    found: set[str] = set()
    pending = list(texts)
    while pending:
        for name in parse_expression(pending.pop()).names:
            if name not in found:
                found.add(name)
                if name in named:
                    pending.append(named[name])
    return found
