"""Stages that no rule leads to. A slip in one rule's stage takes that rule out of its stage."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from certify.reader.suggest import quote
from synth.rules.model import RuleStage


def stray_notices(
    stages: Iterable[RuleStage],
    initial: tuple[str, ...] | None,
    places: Mapping[str, str],
    noun: str,
) -> Iterator[str]:
    """`places` has where each written stage begins, and `noun` is what its source calls a rule.

    With no `initial`, such a stage may be meant for the start, unless it looks like another.
    """
    named = {name for stage in stages for rule in stage.rules for name in rule.next}
    named.update(initial or ())
    looks = {_look(name): name for name in sorted(named)}
    for name, place in places.items():
        alike = looks.get(_look(name))
        if name not in named and (initial or alike):
            advice = f"; did you mean {quote(alike)}?" if alike else ""
            yield f"{place}: no {noun} leads to the stage {quote(name)}{advice}"


def _look(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
