"""The frames of given rules: read from a table's formulas, and tested against the format."""

import re
from collections.abc import Sequence
from fractions import Fraction

from certify.certificate.frame import Frame
from certify.certificate.rounding import LARGEST
from certify.errors import ProblemError
from certify.reader.notation import plain_notation
from certify.reader.suggest import did_you_mean, quote
from certify.sets.matrices import Row
from certify.sets.numbers import parse_number
from synth.io.formulas import coordinate_names
from synth.rules.model import Rules

_NUMBER = r"[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TERM = re.compile(
    rf"\s*(?P<sign>[-+]?)\s*(?:(?P<factor>{_NUMBER}|\((?:{_NUMBER})\))\s*\*\s*)?"
    r"(?P<state>[^\s0-9.,*/()+-][^\s*/()+-]*)\s*"
)


class FrameRows:
    """Gathers frames, a coordinate at a time and in any order."""

    def __init__(self, states: Sequence[str]) -> None:
        self._states, self._names = states, coordinate_names(states)
        self._found: dict[str, dict[str, tuple[Row, Fraction]]] = {}

    def add(self, label: str, formula: str, error: Fraction) -> None:
        left, _, right = plain_notation(formula).partition("=")
        name, own = left.strip().casefold(), self._found.setdefault(label, {})
        if name not in self._names or not right.strip():
            raise ProblemError(f"expected a formula such as {self._example}, not {quote(formula)}")
        if name in own:
            raise ProblemError(f"the frame {quote(label)} has a second formula for {name}")
        own[name] = self._factors(right), error

    def complete(self) -> dict[str, Frame]:
        frames = {}
        for label, own in self._found.items():
            if missing := [name for name in self._names if name not in own]:
                raise ProblemError(f"the frame {quote(label)} has no formula for {missing[0]}")
            rows, errors = zip(*(own[name] for name in self._names), strict=True)
            frames[label] = Frame(rows, errors)
        return frames

    @property
    def _example(self) -> str:
        return f"{self._names[0]} = 1.5*{self._states[0]} - (1/3)*{self._states[-1]}"

    def _factors(self, text: str) -> Row:
        factors, place = dict.fromkeys(self._states, Fraction(0)), 0
        while place < len(text):
            term = _TERM.match(text, place)
            if not term or (place and not term["sign"]):
                raise ProblemError(
                    f"cannot read {quote(text[place:].strip())}; write a sum of states with "
                    f"factors and decimal points, as in {self._example}"
                )
            if (state := term["state"]) not in factors:
                raise ProblemError(f"unknown state {quote(state)}{did_you_mean(state, factors)}")
            factors[state] += parse_number(term["sign"] + (term["factor"] or "1").strip("()"))
            place = term.end()
        return tuple(factors.values())


def check_frames(rules: Rules) -> Rules:
    """The same rules, if each frame is given and invertible, and each decision is in one frame."""
    for label, frame in rules.frames.items():
        _check_numbers(label, frame)
    frames = {stage.name: stage.frame for stage in rules.stages}
    for stage in rules.stages:
        if stage.frame is not None and stage.frame not in rules.frames:
            advice = did_you_mean(stage.frame, rules.frames)
            raise ProblemError(
                f"unknown frame {quote(stage.frame)}{advice}", key=f"stage {quote(stage.name)}"
            )
    for stage in rules.stages:
        for rule in stage.rules:
            if len({frames[name] for name in rule.next}) > 1:
                where = f"stage {quote(stage.name)}, {rule.place}"
                raise ProblemError("the next stages must all have the same frame", key=where)
    if len({frames[name] for name in rules.initial or frames}) > 1:
        raise ProblemError("the initial stages must all have the same frame; list those that do")
    return rules


def _check_numbers(label: str, frame: Frame) -> None:
    """A proof is steered in doubles, into the frame and back, so all of it must fit them."""
    try:
        rows = (*frame.matrix, *frame.inverse, frame.error)
    except ZeroDivisionError:
        raise ProblemError(
            f"the formulas of the frame {quote(label)} are not independent"
        ) from None
    if any(abs(number) > LARGEST for row in rows for number in row):
        raise ProblemError(
            f"the frame {quote(label)} or its inverse has a number beyond ±{LARGEST:.0e}"
        )
