"""Mutation testing of checker/: changes one thing at a time, and sees whether a test fails.

    python tools/mutants.py [MODULE ...] [--unlisted] [--hints FILE]

Exits 1 if a mutant survives that tools/survivors.txt does not account for. The files on disk are
never changed: each mutant is loaded from memory, in a forked process. It meets only the tests that
call the changed function, the likeliest first, until one fails. A test that runs out of time has
not failed, so a mutant that only hangs is a survivor too.
"""

import argparse
import ast
import copy
import gc
import importlib
import json
import os
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FrameType

import hypothesis
import pytest

ROOT = Path(__file__).resolve().parents[1]
LISTED = ROOT / "tools" / "survivors.txt"
# Each module, after those that it imports, with the files in tests/checker/ that watch it.
TESTS = {
    "limits": ["reader", "syntax"],
    "syntax": ["syntax", "reader", "intervals"],
    "geometry": ["geometry", "claims", "flow"],
    "graph": ["syntax", "taylor", "intervals", "reader"],
    "reader": ["reader"],
    "report": ["verify"],
    "claims": ["claims"],
    "intervals": ["intervals"],
    "field": ["taylor", "intervals", "flow"],
    "zonotope": ["taylor"],
    "taylor": ["taylor"],
    "flow": ["flow", "enclosure"],
    "enclosure": ["enclosure", "flow"],
    "verify": ["verify", "reader"],
    "__init__": [],
    "__main__": ["verify"],
}
# Tests that are left out, since they are slow or start another Python, which has no mutant.
LEFT_OUT = ["hostile", "five_percent", "random_plants", "can_be_raised", "rotation", "narrow"]
LEFT_OUT += ["two_processes", "depend_on_the_executor"]
HANGS = 3  # tests that may run out of time before the rest are given up

SWAPS: dict[type, list[type]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div],
    ast.Div: [ast.Mult],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
}
OPPOSITES = {"min": "max", "max": "min", "all": "any", "any": "all"}
METHODS = {"upper": "lower", "lower": "upper", "abs_upper": "abs_lower", "rad": "mid"}
WIDENINGS = {"abs", "plus", "widened", "_union"}  # calls that may be forgotten


def changes(node: ast.AST) -> Iterator[ast.AST]:
    """What may stand in the place of a node."""

    def altered(**fields: object) -> ast.AST:
        twin = copy.copy(node)
        vars(twin).update(fields)
        return twin

    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op):
            yield from (altered(op=other()) for other in SWAPS.get(type(op), []))
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                for other in SWAPS.get(type(op), []):
                    yield altered(ops=[*ops[:i], other(), *ops[i + 1 :]])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(1 - value if value in (0, 1) else value + 1)
        case ast.Call(func=ast.Name(id=name)) if name in OPPOSITES:
            yield altered(func=ast.Name(OPPOSITES[name], ast.Load()))
        case ast.Attribute(attr=name) if name in METHODS:
            yield altered(attr=METHODS[name])
    match node:  # something forgotten: a term, a condition, a widening or a statement
        case ast.BinOp(op=ast.Add()):
            yield from (node.left, node.right)
        case ast.BinOp(op=ast.Sub()) | ast.BinOp(right=ast.Name(id="SPAN" | "UNIT")):
            yield node.left
        case ast.BoolOp(values=values):
            for i in range(len(values)):
                rest = [*values[:i], *values[i + 1 :]]
                yield altered(values=rest) if len(rest) > 1 else rest[0]
        case ast.Call(func=ast.Name(id=name), args=[first, *_]) if name in WIDENINGS:
            yield first
        case ast.Raise() | ast.AugAssign():
            yield ast.Pass()
        case ast.Expr(value=ast.Call() | ast.Yield() | ast.YieldFrom()):
            yield ast.Pass()


def mutants(tree: ast.Module) -> Iterator[tuple[str, str]]:
    """Each mutant's function and description. The tree holds it until the next one is made."""

    def visit(parent: ast.AST, where: str) -> Iterator[tuple[str, str]]:
        for name, value in ast.iter_fields(parent):
            inner = parent.name if isinstance(parent, ast.FunctionDef) else where
            children = value if isinstance(value, list) else [value]
            for i, node in enumerate(children):
                if not isinstance(node, ast.AST) or isinstance(node, ast.JoinedStr):
                    continue
                context = parent if isinstance(node, ast.Constant) else node
                before = ast.unparse(context).partition("\n")[0]
                for change in [*changes(node), node]:
                    children[i] = change
                    setattr(parent, name, children if isinstance(value, list) else change)
                    if change is not node:
                        after = ast.unparse(parent if context is parent else change)
                        yield inner, f"{before}  =>  {after.splitlines()[0]}"
                yield from visit(node, inner)

    return visit(tree, "top")


def compiled(module: str, tree: ast.Module) -> CodeType:
    return compile(ast.fix_missing_locations(tree), f"<checker>{module}", "exec")


def load(codes: dict[str, CodeType]) -> None:
    """Runs the checker's modules anew, and renews the names that the tests took from them."""
    tests = [vars(module) for name, module in sys.modules.items() if name.startswith("tests.")]
    for module, code in codes.items():
        space = vars(importlib.import_module(f"checker.{module}".removesuffix(".__init__")))
        old = {name: value for name, value in space.items() if not name.startswith("__")}
        exec(code, space)  # noqa: S102
        space["__spec__"].loader.get_code = lambda _, code=code: code  # which runpy asks for
        for test in tests:
            test.update({n: space[n] for n in old.keys() & test.keys() if test[n] is old[n]})


class Campaign:
    """A pytest plugin that takes over once the tests are collected."""

    def __init__(self, modules: list[str], unlisted: bool, hints: Path | None) -> None:
        self.modules, self.unlisted, self.hints = modules, unlisted, hints
        self.trees = {m: ast.parse((ROOT / "checker" / f"{m}.py").read_text()) for m in TESTS}
        self.codes = {module: compiled(module, tree) for module, tree in self.trees.items()}
        self.seconds: dict[pytest.Item, float] = {}
        self.callers: dict[tuple[str, str], set[pytest.Item]] = defaultdict(set)
        self.catches: Counter[tuple[object, ...]] = Counter()
        self.failed, self.status = False, 1

    def pytest_collection(self) -> None:
        """Shrinking a counterexample would only take time."""
        phases = [hypothesis.Phase.explicit, hypothesis.Phase.generate]
        hypothesis.settings.register_profile("mutants", hypothesis.settings(), phases=phases)
        hypothesis.settings.load_profile("mutants")

    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> None:
        self.failed |= call.excinfo is not None

    def pytest_report_teststatus(self) -> tuple[str, str, str]:
        """Prints no dot for each test."""
        return "", "", ""

    def passes(self, test: pytest.Item) -> bool:
        test.ihook.pytest_runtest_protocol(item=test, nextitem=None)
        return not self.failed

    def survey(self, test: pytest.Item) -> None:
        """Notes how long a test takes, and which functions it calls."""

        def trace(frame: FrameType, *_: object) -> None:
            called.add(frame.f_code)

        called, began = set[CodeType](), time.process_time()
        sys.settrace(trace)
        passed = self.passes(test)
        sys.settrace(None)
        if not passed:
            pytest.exit(f"{test.nodeid} fails without a mutation")
        self.seconds[test] = time.process_time() - began
        for code in called:
            self.callers[code.co_filename.removeprefix("<checker>"), code.co_name].add(test)

    def trial(self, codes: dict[str, CodeType], tests: list[pytest.Item]) -> tuple[str, int]:
        """In a child process: "passed", "failed" or "hung", and how many tests it began."""
        source, sink = os.pipe()
        if not (child := os.fork()):
            try:
                resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
                signal.setitimer(signal.ITIMER_PROF, 2)
                load(codes)
                for test in tests:
                    os.write(sink, b".")
                    signal.setitimer(signal.ITIMER_PROF, 0.5 + 5 * self.seconds[test])
                    if not self.passes(test):
                        break
                os._exit(self.failed)
            finally:
                os._exit(1)
        os.close(sink)
        with open(source, "rb") as pipe:
            begun = len(pipe.read())
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return {0: "passed", -signal.SIGPROF: "hung"}.get(code, "failed"), begun

    def catcher(self, module: str, function: str, hint: str | None) -> str | None:
        """The test that the present mutant fails, if there is one."""

        def promise(test: pytest.Item) -> tuple[bool, float]:
            catches = 0.02 + self.catches[test, module, function] + self.catches[test, module] / 10
            return test.nodeid == hint, catches / (self.seconds[test] + 0.005)

        files = [f"test_{name}" for name in TESTS[module]]
        callers = self.seconds if function == "top" else self.callers[module, function]
        tests = [test for test in self.seconds if test in callers and test.path.stem in files]
        tests.sort(key=promise, reverse=True)
        codes = self.codes | {module: compiled(module, self.trees[module])}
        for _ in range(HANGS):
            outcome, begun = self.trial(codes, tests)
            if outcome == "passed":
                break
            if outcome == "failed" and begun:
                test = tests[begun - 1]
                self.catches.update([(test, module, function), (test, module)])
                return test.nodeid
            if outcome == "failed":
                return "import"
            tests = tests[begun:]
        return None

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            pytest.exit("the tests cannot be collected")
        files = {f"test_{name}" for module in self.modules for name in TESTS[module]}
        for test in (test for test in session.items if test.path.stem in files):
            load(self.codes)  # with empty caches, which would hide calls
            self.survey(test)
        if self.trial(self.codes, list(self.seconds))[0] != "passed":
            pytest.exit("the tests fail in a child process, without a mutation")
        gc.freeze()
        lines = [line for line in LISTED.read_text().splitlines() if line[:1] not in ("", "#")]
        listed = Counter(line for line in lines if line.partition(".")[0] in self.modules)
        hints = json.loads(self.hints.read_text()) if self.hints and self.hints.exists() else {}
        survivors, total = Counter[str](), 0
        for module in self.modules:
            for function, description in mutants(self.trees[module]):
                name = f"{module}.{function}: {description}"
                if self.unlisted and name in listed:
                    continue
                total += 1
                if test := self.catcher(module, function, hints.get(name)):
                    hints[name] = test
                else:
                    survivors[name] += 1
                    if survivors[name] > listed[name]:
                        print(name, flush=True)
            print(f"# up to {module}: {total - survivors.total()} of {total} caught", flush=True)
            if self.hints:
                self.hints.write_text(json.dumps(hints))
        stale = Counter[str]() if self.unlisted else listed - survivors
        for name in stale.elements():
            print(f"# listed, but no survivor: {name}")
        print(f"# {survivors.total()} survive, {(survivors - listed).total()} of them not listed")
        self.status = int(bool(survivors - listed))
        return True


def main() -> int:
    parser = argparse.ArgumentParser(description="Mutation testing of checker/.")
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="default: all")
    parser.add_argument("--unlisted", action="store_true", help="skip the listed survivors")
    parser.add_argument("--hints", type=Path, help="keeps the test that caught each, to try first")
    options = parser.parse_args()
    if unknown := set(options.modules) - TESTS.keys():
        parser.error(f"no such module: {', '.join(sorted(unknown))}")
    sys.path.insert(0, str(ROOT))
    campaign = Campaign(options.modules or list(TESTS), options.unlisted, options.hints)
    arguments = [str(ROOT / "tests" / "checker"), "-k", f"not ({' or '.join(LEFT_OUT)})"]
    arguments += ["-qq", "--tb=no", "--capture=sys", "--assert=plain", "--disable-plugin-autoload"]
    arguments += ["-p", "no:cacheprovider", "-p", "no:faulthandler"]
    return int(pytest.main(arguments, [campaign])) or campaign.status


if __name__ == "__main__":
    sys.exit(main())
