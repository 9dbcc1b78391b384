"""The header of a table: which column holds what."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from certify.errors import ProblemError
from certify.reader.suggest import did_you_mean, quote


class Column(NamedTuple):
    role: str
    """`stage`, `pattern`, `next`, `remark`, or that of a column about frames; or else `min`,
    `max` or `interval` of a state or a coordinate.
    """
    state: str = ""

    def __str__(self) -> str:
        return f"{self.state}_{self.role}" if self.role in _ENDS else self.state or self.role


FRAME, FORMULA, ERROR = Column("in frame"), Column("frame formula"), Column("frame error")
"""No state can have such a name, so no table over the plain states has these titles."""

_ROLES = {
    **{column.role: column.role for column in (FRAME, FORMULA, ERROR)},
    "stage": "stage",
    "pattern": "pattern, mode, modes, sequence, mode sequence",
    "next": "next, next stage, next stages",
    "remark": "#, no, no., nr, id, index, row, rule, cell, comment, comments, note, notes, remark, "
    "remarks, description",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split(", ")}
_ENDS = {"min": "minimum|min|lower|low|lo|lb|from", "max": "maximum|max|upper|high|hi|ub|to"}
_JOINT = r"[\s_.:-]*"


def is_pattern_title(title: str) -> bool:
    return _ROLE_OF.get(_words(title)) == "pattern"


def has_frames(titles: Sequence[str]) -> bool:
    return any(Column(_words(title)) in (FRAME, FORMULA, ERROR) for title in titles)


def read_header(
    titles: Sequence[str], states: Sequence[str], optional: Collection[str] = ()
) -> dict[Column, int]:
    """The place of each column. Remarks and columns with no title are left out.

    The `optional` among the states need no column.
    """
    places: dict[Column, int] = {}
    for place, title in enumerate(titles):
        column = _column(title, states) if title else Column("remark")
        if column in places:
            raise ProblemError(f"{quote(titles[places[column]])} and {quote(title)} are one column")
        if column.role != "remark":
            places[column] = place
    if Column("pattern") not in places:
        raise ProblemError("there is no column 'pattern'")
    for state in states:
        given = [role for role in (*_ENDS, "interval") if Column(role, state) in places]
        if given not in (["min", "max"], ["interval"]) and (given or state not in optional):
            raise ProblemError(
                f"the state {quote(state)} needs the columns {state}_min and {state}_max, "
                f"or else one column {state} of intervals"
            )
    return places


def _column(title: str, states: Sequence[str]) -> Column:
    usual = [Column("stage"), Column("pattern"), Column("next")]
    usual += [Column(end, state) for state in states for end in _ENDS]
    for column in usual:  # what the writer writes is never ambiguous, whatever the states
        if title == str(column):
            return column
    for end, words in _ENDS.items():
        if len(states) == 1 and _words(title) in words.split("|"):
            return Column(end, states[0])
    role = _ROLE_OF.get(_words(title))
    for fold in (str, str.casefold):  # the states T and t may both exist
        found = {
            Column(kind, state)
            for kind, name in _readings(title)
            for state in states
            if fold(state) == fold(name)
        }
        if role and role != "remark":
            found.add(Column(role))
        if len(found) > 1:
            choices = " or ".join(sorted(quote(str(column)) for column in found))
            raise ProblemError(f"the column {quote(title)} could be {choices}")
        if found:
            return found.pop()
    if role:
        return Column(role)
    advice = did_you_mean(title, [*map(str, usual), "comment"])
    raise ProblemError(f"unknown column {quote(title)}{advice}")


def _readings(title: str) -> list[tuple[str, str]]:
    """Each way to take a title as a role and the name of a state."""
    readings = [("interval", title)]
    for end, words in _ENDS.items():
        for word in words.split("|") if len(title) < 2000 else ():
            for form in (
                rf"(.+?){_JOINT}\(?{word}(?:[ _]bound)?\)?",
                rf"{word}{_JOINT}\(?(.+?)\)?",
            ):
                if match := re.fullmatch(form, title, re.IGNORECASE):
                    readings.append((end, match[1]))
    return readings


def _words(title: str) -> str:
    return " ".join(title.casefold().replace("_", " ").replace("-", " ").split())
