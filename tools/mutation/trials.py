"""Runs the checker's tests: once as they are, and then in a forked process for each mutant."""

import os
import resource
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from types import CodeType, FrameType
from typing import NamedTuple, NoReturn

import hypothesis
import pytest

from tools.mutation import loading
from tools.mutation.changes import TOP
from tools.mutation.watchers import ROOT

MEMORY = 2**32  # bytes for a trial, so that a mutant which only allocates spares the machine
PATIENCE = 3  # times what a test took in the survey, where it was slowed by tracing
GRACE = 1.0  # seconds more, for a test that is too short to be timed well
IMPORTING = 20.0  # seconds to import the checker and collect the tests anew; it takes about 2

_OPTIONS = ["-qq", "--tb=no", "--capture=sys", "--assert=plain", "--disable-plugin-autoload"]
_OPTIONS += ["-p", "no:cacheprovider", "-p", "no:faulthandler", "--rootdir", str(ROOT)]
_PASSED, _FAILED, _BROKEN = 0, 1, 3  # how a trial exits

Tests = dict[str, pytest.Item]  # by pytest's node id


class Outcome(NamedTuple):
    kind: str  # "passed", "failed" or "hung"
    begun: int  # how many of the tests it began


class _Takeover:
    """A pytest plugin that hands over the collected tests, in place of running them."""

    def __init__(self, use: Callable[[Tests], None], on_failure: Callable[[str], None]) -> None:
        self._use, self._on_failure = use, on_failure

    def pytest_collection(self) -> None:
        """Shrinking a counterexample would only take time."""
        phases = [hypothesis.Phase.explicit, hypothesis.Phase.generate]
        hypothesis.settings.register_profile("mutants", hypothesis.settings(), phases=phases)
        hypothesis.settings.load_profile("mutants")

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self._on_failure(report.nodeid)

    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        if excinfo.errisinstance(SystemExit):
            self._on_failure("an import")

    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> None:
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            self._on_failure(item.nodeid)

    def pytest_report_teststatus(self) -> tuple[str, str, str]:
        """Prints no dot for each test."""
        return "", "", ""

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self._use({test.nodeid: test for test in session.items})
        return True


def _collect(paths: Iterable[str], plugin: _Takeover) -> int:
    return pytest.main([*_OPTIONS, *(str(ROOT / path) for path in paths)], [plugin])


def _run(test: pytest.Item) -> None:
    loading.empty_caches()
    test.ihook.pytest_runtest_protocol(item=test, nextitem=None)


class Suite:
    """The tests, with how long each takes and which functions it calls."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self.callers: dict[tuple[str, str], set[str]] = defaultdict(set)  # by file and function
        self._tests: Tests = {}
        self._functions: loading.Functions = {}
        self._is_trial = False

    def open(self, is_wanted: Callable[[str], bool], work: Callable[[], None]) -> int:
        """Surveys the wanted tests, then calls `work` to hold trials. Gives pytest's exit code."""

        def use(tests: Tests) -> None:
            self._tests = tests
            for name in filter(is_wanted, tests):
                self._survey(name)
            self._functions = loading.live_functions()
            work()

        return _collect(["tests/checker"], _Takeover(use, self._on_failure))

    def _on_failure(self, name: str) -> NoReturn:
        if self._is_trial:
            os._exit(_FAILED)
        pytest.exit(f"{name} fails without a mutation")

    def _survey(self, name: str) -> None:
        def trace(frame: FrameType, *_: object) -> None:
            called.add(frame.f_code)

        called, began = set[CodeType](), time.process_time()
        sys.settrace(trace)
        _run(self._tests[name])
        sys.settrace(None)
        self.seconds[name] = time.process_time() - began
        for code in called:
            self.callers[code.co_filename, code.co_qualname].add(name)

    def trial(self, module: CodeType, function: str, names: list[str]) -> Outcome:
        """Runs these tests, until one fails, with a module in which `function` has changed."""
        source, sink = os.pipe()
        child = os.fork()
        if not child:
            try:
                self._in_child(module, function, names, sink)
            finally:
                os._exit(_BROKEN)
        os.close(sink)
        with open(source, "rb") as pipe:
            begun = len(pipe.read())
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status == _BROKEN:
            raise RuntimeError(f"the trial of {function} in {module.co_filename} broke down")
        return Outcome({_PASSED: "passed", -signal.SIGPROF: "hung"}.get(status, "failed"), begun)

    def _in_child(self, module: CodeType, function: str, names: list[str], sink: int) -> None:
        """Writes a byte to `sink` before each test, and ends the process."""

        def use(tests: Tests) -> NoReturn:
            for name in names:
                os.write(sink, b".")
                signal.setitimer(signal.ITIMER_PROF, GRACE + PATIENCE * self.seconds[name])
                if name in tests:  # its id can depend on the mutant
                    _run(tests[name])
            os._exit(_PASSED)

        self._is_trial = True
        silence = os.open(os.devnull, os.O_WRONLY)  # for what a mutant says as it crashes
        for stream in (sys.__stdout__, sys.__stderr__):
            os.dup2(silence, stream.fileno())
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        loading.serve(module)
        if function != TOP:
            loading.replace_function(module, function, self._functions)
            use(self._tests)
        signal.setitimer(signal.ITIMER_PROF, IMPORTING)
        loading.forget_imports()
        files = dict.fromkeys(name.partition("::")[0] for name in names)
        _collect(files, _Takeover(use, self._on_failure))
