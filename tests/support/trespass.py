"""Finds, in the source of steering, the ways to change a value that it was only shown.

This catches a slip. It follows no value through a call, so code that is meant to can evade it.
"""

import ast

REFLECTION = {"setattr", "delattr", "vars", "globals", "eval", "exec", "__import__", "object"}
CHANGING = {"append", "extend", "insert", "remove", "pop", "popitem", "clear", "sort", "reverse"}
CHANGING |= {"add", "discard", "update", "setdefault", "difference_update", "intersection_update"}
CHANGING |= {"symmetric_difference_update"}
DISPLAYS = ast.List | ast.Set | ast.Dict | ast.ListComp | ast.SetComp | ast.DictComp


def trespasses(source):
    """The text of each offending expression or statement."""
    tree = ast.parse(source)
    found = [node for node in ast.walk(tree) if _pries(node)]
    for scope in tree.body:
        functions = [node for node in ast.walk(scope) if isinstance(node, ast.FunctionDef)]
        attributes = {name for own in functions for name in _borrowed(own, set()) if "." in name}
        for function in functions:
            borrowed = _borrowed(function, attributes)
            found += [n for n in ast.walk(function) if _is_borrowed(_changed(n), borrowed)]
    return sorted(set(map(ast.unparse, found)))


def _pries(node):
    """Reflection, a store into another's attribute, or the use of a private name."""
    match node:
        case ast.Call(func=ast.Name(id=name)):
            return name in REFLECTION
        case ast.ImportFrom(names=names):
            return any(alias.name.startswith("_") for alias in names)
        case ast.Attribute(attr="__init__"):  # a second call would refill a proved value
            return ast.unparse(node.value) != "super()"
        case ast.Attribute(attr=name) if ast.unparse(node.value) not in ("self", "ctx"):
            is_private = name.startswith("_") and name not in ("_replace", "__getitem__")
            return is_private or not isinstance(node.ctx, ast.Load)
    return False


def _changed(node):
    """The expression whose value a node changes in place, if there is one."""
    match node:
        case ast.Subscript(ctx=ast.Store() | ast.Del()):
            return node.value
        case ast.Call(func=ast.Attribute(value=ast.Name(id="list" | "dict" | "set"), attr=name)):
            return node.args[0] if name in CHANGING else None
        case ast.Attribute(attr=name) if name in CHANGING:
            return node.value
        case ast.AugAssign(value=value) if isinstance(value, DISPLAYS):
            return node.target
    return None


def _borrowed(function, attributes):
    """The function's arguments, and each name or attribute of self that gets a part of one."""
    arguments = [node for node in ast.walk(function) if isinstance(node, ast.arg)]
    names = {node.arg for node in arguments if not _is_own(node, function)} | attributes
    bindings = [pair for node in ast.walk(function) for pair in _bindings(node)]
    for _ in bindings:  # enough rounds for the longest chain of them
        names |= {name for name, value in bindings if _is_borrowed(value, names)}
    return names


def _is_own(argument, function):
    """A private function may ask for a list to fill. mypy lets no box of the kernel pass as one."""
    wants_a_list = argument.annotation and ast.unparse(argument.annotation).startswith("list[")
    is_private = function.name.startswith("_") and function.name != "__init__"
    return argument.arg == "self" or (is_private and wants_a_list)


def _bindings(node):
    match node:
        case ast.Assign(targets=targets, value=value):
            return [pair for target in targets for pair in _paired(target, value)]
        case ast.AnnAssign(target=target, value=value) | ast.NamedExpr(target=target, value=value):
            return _paired(target, value)
        case ast.For(target=target, iter=value) | ast.comprehension(target=target, iter=value):
            return _paired(target, value)
    return []


def _paired(target, value):
    if isinstance(target, ast.Tuple):
        is_matched = isinstance(value, ast.Tuple) and len(value.elts) == len(target.elts)
        values = value.elts if is_matched else [value] * len(target.elts)
        return [pair for own in zip(target.elts, values, strict=True) for pair in _paired(*own)]
    return [(ast.unparse(target), value)]


def _is_borrowed(node, names):
    """Whether an expression is a path into a value that the code did not make itself."""
    match node:
        case ast.Name() | ast.Attribute(value=ast.Name(id="self")):
            return ast.unparse(node) in names
        case ast.Attribute():
            return True
        case ast.Subscript(slice=ast.Slice()):  # a copy
            return False
        case ast.Subscript(value=value):
            return _is_borrowed(value, names)
        case ast.Call(func=ast.Attribute(attr="get" | "values" | "items", value=value)):
            return _is_borrowed(value, names)
    return False
