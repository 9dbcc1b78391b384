"""Coverage-guided fuzzing of the checker's two parsers. It needs `pip install atheris`.

    python tools/fuzz.py expression CORPUS_FOLDER -max_total_time=60
    python tools/fuzz.py certificate CORPUS_FOLDER -max_total_time=60

The folder is seeded from the conformance files of both formats. Further arguments go to libFuzzer.
A find is an exception, a hang, or a wrong value.
"""

import ast
import json
import operator
import random
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import atheris

with atheris.instrument_imports(include=["checker"]):
    import checker
    from checker.claims import plant
    from checker.equations.graph import MOVING, Graph
    from checker.equations.substitution import substitute
    from checker.equations.syntax import names

TESTS = Path(__file__).resolve().parents[1] / "tests"
VERSIONS = (1, 2)
OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
ODD_VALUES: list[Any] = [None, 0, True, "", "inf", "-inf", "0", "1e1000", "x", "\ud800", [], {}]
ODD_VALUES += ["1/0", "sqrt(-1)", "sign(0)", "switchcert/1", "switchcert/2"]
RAW_SHARE = 0.1  # of the changes that are to bytes, which test the JSON reader and little else
KEY_SHARE = 0.2  # of the changes within an object that rename a key, since most files then fail
GROWTH = 20  # bytes that one change may add to a value: room for a call or an exponent


def python_value(node: ast.expr, text: str) -> Fraction:
    """Exact arithmetic on Python's own reading of the text. Anything else is a KeyError."""
    match node:
        case ast.Constant():
            return Fraction(ast.get_source_segment(text, node) or "")
        case ast.UnaryOp(op=op, operand=operand):
            return python_value(operand, text) * (-1 if isinstance(op, ast.USub) else 1)
        case ast.BinOp(left=left, op=op, right=right):
            operands = python_value(left, text), python_value(right, text)
            return Fraction(OPERATORS[type(op)](*operands))
    raise KeyError(node)


def require_value(text: str, value: Fraction) -> None:
    """Raises if Python reads the text as another number."""
    text = " ".join(text.split()).replace("^", "**")
    try:
        expected = python_value(ast.parse(text, mode="eval").body, text)
    except (KeyError, SyntaxError):  # Python refuses 007
        return
    if expected != value:
        raise AssertionError(f"{text!r} has the wrong value")


def expression(data: bytes) -> None:
    """Builds the graph in each format, with every name as a state."""
    text = data.decode(errors="replace")
    for version in VERSIONS:
        graph = Graph()
        try:
            (root,) = substitute(graph, [text], dict.fromkeys(names(text), MOVING), {}, version)
        except ValueError:
            continue
        if root in graph.numbers:
            value = graph.numbers[root]
            require_value(text, Fraction(int(value.p), int(value.q)))


def certificate(data: bytes) -> None:
    """Reads the file, tries its claims, and prints the report in both ways."""
    report = checker.check(data)
    if report.text().encode().splitlines()[-1].decode() != json.loads(report.json())["verdict"]:
        raise AssertionError("the text and the JSON give different verdicts")


def seeds(parser: str) -> Iterator[bytes]:
    """Every conformance file, or each expression of the valid ones."""
    for path in sorted(TESTS.glob("conformance*/*/*.json")):
        if parser == "certificate":
            yield path.read_bytes()
        elif path.parent.name == "valid":
            problem = json.loads(path.read_bytes())["problem"]
            for table in [problem["definitions"], problem["dynamics"], *problem["modes"].values()]:
                yield from map(str.encode, table.values())


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Mostly changes one value, since few changes of bytes leave the JSON valid."""
    rng, places = random.Random(seed), []

    def collect(value: Any) -> None:
        if isinstance(value, dict | list):
            for key in list(value) if isinstance(value, dict) else range(len(value)):
                places.append((value, key))
                collect(value[key])

    try:
        collect(document := json.loads(data))
    except (ValueError, RecursionError):
        places.clear()
    if not places or rng.random() < RAW_SHARE:
        return bytes(atheris.Mutate(data, most))
    (table, key), (other, other_key) = rng.choices(places, k=2)
    old = json.dumps(table[key]).strip('"').encode()
    changed = atheris.Mutate(old, len(old) + GROWTH).decode(errors="replace")
    new = rng.choice([changed, changed, rng.choice(ODD_VALUES), other[other_key]])
    if isinstance(table, dict) and rng.random() < KEY_SHARE:
        table[changed] = table.pop(key)
    else:
        table[key] = json.loads(json.dumps(new))
    return json.dumps(document).encode()[:most]


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[1] not in ("expression", "certificate"):
        sys.exit(__doc__)
    parser = sys.argv.pop(1)
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(dict.fromkeys(seeds(parser))):
        (corpus / f"seed-{number}").write_bytes(seed)
    if parser == "expression":
        atheris.Setup(sys.argv, expression)
    else:
        plant.enclosure_faults = lambda *_: iter(())  # they would slow the search too much
        atheris.Setup(sys.argv, certificate, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
