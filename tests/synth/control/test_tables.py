import csv
import io

import numpy as np
import pytest

from certify.errors import ProblemError
from synth.control.signals import Signal
from synth.control.simulate import simulate
from synth.control.tables import read_signal, write_run
from synth.io.labels import read_label
from tests.support.certificates import HOSTILE, relabel, trusted, valid

CLEAN = "time,d\n0,0.01\n0.25,-0.005\n"
SIGNAL = Signal([0, 0.25], [{"d": 0.01}, {"d": -0.005}])


def read(data, folder, document=None):
    path = folder / "d.csv"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_signal(path, trusted(document or valid("thermostat")).certificate.problem)


def rows_of(controller, run):
    text = write_run(controller.certificate.problem, run).decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        "Températures;\n\nTIME;D\n0;0,01\n;\n0,25;-0,005\n".encode("cp1252"),
        'd\tremark\t"t"\n"0.01"\tdoor\t0\n−5e-3\t\t1/4',
        "Time, d\n0, 0.01\n0.25, -0.005\n",
    ],
)
def test_files_as_people_save_them(data, tmp_path):
    assert read(data, tmp_path) == SIGNAL


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("d\n0\n", "no header row with a column 'time', as in: time,d"),
        ("time,dd\n0,0\n", "line 1: there is no column 'd'; is 'dd' a misspelling"),
        ("time,d,d\n0,0,0\n", "two columns 'd'"),
        ("time,t,d\n0,0,0\n", "exactly one column 'time'"),
        ("time,d\n", "no rows"),
        ("time,d\n1,0\n", "line 2: the times must start at 0"),
        ("time,d\n0,0\n2,0\n1,0\n", "line 4: .*never decrease"),
        ("time,d\n0,0\n1\n", "line 3: d: the value is missing"),
        ("time,d\n0,0,005\n", "line 2: the row has more cells"),
        ("time,d\n0,nan\n", "line 2: d: 'nan' is not"),
        ("time,d\n0,0\ninf,0\n", "line 3: time: 'inf' is not finite"),
        ("time,d\n0,0.011\n", r"line 2: .*outside its certified bounds \[-0.01, 0.01\]"),
    ],
)
def test_a_bad_file_names_its_line_and_cause(text, message, tmp_path):
    with pytest.raises(ProblemError, match=rf"d\.csv.*{message}"):
        read(text, tmp_path)


def test_a_run_is_written_exactly_and_can_be_replayed(tmp_path):
    controller = trusted(valid("thermostat"))
    run = simulate(controller, [0.5], 3, disturbances=SIGNAL, samples=2)
    header, *rows = rows_of(controller, run)
    assert header == ["time", "x", "mode", "stage", "cell", "d"]
    assert [float(row[1]) for row in rows] == run.states[:, 0].tolist()
    assert [row[2] for row in rows] == ["on", "on", "off", "off", "on", "on", ""]
    signal = read(write_run(controller.certificate.problem, run), tmp_path)
    assert np.allclose(
        simulate(controller, [0.5], 3, disturbances=signal, samples=2).states, run.states
    )


def test_names_that_are_also_titles(tmp_path):
    document = valid("thermostat")
    document["problem"].update(
        states=["time"], dynamics={"time": "u - time + T"}, disturbances={"T": ["-0.01", "0.01"]}
    )
    controller = trusted(document)
    run = simulate(controller, [0.5], 1, samples=1)
    assert rows_of(controller, run)[0] == ["time of run", "time", "mode", "stage", "cell", "T"]
    assert read(write_run(controller.certificate.problem, run), tmp_path, document).times == [
        0,
        0.1,
    ]
    assert read("t,T\n0,0.01\n", tmp_path, document) == Signal([0], [{"T": 0.01}])


@pytest.mark.parametrize("label", [*HOSTILE, "+1", "-1", "@SUM(A1)", "\t=1", "a;=1", "a\n=1"])
def test_a_label_is_no_formula(label):
    controller = trusted(relabel(valid("reach-with-sensor-error"), lambda old: label + old))
    _, first, last = rows_of(controller, simulate(controller, [0.2], 2, samples=1))
    for cell, old in ((first[2], "on"), (first[3], "go"), (last[3], "end")):
        assert cell[0] not in "=+-@" and cell.isprintable() and ";" not in cell
        assert read_label(cell) == label + old
