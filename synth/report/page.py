"""The report: one self-contained HTML page about a verified certificate."""

import shlex
from decimal import ROUND_DOWN, ROUND_UP, Context, Decimal
from fractions import Fraction
from typing import Protocol

import jinja2
from markupsafe import Markup

from certify.certificate.graph import StageGraph
from certify.sets.boxes import hull
from certify.sets.numbers import spell
from synth.control.controller import Controller
from synth.control.integrate import SimulationError
from synth.io.terminal import plain
from synth.report import canvas
from synth.report.cells import Colouring, cells_figure, pattern_runs
from synth.report.graph import graph_figure
from synth.report.margins import exact_margins
from synth.report.runs import MAX_STATES, runs_figure
from synth.report.scene import MAX_VIEWS
from synth.report.summary import pattern_uses, summarise
from synth.report.trials import sample_runs, simulated_margin
from synth.report.tubes import tubes_figure
from synth.version import VERSION

MAX_RULES = 2_000
"""Nobody reads a longer rule table: it is summarised, and the page says so."""
SAMPLE_RULES = 50
"""The first so many rules follow a summary, to show what they look like."""
MAX_STAGES = 1_000
"""The most rows in the summary of stages."""
MAX_ZONE_BOXES = 100
"""A zone of more boxes, as a won part of the start often is, is given by their hull."""


class Verdict(Protocol):
    """What the page needs of a `checker.Report`."""

    @property
    def verdict(self) -> str: ...
    @property
    def sha256(self) -> str | None: ...
    def text(self) -> str: ...


def write_report(controller: Controller, verdict: Verdict, check_arguments: list[str]) -> bytes:
    """`verdict` is the checker's answer, and `check_arguments` would get it again."""
    certificate = controller.certificate
    graph = StageGraph.of(certificate.problem, certificate.stages)
    waits, colouring = graph.longest_waits(), Colouring(certificate)
    margins = exact_margins(certificate)
    try:
        runs = sample_runs(controller, max(waits.values()))
        margins["enclosure"], no_runs = simulated_margin(certificate), ""
    except SimulationError as error:  # the proof stands, even where doubles cannot follow it
        runs, margins["enclosure"], no_runs = [], None, str(error)
    cells = sum(len(stage.cells) for stage in certificate.stages)
    with canvas.drawing():
        figures = {"tubes": tubes_figure(certificate, runs[:1])}
        figures["stages"], stages_reading = graph_figure(certificate, graph)
        cells_reading = ""
        if cells:
            figures["cells"], cells_reading = cells_figure(certificate, colouring)
        if runs:
            figures["runs"] = runs_figure(certificate.problem, runs)
        # An XML writer made these, so a user's text in them is already escaped.
        pictures = {
            name: Markup(canvas.inline_svg(figure, name, f"Figure of the {name}"))
            for name, figure in figures.items()
        }
    page = _templates().get_template("report.html.jinja")
    return page.render(
        verdict=verdict,
        command=shlex.join(["switchcert", "check", *check_arguments]),
        version=VERSION,
        problem=certificate.problem,
        goal=certificate.problem.objective,
        set_by_modes={key for values in certificate.problem.modes.values() for key in values},
        stages=certificate.stages,
        cells=cells,
        waits=waits,
        margins=margins,
        runs=runs,
        no_runs=no_runs,
        pictures=pictures,
        cells_reading=cells_reading,
        stages_reading=stages_reading,
        colouring=colouring,
        states_drawn=min(MAX_STATES, 2 * MAX_VIEWS),
        max_rules=MAX_RULES if cells <= MAX_RULES else min(MAX_RULES, SAMPLE_RULES),
        stage_summaries=[
            summarise(s, graph) for s in certificate.stages[:MAX_STAGES] if cells > MAX_RULES
        ],
        pattern_uses=pattern_uses(certificate),
        max_zone_boxes=MAX_ZONE_BOXES,
    ).encode()


def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("synth.report"),
        autoescape=True,
        finalize=lambda value: plain(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        exact=_exact, rounded=_rounded, pattern_runs=pattern_runs, hull=hull, count=_count
    )
    return templates


def _exact(value: Fraction | float) -> str:
    return spell(value).replace("inf", "∞").replace("-", "−")


def _rounded(value: Fraction, up: bool = False) -> str:
    """Three significant digits, rounded so that a stated bound stays true."""
    digits = Context(prec=3, rounding=ROUND_UP if up else ROUND_DOWN)
    short = digits.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(digits)
    return f"{short:f}" if -5 <= short.adjusted() < 6 else f"{short:e}"


def _count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
