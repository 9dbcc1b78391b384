"""Looks for a test that catches each mutant of a module, the likeliest first."""

import ast
import gc
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from types import CodeType
from typing import NamedTuple

from tools.mutation.changes import TOP, mutants
from tools.mutation.trials import Suite
from tools.mutation.watchers import SOURCES, watches

HANGS = 3  # tests that may run out of time, before the mutant counts as a survivor
# A test's promise is its catches for each second. These three only decide the order of the tests.
UNTRIED = 0.02  # catches that a test is credited with at first, so that the quickest come first
ELSEWHERE = 0.1  # what a catch in another function of the module counts for
OVERHEAD = 0.005  # seconds that any test costs

Hints = dict[str, str]  # for a mutant, the test that caught it


class Result(NamedTuple):
    module: str
    caught: list[tuple[str, str]]  # each mutant with its test
    survivors: list[str]


class Hunt:
    """The search in one module, which learns what tests are good at it."""

    def __init__(self, suite: Suite, module: str, hints: Hints) -> None:
        self._suite, self._module, self._hints = suite, module, hints
        self._path = str(SOURCES[module])
        self._watchers = [test for test in suite.seconds if watches(test, module)]
        self._catches: Counter[tuple[str, str] | str] = Counter()

    def run(self, skipped: set[str]) -> Result:
        tree = ast.parse(SOURCES[self._module].read_text("utf-8"))
        self._require_a_pass(self._compiled(tree))
        result = Result(self._module, [], [])
        for function, change in mutants(tree):
            name = f"{self._module} {function}: {change}"
            if name in skipped:
                continue
            test = self._catcher(self._compiled(tree), function, self._hints.get(name))
            if test:
                result.caught.append((name, test))
            else:
                result.survivors.append(name)
        return result

    def _compiled(self, tree: ast.Module) -> CodeType:
        return compile(ast.fix_missing_locations(tree), self._path, "exec")

    def _require_a_pass(self, unchanged: CodeType) -> None:
        """If importing the module anew broke the tests, that would pass for catching mutants."""
        one_of_each_file = {test.partition("::")[0]: test for test in self._tests(TOP)}
        if self._suite.trial(unchanged, TOP, list(one_of_each_file.values())).kind != "passed":
            raise RuntimeError(f"the tests of {self._module} fail without a mutation")

    def _tests(self, function: str) -> list[str]:
        """Those that call the function. A change outside all functions may show in any."""
        callers = self._suite.callers[self._path, function]
        return [test for test in self._watchers if function == TOP or test in callers]

    def _catcher(self, code: CodeType, function: str, hint: str | None) -> str | None:
        """A test that the mutant fails, if there is one. To run out of time is not to fail."""

        def promise(test: str) -> float:
            catches = UNTRIED + self._catches[test, function] + ELSEWHERE * self._catches[test]
            return catches / (self._suite.seconds[test] + OVERHEAD)

        tests = sorted(self._tests(function), key=promise, reverse=True)
        if hint in tests and self._suite.trial(code, function, [hint]).kind == "failed":
            return hint
        for _ in range(HANGS):
            if not tests:
                break
            kind, begun = self._suite.trial(code, function, tests)
            if kind == "failed":
                test = tests[max(begun - 1, 0)]  # if none began, the import has failed
                self._catches.update([(test, function), test])
                return test
            tests = tests[begun:]
        return None


_inherited: tuple[Suite, Hints, set[str]]  # by each worker as it forks: a suite cannot be pickled


def _hunt(module: str) -> Result:
    suite, hints, skipped = _inherited
    return Hunt(suite, module, hints).run(skipped)


def hunt_all(
    suite: Suite, modules: list[str], hints: Hints, skipped: set[str], jobs: int
) -> Iterator[Result]:
    """The result for each module, as it comes in."""
    global _inherited
    _inherited = suite, hints, skipped
    gc.freeze()  # or each trial's collector would copy all the memory that it shares
    pool = ProcessPoolExecutor(jobs, get_context("fork"))
    try:
        for done in as_completed([pool.submit(_hunt, module) for module in modules]):
            yield done.result()
    finally:
        pool.shutdown(cancel_futures=True)
