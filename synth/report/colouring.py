"""The colours of the rules, which the figures and the rule table share."""

import itertools
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from certify.certificate.model import AnyCell, Certificate, Pattern
from certify.model.problem import Problem
from synth.control.delay import Lookahead
from synth.report.canvas import GREY, add_legend, label

MAX_PATTERNS = 20
_MAX_LEGEND = 32
_WHITE_SHARE = 0.3
"""Mixed into a scale of many colours, so that a rule's number shows on its dark ends."""


class Colouring:
    """A colour for each pattern or, if there are too many to tell apart, for each first mode.

    With a delay, a colour stands for the modes that the reading decides: those from the end of the
    delay on, into the next stage. The modes before are the same for all the rules of a stage.
    """

    def __init__(self, certificate: Certificate) -> None:
        self._decided = Lookahead(certificate).pattern
        patterns = [self._decided(cell) for stage in certificate.stages for cell in stage.cells]
        self.by_pattern = len(set(patterns)) <= MAX_PATTERNS
        first = {pattern[0] for pattern in patterns}
        keys = dict.fromkeys(
            patterns if self.by_pattern else [(m,) for m in certificate.problem.modes if m in first]
        )
        if len(keys) <= 20:
            shades = [
                matplotlib.colormaps["tab20"](i) for i in (*range(1, 20, 2), *range(0, 20, 2))
            ]
        else:
            full = matplotlib.colormaps["turbo"](np.linspace(0.05, 0.95, len(keys)))
            shades = list(_WHITE_SHARE + (1 - _WHITE_SHARE) * full)
        self.colours = {key: to_hex(shade) for key, shade in zip(keys, shades, strict=False)}

    def __call__(self, cell: AnyCell) -> str:
        return self.of_modes(self._decided(cell))

    def of_modes(self, decided: Pattern) -> str:
        return self.colours[decided if self.by_pattern else decided[:1]]


def pattern_runs(pattern: Pattern) -> list[tuple[str, int]]:
    """Each mode of a pattern, with the number of periods for which it is held."""
    return [(mode, len(list(run))) for mode, run in itertools.groupby(pattern)]


def add_key(
    figure: Figure,
    problem: Problem,
    colouring: Colouring,
    others: Sequence[tuple[Artist, str]] = (),
) -> None:
    """A legend of the colours and of `others`. Of many patterns, the rule table is the key."""
    entries: list[tuple[Artist, str]] = [
        (Patch(fc=colour, ec=GREY, lw=0.4), _text(key)) for key, colour in colouring.colours.items()
    ]
    if len(entries) > _MAX_LEGEND or any(len(text) > 80 for _, text in entries):
        entries = []
        if not colouring.by_pattern:
            _colour_bar(figure, problem, colouring)
    add_legend(figure, [*entries, *others])


def _colour_bar(figure: Figure, problem: Problem, colouring: Colouring) -> None:
    """By each mode's number in the table of modes. One that begins no pattern is white."""
    colours = [colouring.colours.get((mode,), "#ffffff") for mode in problem.modes]
    scale = ScalarMappable(Normalize(-0.5, len(colours) - 0.5), ListedColormap(colours))
    figure.colorbar(scale, ax=figure.axes, location="bottom", aspect=50, label="mode no.")


def _text(pattern: Pattern) -> str:
    words = (
        mode if count == 1 else f"{mode}×{count}" if mode.isalnum() else f"({mode})×{count}"
        for mode, count in pattern_runs(pattern)
    )
    return label(" → ".join(words), 90)
