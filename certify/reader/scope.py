"""The names of a problem, each with one meaning, and the expressions over them."""

import re
from collections.abc import Iterable, Mapping

from certify.errors import ProblemError
from certify.model.expression import is_name, parse_expression
from certify.model.field import VectorField, check_bits
from certify.reader.entry import Entry, EntryError
from certify.reader.hints import ALGEBRAIC_LOOP, unknown_name
from certify.reader.limits import MAX_EXPANDED_CHARACTERS, MAX_EXPRESSION_CHARACTERS, MAX_NAMES
from certify.reader.notation import plain_notation
from certify.reader.rewriting import Choice, Order, Rewriting
from certify.reader.shorthand import Shorthand
from certify.reader.suggest import quote, with_article


class Scope:
    def __init__(self) -> None:
        self.kinds: dict[str, str] = {}
        """What each name is: a state, a constant, an input and so on."""
        self._formulas = Shorthand(self.kinds)
        self.added = self._formulas.added
        """The definitions that rewriting has added. Their names are not among `kinds`."""
        self.choices: dict[Choice, Entry] = {}
        self.orders: dict[Order, Entry] = {}
        self.called: set[str] = set()
        """Among them is each function that was called and may also be a name."""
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

    def written(self, entry: Entry) -> str:
        """The entry in plain notation, with no function rewritten."""
        text = entry.formula()
        if len(text) > MAX_EXPRESSION_CHARACTERS:
            raise entry.error(f"an expression has at most {MAX_EXPRESSION_CHARACTERS:,} characters")
        if not isinstance(entry.value, str) and text.lstrip("-").isalpha():
            raise entry.error(f"expected a finite number, but found {text}")
        if re.fullmatch(r"\s*[-+\u2212]?[0-9.]+,[0-9.,]+\s*", text):
            raise entry.error(f"{quote(text)} has a comma; write a number as in 1234.5")
        with entry.blamed():
            return plain_notation(text, self.kinds)

    def expression(self, entry: Entry) -> str:
        """The entry in the certificate's syntax. Every name in it is declared, or `added`."""
        text = self.written(entry)
        try:
            expression = parse_expression(text)
        except ProblemError:
            return self._rewritten(text, entry)
        for name in expression.names:
            if name not in self.kinds:
                raise entry.error(unknown_name(name, self.kinds))
        if expression.has_sign:
            self.called.add("sign")
        return text

    def constant_expression(self, entry: Entry) -> str:
        text = self.expression(entry)
        if self._formulas.is_constant(text):
            return text
        for name in sorted(depends_on([text], self.added) - self.added.keys()):
            if self.kinds[name] != "constant":
                raise entry.error(
                    f"{quote(name)} is {with_article(self.kinds[name])}; only numbers, pi and the "
                    "names in [constants] may be used here"
                )
        raise entry.error(
            "a constant cannot use 'sign' or 'if', which have no one value where they switch; "
            "write its value, or use abs, min or max. A name in [definitions] may use them"
        )

    def cycle(self, texts: Mapping[str, str]) -> list[str]:
        """A cycle among named expressions, in the names that the user wrote; or none."""
        names = [name for name in find_cycle(texts)[:-1] if name not in self.added]
        return names + names[:1]

    def _rewritten(self, text: str, entry: Entry) -> str:
        with entry.blamed():
            rewriting = Rewriting(text, self.kinds, self._formulas, self.charge)
        self.choices |= dict.fromkeys(rewriting.choices, entry)
        self.orders |= dict.fromkeys(rewriting.orders, entry)
        self.called |= rewriting.called
        return rewriting.text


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
    return f"{quote(cycle[0])} depends on itself: {' -> '.join(shown)}. {ALGEBRAIC_LOOP}"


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
