"""Mutation testing of checker/: changes one thing at a time, and sees whether a test fails.

    python tools/mutants.py [MODULE ...]

Exits 1 if a mutant survives that tools/survivors.txt does not account for. The files on disk are
never changed: each mutant is imported from memory, in a forked process.
"""

import ast
import copy
import importlib
import importlib.machinery
import os
import resource
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from types import CodeType

import hypothesis
import pytest

ROOT = Path(__file__).parents[1]
REVIEWED = ROOT / "tools" / "survivors.txt"
CPU_SECONDS = 8  # a mutant that takes longer counts as caught: it gives no verdict

# For each module, the test files that watch it, and the slow tests that are left out.
TESTS = {
    "syntax": ["syntax", "reader"],
    "reader": ["reader"],
    "graph": ["syntax", "taylor", "intervals", "reader"],
    "intervals": ["intervals"],
    "field": ["taylor", "intervals", "enclosure"],
    "zonotope": ["taylor"],
    "taylor": ["taylor"],
    "flow": ["flow", "enclosure"],
    "enclosure": ["enclosure", "verify"],
    "geometry": ["geometry", "claims", "flow"],
    "claims": ["claims"],
    "verify": ["verify", "reader", "enclosure"],
    "report": ["verify"],
    "__main__": ["verify"],
}
SLOW = [
    *("hostile", "five_percent", "random_plants", "can_be_raised", "depend_on", "two_processes"),
    *("rotation", "together", "narrow", "box3"),
]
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
}
NAMES = {"min": "max", "max": "min", "all": "any", "any": "all"}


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
        case ast.Call(func=ast.Name(id=name)) if name in NAMES:
            yield altered(func=ast.Name(NAMES[name], ast.Load()))
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub()):  # a forgotten term
            yield node.left
        case (
            ast.Raise()
            | ast.AugAssign()
            | ast.Expr(value=ast.Call() | ast.Yield() | ast.YieldFrom())
        ):
            yield ast.Pass()


def mutants(source: str) -> Iterator[tuple[str, ast.Module]]:
    """Each mutant's description, and the tree, which holds that mutant until the next is made."""
    tree = ast.parse(source)

    def visit(parent: ast.AST, where: str) -> Iterator[tuple[str, ast.Module]]:
        if isinstance(parent, ast.FunctionDef):
            where = parent.name
        for name, value in ast.iter_fields(parent):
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
                        yield f"{where}: {before}  =>  {after.splitlines()[0]}", tree
                yield from visit(node, where)

    return visit(tree, "top")


class FirstFailureOnly:
    def pytest_collection(self) -> None:
        """Shrinking a counterexample would only take time."""
        phases = [hypothesis.Phase.explicit, hypothesis.Phase.generate]
        hypothesis.settings.register_profile("mutants", hypothesis.settings(), phases=phases)
        hypothesis.settings.load_profile("mutants")


def passes(module: str, tree: ast.Module) -> bool:
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
        resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        loader = importlib.machinery.SourceFileLoader
        original = loader.get_code

        def get_code(self: importlib.machinery.SourceFileLoader, name: str) -> CodeType | None:
            if name == f"checker.{module}":
                return compile(ast.fix_missing_locations(tree), self.path, "exec")
            return original(self, name)

        loader.get_code = get_code  # type: ignore[method-assign, assignment]
        importlib.import_module(f"checker.{module}")
        files = [f"tests/checker/test_{name}.py" for name in TESTS[module]]
        quick = ["-k", f"not ({' or '.join(SLOW)})", "-x", "--tb=no", "--assert=plain"]
        plugins = ["--disable-plugin-autoload", "-p", "no:cacheprovider"]
        os._exit(pytest.main([*files, *quick, *plugins], [FirstFailureOnly()]))
    finally:
        os._exit(1)


def main() -> int:
    os.chdir(ROOT)
    sys.path.insert(0, str(ROOT))
    # Whatever does not import the checker is loaded once, before the forks.
    for name in ("flint", "networkx", "pydantic.main", "mpmath", "tests.support.true_runs"):
        importlib.import_module(name)
    reviewed = Counter(REVIEWED.read_text().splitlines())
    total = survived = unexplained = 0
    for module in sys.argv[1:] or TESTS:
        source = (ROOT / "checker" / f"{module}.py").read_text()
        if not passes(module, ast.parse(source)):
            sys.exit(f"the tests of {module} fail without a mutation")
        for description, tree in mutants(source):
            total += 1
            if passes(module, tree):
                line, survived = f"{module}.{description}", survived + 1
                reviewed[line] -= 1
                if reviewed[line] < 0:
                    unexplained += 1
                    print(line, flush=True)
        print(f"# after {module}: {total - survived} of {total} caught", flush=True)
    print(f"# {survived} survive, of which {unexplained} are not accounted for")
    return int(unexplained > 0)


if __name__ == "__main__":
    sys.exit(main())
