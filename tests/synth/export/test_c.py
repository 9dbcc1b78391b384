import ctypes
import itertools
import math
import random
import re
import subprocess
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify.errors import ProblemError
from synth.control.controller import Controller
from synth.control.doubles import ceiling, floor
from synth.export import c_text
from synth.export.c_boxes import hexadecimal
from synth.export.c_code import c_files
from tests.support.c_controller import (
    FINISHED,
    INVALID,
    NOT_FINITE,
    OK,
    OUTSIDE,
    STRICT,
    Compiled,
    Memory,
    write_c,
)
from tests.support.certificates import HOSTILE, rule_table, trusted, valid, valid_2
from tests.support.rules import (
    FACES,
    doubles_around,
    readings,
    rule_tables,
    split_on_an_unmeasured_state,
    step_through,
)


def assert_agree(compiled, controller, sequence):
    controller.reset()
    assert list(compiled.step_through(sequence)) == list(step_through(controller, sequence))


@given(st.one_of(st.fractions(), st.sampled_from(FACES)))
def test_thresholds_are_the_doubles_next_to_the_bound(bound):
    assert math.nextafter(ceiling(bound), -math.inf) < bound <= ceiling(bound)
    assert floor(bound) <= bound < math.nextafter(floor(bound), math.inf)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_constant_is_exact(value):
    assert float.fromhex(hexadecimal(value)) == value


@pytest.mark.parametrize("dimension", [1, 2])
@settings(max_examples=12)
@given(data=st.data())
def test_c_and_python_agree_on_random_tables(dimension, data, tmp_path_factory):
    controller = trusted(data.draw(rule_tables(dimension)))
    compiled = Compiled(controller, tmp_path_factory.mktemp("c"), "-O1")
    assert_agree(compiled, controller, data.draw(st.lists(readings(dimension), min_size=30)))
    chance, near = random.Random(0), [x for face in FACES for x in doubles_around(face)]
    for _ in range(100):
        assert_agree(compiled, controller, [chance.choices(near, k=dimension) for _ in range(5)])


@pytest.mark.parametrize("shuffled", [False, True])
def test_each_double_next_to_each_face_of_a_grid_with_nested_hulls(shuffled, tmp_path):
    xs, ys = [Fraction(k, 10) for k in range(-4, 6)], [Fraction(k, 3) for k in range(10)]
    boxes = list(itertools.product(itertools.pairwise(xs), itertools.pairwise(ys)))
    if shuffled:
        random.Random(0).shuffle(boxes)
    controller = trusted(rule_table(2, {"s": (boxes, [(box, "a", ["s"]) for box in boxes])}))
    near = ([x for face in faces for x in doubles_around(face)] for faces in (xs, ys))
    assert_agree(Compiled(controller, tmp_path), controller, list(itertools.product(*near)))


def test_statuses(tmp_path):
    compiled = Compiled(trusted(valid("reach-with-sensor-error")), tmp_path)
    answers = [compiled.step([x]) for x in (math.nan, -math.inf, 5, 0.2, 0.2, 0.2, 0.5, 0.2)]
    faults = [(NOT_FINITE, -1), (NOT_FINITE, -1), (OUTSIDE, -1)]
    assert answers == [*faults, (OK, 0), (OUTSIDE, -1), (OK, 0), (FINISHED, -1), (FINISHED, -1)]


def test_an_unmeasured_state_is_never_read(tmp_path):
    source = write_c(trusted(split_on_an_unmeasured_state()), tmp_path, "p")
    (tmp_path / "main.c").write_text("""
        #define _DEFAULT_SOURCE
        #include <sys/mman.h>
        #include <unistd.h>
        #include "p_controller.h"
        int main(void) {
            /* reading[0] is the last double of a page that may not be read. */
            const size_t page = (size_t)sysconf(_SC_PAGESIZE);
            const int usable = PROT_READ | PROT_WRITE;
            double *pages = mmap(0, 2 * page, usable, MAP_PRIVATE | MAP_ANON, -1, 0);
            double *reading = pages + page / sizeof(double) - 1;
            p_controller controller = {0, 0, 0, 0};
            p_mode first, second;
            if (mprotect(pages, page, PROT_NONE)) return 2;
            reading[1] = 0.5;
            p_step(&controller, reading, &first);
            reading[1] = 1.5;
            p_step(&controller, reading, &second);
            return first != P_MODE_B || second != P_MODE_C;
        }""")
    subprocess.run(["cc", *STRICT, "-O0", "main.c", source, "-o", "main"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == 0


def test_with_nothing_measured_it_begins_in_an_initial_stage(tmp_path):
    line = [("-inf", "inf")]
    document = rule_table(1, {name: ([line], [(line, name, ["a"])]) for name in "abc"})
    document["problem"]["sensor_error"] = {"x0": "inf"}
    compiled = Compiled(trusted(document | {"initial": ["c", "b"]}), tmp_path)
    assert [compiled.step([math.nan]) for _ in range(2)] == [(OK, 2), (OK, 0)]


def test_a_periodic_reading_must_be_in_its_range(tmp_path):
    compiled = Compiled(trusted(valid_2("rotor")), tmp_path)
    beyond = math.nextafter(math.pi, 4)
    statuses = [compiled.step([a, 1])[0] for a in (math.pi, -math.pi, beyond, -beyond, math.inf)]
    assert statuses == [OK, OK, OUTSIDE, OUTSIDE, NOT_FINITE]
    header = (tmp_path / "case_controller.h").read_text()
    assert f"#define CASE_MAX_READING_A ({math.pi.hex()})" in header


def test_with_a_delay_modes_are_given_ahead_and_there_is_no_plain_step(tmp_path):
    everywhere = [(0, 2)]
    stages = {
        "one": ([everywhere], [([(0, 1)], "abc", ["two"]), ([(1, 2)], "ab", ["two"])]),
        "two": ([everywhere], [(everywhere, "ca", ["end"])]),
        "end": ([everywhere], []),
    }
    document = rule_table(1, stages) | {"initial": ["one"]}
    document["problem"]["switching"] = {"delay": "2"}
    compiled = Compiled(trusted(document), tmp_path)
    assert [compiled.first_mode(period) for period in range(3)] == [0, 1, -1]
    assert [compiled.step([0.5])[1] for _ in range(6)] == [2, 2, 0, 0, 0, -1]
    assert_agree(compiled, trusted(document), [[1.5]] * 6)
    assert "case_step(" not in (tmp_path / "case_controller.h").read_text()


def test_the_header_says_what_is_promised_and_the_source_holds_no_parts():
    document = valid_2("hysteresis-slower-than-its-noise")
    (state,) = document["problem"]["states"]
    document["problem"].update(time_unit="s", units={state: "°C"})
    controller = trusted(document)
    files = c_files(controller, "p", {"stay": "61/2"})
    assert b'settles in "band", within 30.5 s, and then never leaves' in files["p_controller.h"]
    assert re.search(rb"read to within [0-9.]+ degC", files["p_controller.h"])
    for cell in (cell for stage in document["stages"] for cell in stage["cells"]):
        cell["parts"] = []
    bare = Controller(trusted(document).certificate, controller.sha256)
    assert c_files(bare, "p")["p_controller.c"] == files["p_controller.c"]


def test_damaged_memory_and_null_pointers_are_refused(tmp_path):
    compiled = Compiled(trusted(valid("thermostat")), tmp_path)
    for fields in ((1, 0, 1, 1), (0, 2, 1, 1), (0, 0, 0, 1), (0, 0, 2, 1), (0, 0, 1, 7)):
        compiled.memory = Memory(*fields)
        assert [compiled.step([0.45]) for _ in range(2)] == [(INVALID, -1), (OK, 0)]
    arguments = [ctypes.byref(x) for x in (Memory(), ctypes.c_double(0.5), ctypes.c_int())]
    for place in range(3):
        assert compiled.raw_step(*arguments[:place], None, *arguments[place + 1 :]) == INVALID
    assert [compiled.mode_label(-1), compiled.mode_label(2), compiled.stage_label(1)] == [None] * 3


@pytest.mark.parametrize("modes", ["", "a"])
def test_a_certificate_with_no_cells_compiles(modes, tmp_path):
    document = rule_table(1, {"end": ([[("-inf", "inf")]], [])}, modes)
    assert Compiled(trusted(document), tmp_path).step([1e308]) == (FINISHED, -1)


def test_it_needs_no_library_and_has_no_variables(tmp_path):
    controller = trusted(valid("two-zones-and-a-waypoint"))
    source, built = write_c(controller, tmp_path), tmp_path / "c.o"
    flags = ["-ffreestanding", "-fno-pic", "-fno-stack-protector"]
    subprocess.run(["cc", *STRICT, *flags, "-c", source, "-o", built], check=True)
    symbols = subprocess.run(["nm", built], check=True, capture_output=True, text=True).stdout
    assert {line.split()[-2].lower() for line in symbols.splitlines()} <= {"t", "r", "s"}
    assert f'_SHA256 "{controller.sha256}"' in source.with_suffix(".h").read_text()


def test_no_table_is_read_out_of_bounds_whatever_the_memory_holds(tmp_path):
    source = write_c(trusted(valid("two-zones-and-a-waypoint")), tmp_path, "p")
    (tmp_path / "main.c").write_text("""
        #include "p_controller.h"
        int main(void) {
            const uint32_t values[] = {0, 1, 2, 3, 4, 0xFFFFFFFFu};
            int seen = 0;
            for (int k = 0; k < 6 * 6 * 6 * 6 * 10; k++) {
                p_controller c = {values[k % 6], values[k / 6 % 6], values[k / 36 % 6],
                                  values[k / 216 % 6]};
                const double x = k / 1296 / 10.0;
                p_mode mode;
                seen |= 1 << p_step(&c, &x, &mode);
            }
            return seen;
        }""")
    trapping = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
    subprocess.run(
        ["cc", *STRICT, *trapping, "main.c", source, "-o", "main"], cwd=tmp_path, check=True
    )
    assert subprocess.run([tmp_path / "main"]).returncode == 1 << OK | 1 << OUTSIDE | 1 << INVALID


def test_it_refuses_fast_math_and_another_certificates_header(tmp_path):
    source = write_c(trusted(valid("thermostat")), tmp_path, "plant")

    def errors(*flags):
        command = ["cc", *flags, "-fsyntax-only", source]
        return subprocess.run(command, capture_output=True, text=True).stderr

    assert "test for NaN" in errors("-ffast-math")
    single = errors("-fsingle-precision-constant")
    assert "constants_must_be_doubles" in single or "not supported" in single  # Clang ignores it
    other = c_files(trusted(valid("sensor-error")), "plant")
    source.with_suffix(".h").write_bytes(other["plant_controller.h"])
    assert "another certificate" in errors()


@pytest.mark.parametrize("name", [*HOSTILE, "int", "../../x", "9", "_", "é" * 5000], ids=len)
def test_hostile_labels_stay_text(name, tmp_path):
    labels = [*HOSTILE, "on", "ON", "on__9", "o n", "u=-1", "u=1", "*", "/*/", "é" * 5000, "\\"]
    cells = [([(k, k + 1)] * 3, [label], labels) for k, label in enumerate(labels)]
    document = rule_table(3, {label: ([cells[0][0]], cells) for label in labels}, labels)
    states = ["θ", "theta", "温度"]
    document["problem"].update(name=name, states=states, dynamics=dict.fromkeys(states, "0"))
    document["problem"].update(time_unit=name, units=dict(zip(states, HOSTILE[2:], strict=False)))
    document["problem"]["switching"] = {"hold": [{"modes": labels, "periods": "1"}]}
    compiled = Compiled(trusted(document), tmp_path, "-O0")
    for number, label in enumerate(labels):
        expected = label.encode().split(b"\0")[0]
        assert compiled.mode_label(number) == compiled.stage_label(number) == expected
    for file in tmp_path.glob("*.[ch]"):
        assert re.fullmatch(r"([ -~]{0,4095}\n)*", file.read_text())


@given(st.lists(st.text("aA_-1.xXθ ", max_size=4) | st.text(), unique=True))
def test_identifiers_are_distinct(labels):
    words = c_text.identifiers(labels)
    assert len(set(words)) == len(labels)
    assert all(re.fullmatch(r"[A-Z0-9_]{1,40}", word) for word in words)


def test_identifiers_are_readable():
    labels = ["v=-0.5,delta=0", "v=0.5,delta=0", "θ", "on", "On", "fermé"]
    expected = ["V_M0P5_DELTA_0", "V_0P5_DELTA_0", "THETA", "ON__3", "ON__4", "FERME"]
    assert c_text.identifiers(labels) == expected


@pytest.mark.parametrize("prefix", ["", "9a", "a-b", "../a", "_a", "a" * 19, "a\n"])
def test_a_bad_prefix_is_refused(prefix):
    with pytest.raises(ProblemError, match="cannot start a C name"):
        c_files(trusted(valid("thermostat")), prefix)
