"""`report`, `simulate` and `export`, as a user calls them."""

import csv
import shutil
import sys
from xml.etree import ElementTree

import pytest

from synth.cli.main import main
from tests.support.certificates import CONFORMANCE, encode, hostile, rooms, valid, valid_2

COMMANDS = {
    "report": "report cert.json -o out",
    "simulate": "simulate cert.json --from 0.5 -o out --plot out.png",
    "c": "export cert.json --to c -o out",
    "csv": "export cert.json --to csv -o out",
}


@pytest.fixture
def switchcert(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds the thermostat as cert.json."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(CONFORMANCE / "valid" / "thermostat.json", "cert.json")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["switchcert", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_no_c_is_written_for_a_frame_without_room_for_rounding(switchcert, tmp_path):
    (tmp_path / "cert.json").write_bytes(encode(valid_2("leaning-box")))
    status, out, err = switchcert(COMMANDS["c"])
    assert (status, out) == (2, "")
    assert "error: cert.json: frames.modal.error: computing y1 in doubles may err by" in err
    assert [file.name for file in tmp_path.iterdir()] == ["cert.json"]


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
@pytest.mark.parametrize(
    ("file", "code"),
    [("forged/enclosure--post-short-by-1e-9.json", 1), ("malformed/truncated.json", 2), (None, 2)],
)
def test_what_is_not_verified_is_refused(command, file, code, switchcert, tmp_path):
    (tmp_path / "cert.json").unlink()
    if file:
        shutil.copy(CONFORMANCE / file, "cert.json")
    status, out, err = switchcert(command)
    assert (status, out) == (code, "")
    assert "error: cert.json" in err
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate cert.json --from 0.7 -o out", "(x = 0.7) is outside every certified region"),
        ("simulate cert.json --from 0.5,0.5 -o out", "--from: expected 1 value (x), but got 2"),
        ("simulate cert.json --from nan -o out", "--from: 'nan' is not a number"),
        ("simulate cert.json --from 0.5 -o out --plot out.doc", ".png, .svg or .pdf"),
        ("simulate cert.json --from 0.5 -o out --disturbances extrem", "'extreme' or a file"),
        ("simulate cert.json --from 0.5 -o out --periods 99999999", "at most 10,000,000 rows"),
        ("simulate cert.json --from 0.5 -o out.png --plot out.png", "named twice"),
        ("simulate cert.json --from 0.5 -o ./cert.json", "named twice"),
        ("report cert.json -o cert.json", "named twice"),
        ("export cert.json --to csv -o cert.json", "named twice"),
        ("export cert.json --to c -o cert.json", "cert.json: File exists"),
        ("export cert.json --to c -o out --name ../x", "cannot start a C name"),
    ],
)
def test_bad_input_loses_nothing(line, message, switchcert, tmp_path):
    before = (tmp_path / "cert.json").read_bytes()
    status, _, err = switchcert(line)
    assert status == 2 and message in err
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"cert.json": before}


def test_simulate_writes_to_standard_output_and_takes_the_start_exactly(switchcert, tmp_path):
    (tmp_path / "cert.json").write_bytes(encode(valid("two-zones-and-a-waypoint")))
    status, out, err = switchcert("simulate cert.json --from 0.9 --periods 4 --samples 1")
    rows = list(csv.DictReader(out.splitlines()))  # the double 0.9 is outside [0.7, 0.9]
    assert status == 0 and "ran 4 periods" in err
    assert [row["mode"] for row in rows] == ["off", "off", "off", "on", ""]


def test_simulate_takes_a_seed_and_a_file(switchcert, tmp_path):
    def felt(options):
        status, out, _ = switchcert(f"simulate cert.json --from 0.5 --periods 2 {options}")
        assert status == 0
        return [float(row["d"]) for row in csv.DictReader(out.splitlines())]

    assert felt("--seed 1") == felt("--seed 1") != felt("--seed 2")
    assert set(felt("--disturbances extreme")) <= {-0.01, 0.01}
    (tmp_path / "d.csv").write_text("time,d\n0,0.01\n0.05,0\n")
    assert felt("--disturbances d.csv") == [0.01] * 5 + [0] * 16


def test_simulate_reports_on_promises_and_warns_of_a_start_without_them(switchcert, tmp_path):
    (tmp_path / "cert.json").write_bytes(encode(valid_2("unmeasured-state")))
    status, out, err = switchcert("simulate cert.json --periods 3 -o run.csv")
    assert (status, err) == (0, "") and "safe: 'S': never left" in out
    assert (tmp_path / "run.csv").read_text().splitlines()[1].startswith("0.0,0.5,0.5,")
    status, out, err = switchcert("simulate cert.json --from 5,5 --periods 3 -o run.csv")
    assert status == 0 and "nothing is guaranteed" in err and "safe is BROKEN" in out


def test_the_c_header_has_the_checkers_times(switchcert, tmp_path):
    (tmp_path / "cert.json").write_bytes(encode(valid_2("stop-ends-a-hold")))
    assert switchcert("export cert.json --to c")[0] == 0
    assert 'in "B", within 1.5 units of time' in (tmp_path / "case_controller.h").read_text()


def test_export_names_its_files(switchcert, tmp_path):
    for options in ("--to c -o a/b --name heater", "--to csv -o a", "--to csv -o a/table.csv"):
        assert switchcert(f"export cert.json {options}")[0] == 0
    assert sorted(path.name for path in (tmp_path / "a").rglob("*.*")) == [
        "case_rules.csv",
        "heater_controller.c",
        "heater_controller.h",
        "table.csv",
    ]
    assert (tmp_path / "a" / "table.csv").read_text().startswith("stage,x_min,x_max,pattern,next")


def test_export_warns_of_a_region_that_holds_no_double(switchcert, tmp_path):
    document = valid("fast-decay")
    document["stages"][0]["region"].append([["0.1", "0.1"], ["1", "1"]])
    (tmp_path / "cert.json").write_bytes(encode(document))
    status, _, err = switchcert("export cert.json --to c")
    assert status == 0 and "stage 'X0' is so thin" in err


@pytest.mark.filterwarnings("error")
def test_hostile_labels_stay_text_on_the_terminal_and_in_a_plot(switchcert, tmp_path):
    (tmp_path / "cert.json").write_bytes(encode(hostile(valid("reach-with-sensor-error"))))
    answers = [switchcert("simulate cert.json --from 0.2 --plot run.svg")]
    answers.append(switchcert("export cert.json --to c -o out"))
    (tmp_path / "cert.json").write_bytes(encode(hostile(rooms(4))))
    answers.append(switchcert("simulate cert.json --from [0.5,20,20,20] --plot rooms.svg"))
    assert [status for status, _, _ in answers] == [0, 0, 0]
    assert "reached the final stage" in answers[0][1]
    assert all((out + err).replace("\n", "").isprintable() for _, out, err in answers)
    for name in ("run.svg", "rooms.svg"):
        tags = {element.tag.split("}")[1] for element in ElementTree.parse(name).iter()}
        assert "text" in tags and not tags & {"script", "img"}
