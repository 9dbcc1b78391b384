import hashlib
import html
import re
from xml.etree import ElementTree

import pytest

import checker
from synth.cli.verified import Answer
from synth.io.terminal import plain
from synth.report import page
from tests.support.browser import chromium, evaluate
from tests.support.certificates import encode, hostile, rooms, rule_table, trusted, valid, valid_2

PROBE = """{
  title: document.title,
  text: document.body.innerText,
  foreign: document.querySelectorAll('script, img, iframe, link, object, [onerror]').length - 1,
  loaded: performance.getEntriesByType('resource').length,
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  figures: [...document.querySelectorAll('figure > svg')].map(svg => svg.clientHeight),
  ids: [...document.querySelectorAll('[id]')].map(e => e.id),
  links: [...document.querySelectorAll('[href]')].map(e => e.getAttribute('href')),
}"""


def report(document):
    verdict = checker.check(encode(document))
    assert verdict.exit_code == 0, verdict.text()
    return page.write_report(trusted(document), verdict, ["my plant.json"]).decode()


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())


def waypoints(count):
    """A true certificate with many stages: x' = 1 and y' = 0 along a wall."""
    document = valid("thermostat")
    line = [[[str(k), str(k + 1)], ["0", "0"]] for k in range(count + 1)]
    free = ["-inf", "inf"]
    document["problem"].update(
        states=["x", "y"],
        period="1",
        dynamics={"x": "1", "y": "0"},
        modes={"go": {}},
        zones={"A": [line[0]], "G": [[[str(count), "inf"], free]], "wall": [[free, ["1", "2"]]]},
        objective={"start": ["A"], "visit": [], "reach": "G", "safe": None, "avoid": ["wall"]},
    )
    document["stages"] = [
        {"name": f"w{k}", "region": [line[k]], "cells": []} for k in range(count + 1)
    ]
    for k, stage in enumerate(document["stages"][:-1]):
        tube = [[[[str(k - 1), str(k + 3)], ["-0.5", "0.5"]]]]
        rule = {"box": line[k], "pattern": ["go"], "next": [f"w{k + 1}"]}
        stage["cells"] = [{**rule, "tube": tube, "post": line[k + 1]}]
    return document


def test_it_holds_what_a_reviewer_needs_and_is_reproducible():
    document = valid("reach-with-sensor-error")
    markup = report(document)
    text = text_of(markup)
    for expected in (
        "VERIFIED",
        hashlib.sha256(encode(document)).hexdigest(),
        "switchcert check 'my plant.json'",
        "From every state in X0 (0.1 ≤ x ≤ 0.3),",
        "Time to reachat most 0.5 (1 period) until the state is in G (0.3 ≤ x ≤ 0.7)",
        "no safe zone and no obstacle",
        "x is read to within ±0.01",
        "Final stage end.",
    ):
        assert expected in text
    assert re.findall(r'id="claim-(\w+)"', markup) == [
        "start",
        "cover",
        "enclosure",
        "post",
        "objective",
    ]
    assert markup == report(document)


@pytest.fixture
def unrendered(monkeypatch):
    """The figures are made but not rendered, which is most of a page's time."""
    monkeypatch.setattr(page.canvas, "inline_svg", lambda *_: "")


def with_units(name):
    document = valid_2(name)
    document["problem"].update(time_unit="s", units={"x": "°C"})
    return document


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "hysteresis-slower-than-its-noise",
            [
                "4 rules in 2 stages",
                "272 parts",
                "Settling timeat most 76 s (76 periods)",
                "stays in band (2.5 ≤ x ≤ 5.5 °C)",
                "First visitat most 165 s",
                "Between visitsat most 95 s",
                "At all timesOnce settledIn the long run",
                "at least 11 s (11 periods)",
                "at most 0.091 per s",
                "proved settling time",
                "time (s)",
                "x (°C)",
            ],
        ),
        ("unmeasured-state", ["z is not measured", "Rulex (°C)PatternParts", "0x ≤ 0.5"]),
        ("delay", ["delay of 1 period (0.5 s)"]),
        (
            "round-obstacle",
            ["never touches O (0 ≤ g ≤ 0.9)", "g = x^2 + y^2", "g [0.9, 5.98]"],
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_format_2_is_told_in_units(name, expected, request):
    if "time (s)" not in expected:
        request.getfixturevalue("unrendered")
    text = text_of(report(with_units(name)))
    assert [words for words in expected if words not in text] == []


@pytest.mark.filterwarnings("error")
def test_an_empty_start_zone_is_warned_of_before_the_guarantee():
    document = valid_2("round-obstacle")
    document["problem"]["zones"]["X0"][0][2] = ["-2", "-1"]
    text = text_of(report(document))
    assert "Guarantee WARNING: outputs cut 'X0'" in text and "There are none" in text


def test_a_union_reads_or_and_only_a_positive_margin_is_shown(unrendered):
    document = valid("thermostat")
    zones = document["problem"]["zones"]
    zones.update(S=[[["0.384147", "0.5"]], [["0.5", "inf"]]], hot=[[["0.7", "1"]]])
    document["problem"]["objective"]["avoid"] = ["hot"]
    text = text_of(report(document))
    assert "never leaves S (0.384147 ≤ x ≤ 0.5; or x ≥ 0.5)" in text
    assert re.findall(r"The margin .*? in x", text) == ["The margin from hot is 0.084147 in x"]


@pytest.mark.parametrize(
    "name", ["a-single-point", "fast-decay", "pinwheel-cover", "microseconds-and-kilovolts"]
)
@pytest.mark.filterwarnings("error")
def test_flat_stiff_and_unbounded_certificates_are_drawn(name):
    pictures = re.findall(r"<svg.*?</svg>", report(valid(name)), re.DOTALL)
    assert len(pictures) >= 3
    assert all(ElementTree.fromstring(picture).find(".//path") is not None for picture in pictures)


@pytest.mark.filterwarnings("error")
def test_a_certificate_with_only_a_final_stage():
    document = valid("fast-decay")
    del document["stages"][0]
    assert "0 rules in 1 stage" in text_of(report(document))


def test_a_plant_that_doubles_cannot_follow_still_gets_its_report():
    document = valid("thermostat")
    document["problem"]["dynamics"]["x"] += " + 1e400*x/1e400 - x"
    assert "There are none: the plant cannot be integrated" in text_of(report(document))


@pytest.mark.parametrize(
    ("dimension", "low", "high", "period"),
    [
        (2, "1e400", "2e400", "1"),
        (3, "-1e308", "1e308", "1"),
        (1, "0", "1", "1e400"),
        (1, "0", "1", "1e-400"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_numbers_beyond_doubles(dimension, low, high, period):
    box, everywhere = [(low, high)] * dimension, [["-inf", "inf"]] * dimension
    document = rule_table(dimension, {"s": ([box], [(box, "a", ["e"])]), "e": ([everywhere], [])})
    document["stages"][0]["cells"][0].update(tube=[[box]], post=box)
    document["problem"].update(period=period, zones={"R": [box], "G": [everywhere]})
    document["problem"]["objective"].update(visit=[], reach="G", safe=None)
    assert "beyond the range of floating point" in text_of(report(document))


def test_a_long_rule_table_says_that_it_is_cut(monkeypatch):
    monkeypatch.setattr(page, "MAX_RULES", 1)
    markup = report(valid("thermostat"))
    assert markup.count('class="swatch"') == 1
    assert "Only the first 1 rule" in text_of(markup)


@pytest.mark.parametrize(
    "document",
    [hostile(valid("two-zones-and-a-waypoint")), hostile(rooms(2)), rooms(10), waypoints(40)],
    ids=["hostile, 1 state", "hostile, 2 states", "10 states", "40 waypoints"],
)
@pytest.mark.filterwarnings("error")
def test_in_a_browser(document, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(report(document), "utf-8")
    seen = evaluate(path, PROBE)
    problem = document["problem"]
    assert seen["title"] == f"Safety review: {plain(problem['name'])}"
    assert all(plain(label) in seen["text"] for label in (*problem["modes"], *problem["zones"]))
    assert not re.search("[\x00\x1b\r\u202e]", path.read_bytes().decode())
    assert (seen["foreign"], seen["loaded"], seen["overflow"]) == (0, 0, 0)
    assert len(seen["figures"]) == 3 + (len(document["stages"]) > 1) and min(seen["figures"]) > 100
    assert len(set(seen["ids"])) == len(seen["ids"])
    assert {link.removeprefix("#") for link in seen["links"]} <= set(seen["ids"])


def test_it_prints(tmp_path):
    path, printed = tmp_path / "report.html", tmp_path / "report.pdf"
    path.write_text(report(rooms(4)), "utf-8")
    chromium(path, f"--print-to-pdf={printed}")
    assert 3 <= len(re.findall(rb"/Type /Page\b", printed.read_bytes())) <= 8


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.filterwarnings("error")
def test_a_large_certificate_is_summarised(dimension):
    """Its tubes are not true, which the page does not ask."""

    def layer(x):
        return [[(x, x + 1), (y, y + 1), (y % 3, y % 3 + 1)][:dimension] for y in range(11)]

    modes = [f"m{number}" for number in range(40)]
    stages = {"s0": (layer(0), [])}
    for x in range(1, 200):
        cells = [(box, [modes[x % 40]] * 2, [f"s{x - 1}", "s0"]) for box in layer(x)]
        stages[f"s{x}"] = (layer(x), cells)
    document = rule_table(dimension, stages)
    boxes = [box for stage in document["stages"] for box in stage["region"]]
    document["problem"].update(modes={mode: {} for mode in modes}, zones={"R": boxes})
    document["problem"]["dynamics"] = dict.fromkeys(document["problem"]["states"], "0")
    document["problem"]["objective"].update(visit=[], reach="R", safe=None)
    for cell in (cell for stage in document["stages"] for cell in stage["cells"]):
        cell.update(tube=[[cell["box"]]] * 2, post=cell["box"])
    document["stages"][0]["region"] = boxes
    verdict = Answer("VERIFIED", "0" * 64, "", {"reach": "0.2"})
    markup = page.write_report(trusted(document), verdict, []).decode()
    text = text_of(markup)
    assert markup.count('class="swatch"') == page.SAMPLE_RULES
    for expected in (
        "2,189 rules in 200 stages",
        "only the hull of the 2,200 boxes of R",
        "s199[199, 200][0, 11]",
        "m1×2 55",
        "20 other patterns1,089",
        "may lead to its column's",
        "mode no.",
    ):
        assert expected in text
    assert ("Each panel is a section" in text) == (dimension == 3)
