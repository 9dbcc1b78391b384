"""The report: one self-contained HTML page about a verified certificate."""

import functools
import math
import shlex
import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import jinja2
from markupsafe import Markup

from certify.certificate.document import format_of
from certify.certificate.graph import StageGraph
from certify.certificate.model import Certificate, PartedCell
from certify.errors import ProblemError
from certify.model.expression import parse_expression
from certify.model.problem import Problem
from certify.sets.boxes import hull
from synth.control.controller import Controller, OutsideRegionError
from synth.control.integrate import SimulationError
from synth.control.simulate import Run, UncoveredStartWarning
from synth.guarantee.consequences import consequences
from synth.guarantee.tubes import Tubes
from synth.io.formulas import coordinate_names
from synth.io.terminal import plain
from synth.report import canvas, spelling
from synth.report.cells import cells_figure
from synth.report.colouring import Colouring, pattern_runs
from synth.report.graph import graph_figure
from synth.report.leaning import leaning_figure, regions_figure
from synth.report.parts import parts_figure
from synth.report.runs import MAX_STATES, runs_figure
from synth.report.scene import MAX_VIEWS
from synth.report.summary import pattern_uses, summarise
from synth.report.tables import margin_rows, mode_rows, range_table, tested_axes
from synth.report.times import Times
from synth.report.trials import sample_runs
from synth.report.tubes import tubes_figure
from synth.report.upright import upright_figure
from synth.version import VERSION

MAX_RULES = 2_000
"""Nobody reads a longer rule table: it is summarised, and the page says so."""
SAMPLE_RULES = 50
"""The first so many rules follow a summary, to show what they look like."""
MAX_STAGES = 1_000
"""The most rows in the summary of stages."""
MAX_FRAMES = 4
"""The formulas of more frames are left to the rule table."""
MAX_MODE_ROWS = 16
"""More modes are listed by their labels alone, if those say all there is to them."""
MAX_ZONE_BOXES = 100
"""A zone of more boxes, as a won part of the start often is, is given by their hull."""
_CAUTION = "  WARNING"
"""The checker so begins a line that must not be left to an appendix."""


class Verdict(Protocol):
    """What the page needs of a `checker.Report`."""

    @property
    def verdict(self) -> str: ...
    @property
    def sha256(self) -> str | None: ...
    @property
    def times(self) -> Mapping[str, Any]: ...
    def text(self) -> str: ...


class Picture(NamedTuple):
    svg: Markup
    reading: str
    """A sentence on how to read it, if its form depends on the certificate."""


def write_report(controller: Controller, verdict: Verdict, check_arguments: list[str]) -> bytes:
    """`verdict` is the checker's answer, and `check_arguments` would get it again."""
    certificate, times = controller.certificate, Times.read(verdict.times)
    problem, rules = certificate.problem, certificate.rule_count
    proved = consequences(certificate, times.stay)
    graph = StageGraph.of(problem, certificate.stages, certificate.frames)
    colouring = Colouring(certificate)
    runs, no_runs = _runs(controller, times)
    page = _templates().get_template("report.html.jinja")
    return page.render(
        verdict=verdict,
        cautions=[line for line in verdict.text().splitlines() if line.startswith(_CAUTION)],
        command=shlex.join(["switchcert", "check", *check_arguments]),
        version=VERSION,
        certificate=certificate,
        format=format_of(certificate),
        has_parts=_has_parts(certificate),
        problem=problem,
        has_sign=_has_sign(problem),
        goal=problem.objective,
        set_by_modes={key for values in problem.modes.values() for key in values},
        lists_labels=len(problem.modes) > MAX_MODE_ROWS and _labels_spell_modes(problem),
        stages=certificate.stages,
        rules=rules,
        times=times,
        proved=proved,
        ranges=range_table(proved),
        margins=margin_rows(proved),
        mode_rows=mode_rows(proved),
        tested=tested_axes(certificate),
        coordinates=coordinate_names(problem.states),
        max_frames=MAX_FRAMES,
        no_runs=no_runs,
        pictures=_pictures(proved.tubes, graph, colouring, runs, times.stay),
        colouring=colouring,
        states_drawn=min(MAX_STATES, 2 * MAX_VIEWS),
        max_rules=MAX_RULES if rules <= MAX_RULES else min(MAX_RULES, SAMPLE_RULES),
        stage_summaries=[
            summarise(s, graph) for s in certificate.stages[:MAX_STAGES] if rules > MAX_RULES
        ],
        pattern_uses=pattern_uses(certificate),
        max_zone_boxes=MAX_ZONE_BOXES,
    ).encode()


def _runs(controller: Controller, times: Times) -> tuple[list[Run], str]:
    """The runs, or else why there are none. The proof stands where doubles cannot follow it."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UncoveredStartWarning)
        try:
            return sample_runs(controller, times), ""
        except SimulationError as error:
            return [], str(error)
        except (ProblemError, OutsideRegionError, UncoveredStartWarning):
            return [], "floating point found no run that the guarantee covers"


def _has_sign(problem: Problem) -> bool:
    tables = problem.definitions, problem.dynamics, *problem.modes.values()
    texts = {text for table in tables for text in table.values()}
    return any(parse_expression(text).has_sign for text in texts)


def _labels_spell_modes(problem: Problem) -> bool:
    """Whether each label is just its mode's inputs and their values, as in `u=1,v=0.5`."""
    return all(
        label == ",".join(f"{key}={text}" for key, text in values.items())
        and values.keys().isdisjoint(problem.states)
        for label, values in problem.modes.items()
    )


def _has_parts(certificate: Certificate) -> bool:
    return any(isinstance(cell, PartedCell) for stage in certificate.stages for cell in stage.cells)


def _pictures(
    tubes: Tubes,
    graph: StageGraph,
    colouring: Colouring,
    runs: Sequence[Run],
    settling_time: Fraction | None,
) -> dict[str, Picture]:
    certificate = tubes.graph.certificate
    with canvas.drawing():
        figures = {"tubes": (tubes_figure(tubes, runs[:1]), "")}
        leans = any(stage.frame is not None and stage.cells for stage in certificate.stages)
        if leans and len(certificate.problem.states) > 2:
            figures["regions"] = regions_figure(tubes.graph)
            figures["rules"] = upright_figure(tubes.graph, colouring)
        elif leans:
            figures["rules"] = leaning_figure(tubes.graph, colouring)
        elif _has_parts(certificate):
            figures["rules"] = parts_figure(tubes.graph, colouring)
        elif certificate.rule_count:
            figures["rules"] = cells_figure(certificate, colouring)
        if len(certificate.stages) > 1:
            figures["stages"] = graph_figure(certificate, graph)
        if runs:
            figures["runs"] = runs_figure(certificate.problem, runs, settling_time), ""
        # An XML writer made these, so a user's text in them is already escaped.
        return {
            name: Picture(Markup(canvas.inline_svg(figure, name, f"Figure of the {name}")), reading)
            for name, (figure, reading) in figures.items()
        }


@functools.cache
def _templates() -> jinja2.Environment:
    """Kept, since compiling the templates takes longer than filling them."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("synth.report"),
        autoescape=True,
        finalize=lambda value: plain(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["inf"] = math.inf
    templates.filters.update(
        exact=spelling.exact,
        at_most=spelling.at_most,
        at_least=spelling.at_least,
        count=spelling.count,
        formulas=spelling.formulas,
        pattern_runs=pattern_runs,
        hull=hull,
    )
    return templates
