"""Coverage-guided fuzzing of the checker's two parsers. It needs `pip install atheris`.

    python tools/fuzz.py expression CORPUS_FOLDER -max_total_time=60
    python tools/fuzz.py certificate CORPUS_FOLDER tests/conformance/valid -max_total_time=60

Further arguments go to libFuzzer. A find is an exception, a hang, or a wrong value.
"""

import ast
import json
import random
import sys
from fractions import Fraction
from typing import Any

import atheris

with atheris.instrument_imports(include=["checker"]):
    from checker.graph import Graph
    from checker.syntax import names

    import checker
    from checker.claims import plant

ODD_VALUES: list[Any] = [None, 0, True, "", "inf", "-inf", "0", "1e1000", "x", "\ud800", [], {}]


def python_value(node: ast.expr, text: str) -> Fraction:
    """Exact arithmetic on Python's own reading of the text. Anything else is a KeyError."""
    match node:
        case ast.Constant():
            return Fraction(ast.get_source_segment(text, node) or "")
        case ast.UnaryOp(op=op, operand=operand):
            return python_value(operand, text) * (-1 if isinstance(op, ast.USub) else 1)
        case ast.BinOp(left=left, op=op, right=right):
            names = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv"}
            method = getattr(Fraction, f"__{names.get(type(op), 'pow')}__")
            return Fraction(method(python_value(left, text), python_value(right, text)))
    raise KeyError(node)


def expression(data: bytes) -> None:
    text, graph = data.decode(errors="replace"), Graph(0)
    try:
        root = graph.expand(text, {name: graph.leaf("state") for name in names(text)})
    except ValueError:
        return
    if root in graph.numbers:
        text = " ".join(text.split()).replace("^", "**")
        try:
            expected = python_value(ast.parse(text, mode="eval").body, text)
        except (KeyError, SyntaxError):  # Python refuses 007
            return
        value = graph.numbers[root]
        if expected != Fraction(int(value.p), int(value.q)):
            raise AssertionError(f"{text!r} has the wrong value")


def certificate(data: bytes) -> None:
    """Reads the file and tries the exact claims. Enclosures would slow the search too much."""
    report = checker.check(data)
    report.text().encode()
    json.loads(report.json())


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
    if not places or rng.random() < 0.1:
        return bytes(atheris.Mutate(data, most))
    (table, key), (other, other_key) = rng.choices(places, k=2)
    old = json.dumps(table[key]).strip('"').encode()
    changed = atheris.Mutate(old, len(old) + 20).decode(errors="replace")
    new = rng.choice([changed, changed, rng.choice(ODD_VALUES), other[other_key]])
    if isinstance(table, dict) and rng.random() < 0.2:
        table[changed] = table.pop(key)
    else:
        table[key] = json.loads(json.dumps(new))
    return json.dumps(document).encode()[:most]


if __name__ == "__main__":
    if sys.argv.pop(1) == "expression":
        atheris.Setup(sys.argv, expression)
    else:
        plant.enclosure_faults = lambda *_: iter(())
        atheris.Setup(sys.argv, certificate, custom_mutator=mutate)
    atheris.Fuzz()
