"""What all figures share: their style, their text, and their bytes."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from certify.errors import ProblemError
from synth.io.terminal import plain

WIDTH = 7.2
"""In inches: the text width of a printed page."""
INK, GREY, RED, BLUE, GREEN = "#1c2430", "#6b7482", "#c62828", "#2f6db5", "#1b7f4b"
RUN_COLOURS = ("#d95f02", "#6a3d9a", "#1c2430")
LARGE = 1e280
"""Numbers beyond this are drawn as if infinite."""
FORMATS = ("png", "svg", "pdf")

Style = dict[str, Any]
"""Keywords for matplotlib."""

_STYLE: Style = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 6),
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "text.color": INK,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "savefig.dpi": 170,
    "svg.fonttype": "none",
    "svg.hashsalt": "switchcert",  # or else its identifiers are random
    "text.parse_math": False,  # a `$` in a label is a dollar sign
}
_SVG, _XLINK = "{http://www.w3.org/2000/svg}", "{http://www.w3.org/1999/xlink}"


@contextmanager
def drawing() -> Iterator[None]:
    """Figures are made and saved in here, whatever the user's matplotlib settings are."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def new_figure(height: float, width: float = WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def label(text: str, limit: int = 24) -> str:
    """A user's text, short enough for a figure."""
    shown = plain(text[: limit + 1])
    return shown if len(shown) <= limit else f"{shown[: limit - 1]}…"


def with_unit(name: str, unit: str | None, limit: int = 24) -> str:
    """The label of an axis."""
    return f"{label(name, limit)} ({label(unit, 12)})" if unit else label(name, limit)


def name_stages(axes: Axes, names: Sequence[str]) -> None:
    """Label the places 0, 1, ... across with `names`, or with as many of them as fit."""
    places = sorted({round(k * (len(names) - 1) / 35) for k in range(36)})
    texts = [label(names[place], 18) for place in places]
    is_crowded = len(texts) * max(map(len, texts)) > 90  # characters across a figure
    axes.set_xticks(places, texts, rotation=90 * is_crowded, size=7)
    axes.set_xlim(-0.6 - 0.01 * len(names), 1.01 * len(names) - 0.4)


def add_legend(figure: Figure, entries: Sequence[tuple[Artist, str]]) -> None:
    """A legend under the figure, which grows to make room for it."""
    if not entries:
        return
    width, height = figure.get_size_inches()
    widest = 0.62 + 0.07 * max(len(text) for _, text in entries)
    rows = -(-len(entries) // max(1, int(width / widest)))
    columns = -(-len(entries) // rows)
    figure.set_size_inches(width, height + 0.18 * rows + 0.1)
    handles = [handle for handle, _ in entries]
    legend = figure.legend(handles, ["."] * len(entries), loc="outside lower center", ncols=columns)
    for shown, (_, text) in zip(legend.get_texts(), entries, strict=True):
        shown.set_text(text)  # set afterwards, since a legend drops labels that start with `_`


def image_format(path: Path) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise ProblemError("a picture's name must end in .png, .svg or .pdf", file=str(path))
    return suffix


def image_bytes(figure: Figure, kind: str) -> bytes:
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=undated.get(kind))
    return buffer.getvalue()


def inline_svg(figure: Figure, name: str, description: str) -> str:
    """An `<svg>` element for an HTML page. Its identifiers start with `name`."""
    root = ElementTree.fromstring(image_bytes(figure, "svg"))
    for parent in list(root.iter()):
        parent[:] = [part for part in parent if part.tag not in (f"{_SVG}metadata", f"{_SVG}style")]
    for element in root.iter():
        element.tag = element.tag.removeprefix(_SVG)
        attributes = element.attrib
        if element.tag == "g":
            attributes.pop("id", None)
        for key, value in attributes.items():
            attributes[key] = (
                f"{name}-{value}" if key == "id" else value.replace("url(#", f"url(#{name}-")
            )
        if link := attributes.pop(f"{_XLINK}href", None):
            attributes["href"] = f"#{name}-{link[1:]}" if link[0] == "#" else link
        if "d" in attributes:
            attributes["d"] = " ".join(map(_rounded, attributes["d"].split()))
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": description}
    return ElementTree.tostring(root, encoding="unicode")


def _rounded(word: str) -> str:
    """A coordinate to a hundredth of a point, which halves the size of a page."""
    return word if word.isalpha() else f"{float(word):.2f}".rstrip("0").rstrip(".")
