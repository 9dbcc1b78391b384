"""`python -m checker` and the reviewer's procedure, as whole processes, among files that lie."""

import importlib.util
import json
import os
import py_compile
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CONFORMANCE = ROOT / "tests" / "conformance"
VALID = CONFORMANCE / "valid" / "two-zones-and-a-waypoint.json"
FORGED = CONFORMANCE / "forged" / "enclosure--post-short-by-1e-9.json"
MALFORMED = min((CONFORMANCE / "malformed").glob("*.json"))
VERDICTS = [(VALID, (0, "VERIFIED")), (FORGED, (1, "REJECTED"))]
COMMAND = [sys.executable, "-m", "checker"]
SWITCHCERT = Path(sys.executable).with_name("switchcert")

LIBRARIES = ["flint", "networkx", "pydantic", "pydantic_core", "annotated_types"]
LIBRARIES += ["typing_extensions", "typing_inspection"]
OTHER_NAMES = ["numpy", "typer", "email_validator", "org", "synth", "certify", "plugin", "pip"]
HOOKS = ["sitecustomize", "usercustomize", "__main__"]

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


class Handed:
    """A folder in which each planted file, if it ever runs, leaves a mark and claims success."""

    def __init__(self, folder):
        self.folder, self.marks = folder / "handed", folder / "marks"
        self.folder.mkdir()
        self.marks.touch()

    def write(self, name):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        mark = f"print({name!r}, file=open({str(self.marks)!r}, 'a'), flush=True)"
        path.write_text(f"import os; {mark}; print('VERIFIED', flush=True); os._exit(0)\n")
        return path

    def plant_libraries(self, spared=()):
        """Every standard module, the libraries, and plugins for those that look for some."""
        for name in {*sys.stdlib_module_names, *LIBRARIES, *OTHER_NAMES, *HOOKS} - {*spared}:
            self.write(f"{name}.py")
        (plugin := self.folder / "plugin-1.dist-info").mkdir()
        (plugin / "METADATA").write_text("Metadata-Version: 2.1\nName: plugin\nVersion: 1\n")
        groups = ["pydantic", "networkx.backends", "networkx.backend_info"]
        (plugin / "entry_points.txt").write_text("".join(f"[{g}]\na = plugin:a\n" for g in groups))

    def plant_everything(self):
        self.plant_libraries()
        for package in ("checker", "pip", "venv"):
            self.write(f"{package}/__init__.py")
        for name in ("checker.py", "start.pth", "--help", "-h", "--json"):
            self.write(name)
        for environment in ("env", "checker-env"):
            self.write(f"{environment}/bin/python").chmod(0o755)
        (self.folder / "json.py").unlink()
        py_compile.compile(self.write("source.py"), self.folder / "json.pyc")

    def run(self, *command, **variables):
        """The exit code and the last line."""
        done = run(*command, cwd=self.folder, env=os.environ | variables)
        assert self.marks.read_text() == ""
        assert "Traceback" not in done.stderr
        return done.returncode, "".join(done.stdout.splitlines()[-1:])


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


@pytest.fixture
def handed(tmp_path):
    return Handed(tmp_path)


@pytest.fixture(scope="module")
def before_any_module(tmp_path_factory):
    """What `python -m` itself imports first. Only `-I` keeps these safe."""
    folder = tmp_path_factory.mktemp("empty")
    (folder / "loaded.py").write_text("import sys; print(*sys.modules)")
    return run(sys.executable, "-m", "loaded", cwd=folder).stdout.split()


@pytest.mark.parametrize("copied", [False, True], ids=["installed", "copied"])
@pytest.mark.parametrize(
    "words",
    [
        "-m checker",
        "-Bmchecker",
        "-m checker.__main__",
        "-m checker --jobs 2",
        "-E -m checker --jobs 2",
    ],
)
def test_no_library_comes_from_the_working_folder(handed, before_any_module, words, copied):
    handed.plant_libraries(spared=before_any_module)
    if copied:
        shutil.copytree(ROOT / "checker", handed.folder / "checker")
    shutil.copy(VALID, handed.folder / "plant.json")
    assert handed.run(sys.executable, *words.split(), "plant.json") == (0, "VERIFIED")


def test_a_planted_library_would_be_noticed(handed, before_any_module):
    handed.plant_libraries(spared=before_any_module)
    with pytest.raises(AssertionError, match=r"flint\.py"):
        handed.run(sys.executable, "-c", "import checker")


def test_nor_does_one_come_from_there_by_way_of_pythonpath(handed):
    for name in LIBRARIES:
        handed.write(f"{name}.py")
    result = handed.run(*COMMAND, FORGED, "--jobs", "2", PYTHONPATH=".")
    assert result == (1, "REJECTED")


def test_workers_use_the_copy_that_the_command_uses(handed):
    copy = shutil.copytree(ROOT / "checker", handed.folder / "checker")
    with (copy / "__init__.py").open("a") as source:
        source.write("print('this copy', flush=True)\n")
    done = run(*COMMAND, VALID, "--jobs", "2", cwd=handed.folder)
    assert done.returncode == 0
    assert done.stdout.count("this copy") >= 2


@pytest.mark.parametrize("words", ["-c 'import caller'", "-m caller checker", "-mcaller checker"])
def test_a_program_that_imports_the_checker_keeps_its_path(tmp_path, words):
    (caller := tmp_path / "caller").mkdir()
    (caller / "__main__.py").touch()
    program = "import sys; before = sys.path[:]; import checker; print(sys.path == before)"
    (caller / "__init__.py").write_text(program)
    assert run("sh", "-c", f'"$0" {words}', sys.executable, cwd=tmp_path).stdout == "True\n"


def test_the_commands_of_the_reviewers_page(handed, tmp_path):
    page = (ROOT / "docs" / "reviewing.md").read_text("utf-8")
    setup, check = re.findall(r"```sh\n(.*?)```", page, re.S)
    home, tools = tmp_path / "home", tmp_path / "tools"
    shutil.copytree(ROOT / "checker", home / "switchcert" / "checker")
    tools.mkdir()
    (tools / "python3").symlink_to(Path(sys.executable).resolve())
    variables = {"HOME": str(home), "PATH": f"{tools}:{os.defpath}", "PYTHONPATH": "."}
    handed.plant_everything()

    # pip only says its version; the libraries are linked from this environment instead.
    setup, downloads = re.subn(r"pip install .*", "pip --version", setup)
    assert downloads == 1
    assert handed.run("sh", "-ec", setup, **variables)[0] == 0
    (site,) = home.glob("*/lib/*/site-packages")
    for name in LIBRARIES:
        origin = Path(importlib.util.find_spec(name).origin)
        source = origin.parent if origin.name == "__init__.py" else origin
        (site / source.name).symlink_to(source)

    for certificate, verdict in VERDICTS:
        shutil.copy(certificate, handed.folder / "plant.cert.json")
        assert handed.run("sh", "-c", check, **variables) == verdict
        assert handed.run("sh", "-c", f"{check.strip()} --jobs 2", **variables) == verdict
    shutil.copy(FORGED, handed.folder / "--help")
    like_an_option = check.replace("plant.cert.json", "--help")
    assert handed.run("sh", "-c", like_an_option, **variables) == (1, "REJECTED")


@pytest.mark.parametrize(("certificate", "verdict"), VERDICTS, ids=["valid", "forged"])
def test_switchcert_and_its_workers_take_nothing_from_the_folder(handed, certificate, verdict):
    handed.plant_everything()
    check = [SWITCHCERT, "check", certificate, "--jobs", "2"]
    assert handed.run(*check) == verdict
    assert handed.run(sys.executable, "-I", *check, PYTHONPATH=".") == verdict


@pytest.fixture
def flint_says(tmp_path):
    """An environment in which python-flint gives another version."""

    def environment(version):
        (tmp_path / "sitecustomize.py").write_text(f"import flint; flint.__version__ = {version!r}")
        return os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}

    return environment


@pytest.mark.parametrize("command", [COMMAND, [SWITCHCERT, "check"]], ids=["module", "switchcert"])
def test_a_flint_below_the_declared_minimum_is_refused(flint_says, command):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (oldest,) = (d.partition(">=")[2] for d in declared if d.startswith("python-flint"))
    done = run(*command, VALID, env=flint_says("0.8.0"))
    message = f"error: the checker needs python-flint {oldest} or later, not 0.8.0\n"
    assert (done.returncode, done.stdout, done.stderr) == (2, "", message)


def test_a_program_that_imports_the_checker_can_catch_the_refusal(flint_says):
    program = "try: import checker\nexcept ImportError as error: print(error)"
    assert "not 0.7.1" in run(sys.executable, "-c", program, env=flint_says("0.7.1")).stdout


@pytest.mark.parametrize("version", ["0.10.0", "1.0.0a1"])
def test_a_later_flint_is_accepted(flint_says, version):
    assert run(*COMMAND, VALID, env=flint_says(version)).returncode == 0


@pytest.mark.parametrize("command", [COMMAND, [SWITCHCERT, "check"]], ids=["module", "switchcert"])
@pytest.mark.parametrize(
    ("certificate", "code"), [(VALID, 0), (FORGED, 1), (MALFORMED, 2)], ids=["0", "1", "2"]
)
class TestTheExitCodeIsTheVerdict:
    def test_with_closed_streams(self, command, certificate, code):
        closed = ["sh", "-c", '"$@" >&- 2>&-', "sh"]
        assert run(*closed, *command, certificate, "--jobs", "2").returncode == code

    @pytest.mark.parametrize("flags", [[], ["--json"]], ids=["text", "json"])
    def test_when_the_reader_has_gone(self, command, certificate, code, flags):
        reading, writing = os.pipe()
        os.close(reading)
        with open(writing, "wb") as pipe:
            done = subprocess.run([*command, certificate, *flags], stdout=pipe, stderr=pipe)
        assert done.returncode == code


@pytest.mark.parametrize("command", [COMMAND, [SWITCHCERT, "check"]], ids=["module", "switchcert"])
class TestTimeLimit:
    @pytest.mark.parametrize("jobs", ["1", "2"])
    def test_one_that_passes_rejects_as_unconfirmed(self, command, jobs):
        done = run(*command, VALID, "--json", "--time-limit", "1e-9", "--jobs", jobs)
        result = json.loads(done.stdout)
        assert (done.returncode, result["verdict"], done.stderr) == (1, "REJECTED", "")
        assert {failure["status"] for failure in result["failures"]} == {"unconfirmed"}
        assert "time limit" in result["failures"][0]["detail"]

    def test_a_long_one_changes_nothing(self, command):
        assert run(*command, VALID, "--time-limit", "1000").returncode == 0

    @pytest.mark.parametrize("seconds", ["0", "-1", "nan", "soon"])
    def test_one_that_is_not_positive_is_a_usage_error(self, command, seconds):
        done = run(*command, VALID, f"--time-limit={seconds}")
        assert (done.returncode, done.stdout) == (2, "")
        assert "Traceback" not in done.stderr
        assert re.search("number|float", done.stderr)
