"""Files as people save them, and the place of an error in them."""

import codecs
import contextlib
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify.errors import ProblemError
from certify.reader.limits import MAX_FILE_BYTES
from certify.reader.outline import find_line
from certify.reader.problem import load_problem
from tests.support.examples import examples

SAMPLE = Path(__file__).parents[2] / "samples" / "v1" / "every-key.toml"
TEXT = SAMPLE.read_text()
ACCENTED = TEXT.replace("x^2", "x²").replace("0.2*v", "0.2·v").replace("-3*v", "-3×v") + "# Coënt"


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "plant.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_problem(path)

    return load


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(load, encoding, newline):
    problem = load(ACCENTED.replace("\n", newline).encode(encoding))
    assert problem == load_problem(SAMPLE)
    assert any("Windows-1252" in notice for notice in problem.notices) == (encoding == "cp1252")


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.replace("-", "−"),
        TEXT.replace(" = ", "\u00a0=\u00a0").replace(", ", ",\u2009"),
        re.sub(r'"([^"\n]*)"', r"“\1”", TEXT),
        re.sub(r"(?<=[ \[])(-?[0-9][0-9.e-]*|false)(?=[,\]\n]| })", r'"\1"', TEXT),
        TEXT.replace("1e-3", "1×10⁻³"),
        TEXT.replace("1e-3", "+1_0e-4"),
        TEXT.replace('["walls"]', '"walls"').replace('"S"\n', '["S"]\n'),
        TEXT.replace("walls = [{", "[[zones.walls]]\nx = [1.5, 2]\nv = [2, 3]\n"
                     "[[zones.walls]]\nv = [-3, -2]\n#"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    ],
    ids=range(9),
)  # fmt: skip
def test_each_form_gives_the_clean_result(load, saved):
    problem, clean = load(saved), load_problem(SAMPLE)
    assert saved != TEXT
    assert (problem, problem.search, problem.cost) == (clean, clean.search, clean.cost)


def test_a_unicode_key_needs_no_quotes(load):
    problem = load('states = ["θ"]\nperiod = 1\n[modes.früh]\nθ = "−θ"\n[zones]\nA = {θ = [−1, 1]}')
    assert problem.modes == {"früh": {"θ": "-θ"}}
    assert (problem.name, problem.zones) == ("plant", {"A": (((-1, 1),),)})


def test_labels_and_comments_are_never_rewritten(load):
    text = TEXT.replace("locked up", "x² − “1”").replace("[-2,", "[−2,") + "# “it's\n"
    assert "x² − “1”" in load(text).modes


def test_a_decimal_never_passes_through_a_double(load):
    problem = load(TEXT.replace("1e-3", "0.1000000000000000000000001"))
    assert problem.sensor_error["x"] * 10**25 == 10**24 + 1


@pytest.mark.parametrize(
    ("old", "new", "key", "words"),
    [
        ("[sensor_error]", "[sensor_errors]", "sensor_errors", "did you mean 'sensor_error'?"),
        ("x = 1e-3", "xx = 1e-3", "sensor_error.xx", "did you mean 'x'?"),
        ('v = "-50*v"', 'vv = "-50*v"', 'modes."locked up".vv', "did you mean 'v'?"),
        ("{ v = [-3, -2] }", "{ V = [-3, -2] }", "zones.walls[1].V", "did you mean 'v'?"),
        ("[[3, 4], [-1, 1]]", "[[3, 4], [1, -1]]", "zones.B[1]", "reversed"),
        ('["walls"]', '["wall"]', "objective.avoid[0]", "did you mean 'walls'?"),
        ("avoid =", "aviod =", "objective.aviod", "did you mean 'avoid'?"),
        ("abs(v)", "asb(v)", "definitions.drag", "did you mean 'abs'?"),
        ("force/mass", "force/mas", "dynamics.v", "did you mean 'mass'?"),
        ('"-3*v"', '"-3v"', "modes.damp.u", "write a product with '*'"),
        ("g = 9.81", "g = 9,81", "constants.g", "a point, not a comma"),
        ("g = 9.81", "g = 2024-01-01", "constants.g", "type date"),
        ("g = 9.81", "g = 1" + "0" * 5000, None, "too long"),
        ('"3/20"', "3/20", "period", "put it in double quotes"),
        ('"3/20"', "“3/20", "period", "not closed"),
        ("half = 3", "edge = 3", "constants.edge", "given twice"),
        ("[modes.damp]", "[modes.push]", "modes.push", "given twice"),
        ("{ push = 1 }", "{ push = 1,", "cost.modes.push", "must stay on one line"),
        ("g = 9.81", "g = " + "[" * 5000, None, "nested over 20"),
        ("g = 9.81", "g." * 50_000 + "g = 1", None, "nested over 20"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_gives_file_line_key_and_cause(load, old, new, key, words):
    with pytest.raises(ProblemError) as caught:
        load(TEXT.replace(old, new))
    error = caught.value
    assert (error.line, error.key) == (TEXT[: TEXT.index(old)].count("\n") + 1, key)
    assert words in error.cause
    assert f"plant.toml, line {error.line}: " in str(error)


def test_lines_are_found_past_strings_and_arrays():
    text = '''a = """\n[b]\nc = 1"""  # [d]\n'e'."\\u0066" = [\n  1,\n  {g = [2,\n 3]},\n]\n'''
    text += "[[h]]\ni = 1\n[[h]]\ni = 2\n[b]\nc = 1\n"
    lines = {("b", "c"): 14, ("e", "f", 0): 5, ("e", "f", 1, "g", 1): 7, ("h", 1, "i"): 12}
    lines |= {("b", "missing"): 13, ("d",): None}
    assert {path: find_line(text, path) for path in lines} == lines


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b'{"format": "switchcert/1"}', "this is JSON"),
        (b"PK\x03\x04" + bytes(50), "workbook"),
        (bytes(range(1, 256)) + b"\0", "not valid"),
        ("# é\n# ".encode() + b"\xe9\n", "line 2: the file is not valid UTF-8"),
        (TEXT.encode("utf-16")[:-1], "not valid UTF-16"),
        ("```toml\n" + TEXT + "```", "Markdown"),
        ('name = "表"'.encode("cp932"), "read as Windows-1252"),
        (b"#" * (MAX_FILE_BYTES + 1), "over the limit of 4 MiB"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_what_is_no_problem_file(load, content, words):
    with pytest.raises(ProblemError, match=words):
        load(content)


def test_a_damaged_file_never_crashes_the_reader(load):
    @settings(max_examples=examples(200))
    @given(
        st.integers(0, len(TEXT)), st.integers(0, 4), st.text("[]{}=,.\"'#\n\\ 0x−“²θ", max_size=3)
    )
    def damage(place, length, inserted):
        with contextlib.suppress(ProblemError):
            assert load(TEXT[:place] + inserted + TEXT[place + length :]).period > 0

    damage()
