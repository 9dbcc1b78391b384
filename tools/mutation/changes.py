"""The mutants of a module: its source, with one small thing changed."""

import ast
import copy
from collections.abc import Iterator
from typing import NamedTuple

TOP = "top"  # stands for a function's name, where the change is in no function's body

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
OPPOSITE_FUNCTIONS = {"min": "max", "max": "min", "all": "any", "any": "all"}
OPPOSITE_METHODS = {"upper": "lower", "lower": "upper", "abs_upper": "abs_lower", "rad": "mid"}
# Calls that test or widen their first argument, so that the code still runs without them.
GUARDS = {"genuine", "exact_box", "fmpq", "abs", "hull", "widened"}


class Mutant(NamedTuple):
    function: str  # the qualified name of the outermost function that has changed, or TOP
    change: str


def _altered(node: ast.AST, **fields: object) -> ast.AST:
    twin = copy.copy(node)
    vars(twin).update(fields)
    return twin


def _swapped(node: ast.AST) -> Iterator[ast.AST]:
    """The node with another operator, constant or function."""
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op):
            yield from (_altered(node, op=other()) for other in SWAPS.get(type(op), []))
        case ast.Compare(ops=ops):
            for i, comparison in enumerate(ops):
                for other in SWAPS.get(type(comparison), []):
                    yield _altered(node, ops=[*ops[:i], other(), *ops[i + 1 :]])
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(1 - value if value in (0, 1) else value + 1)
        case ast.Call(func=ast.Name(id=name)) if name in OPPOSITE_FUNCTIONS:
            yield _altered(node, func=ast.Name(OPPOSITE_FUNCTIONS[name], ast.Load()))
        case ast.Attribute(attr=name) if name in OPPOSITE_METHODS:
            yield _altered(node, attr=OPPOSITE_METHODS[name])
        case ast.Continue():
            yield ast.Break()


def _forgotten(node: ast.AST) -> Iterator[ast.AST]:
    """The node without a sign, a term, a condition or a guard; or no statement at all."""
    match node:
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.BinOp(op=ast.Add()):
            yield from (node.left, node.right)
        case ast.BinOp(op=ast.Sub()) | ast.BinOp(right=ast.Name(id="SPAN" | "UNIT")):
            yield node.left
        case ast.BoolOp(values=values):
            for i in range(len(values)):
                rest = [*values[:i], *values[i + 1 :]]
                yield _altered(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), args=[first, *_]):
            if name in GUARDS and not isinstance(first, ast.Starred):
                yield first
        case ast.Raise() | ast.AugAssign():
            yield ast.Pass()
        case ast.Expr(value=ast.Call() | ast.Yield() | ast.YieldFrom()):  # such as require(...)
            yield ast.Pass()


def _first_line(node: ast.AST) -> str:
    return ast.unparse(node).partition("\n")[0]


def mutants(parent: ast.AST, function: str = TOP, classes: str = "") -> Iterator[Mutant]:
    """Changes the tree in place. It holds each mutant until the next one is asked for."""
    if isinstance(parent, ast.ClassDef):
        classes += f"{parent.name}."
    for field, value in ast.iter_fields(parent):
        inner = function
        if isinstance(parent, ast.FunctionDef) and field == "body" and function == TOP:
            inner = classes + parent.name
        is_list = isinstance(value, list)
        children = value if is_list else [value]
        for i, node in enumerate(children):
            if not isinstance(node, ast.AST):
                continue
            # A constant alone would not say where it is.
            is_constant = isinstance(node, ast.Constant)
            changes = [*_swapped(node), *_forgotten(node)]
            before = _first_line(parent if is_constant else node) if changes else ""
            for change in [*changes, node]:  # the last one puts the node back
                children[i] = change
                setattr(parent, field, children if is_list else change)
                if change is not node:
                    after = _first_line(parent if is_constant else change)
                    yield Mutant(inner, f"{before}  =>  {after}")
            yield from mutants(node, inner, classes)
