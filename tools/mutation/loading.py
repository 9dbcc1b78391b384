"""Puts a mutant in the place of its module, within this process. No file is changed."""

import gc
import sys
from collections import defaultdict
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from types import CodeType, FunctionType

Functions = dict[tuple[str, str], list[FunctionType]]  # by file and qualified name


def live_functions() -> Functions:
    """Every function that exists by now."""
    found: Functions = defaultdict(list)
    for item in gc.get_objects():
        if type(item) is FunctionType:
            found[item.__code__.co_filename, item.__code__.co_qualname].append(item)
    return found


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def serve(module: CodeType) -> None:
    """Whoever imports or runs the module's file from now on gets this code."""
    from_disk = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        return module if loader.path == module.co_filename else from_disk(loader, name)

    SourceFileLoader.get_code = get_code


def replace_function(module: CodeType, name: str, functions: Functions) -> None:
    """Gives a live function the body that it has in `module`. All who hold it see the change."""
    (body,) = [code for code in _nested(module) if code.co_qualname == name]
    for function in functions[module.co_filename, name]:
        function.__code__ = body


def _modules_of(*packages: str) -> list[str]:
    return [name for name in sys.modules if name.partition(".")[0] in packages]


def forget_imports() -> None:
    """The checker, and all that may hold a part of it, will be imported anew."""
    for name in _modules_of("checker", "tests", "tools"):
        del sys.modules[name]


def empty_caches() -> None:
    """A result that the checker remembers would hide a call, and a mutant with it."""
    for name in _modules_of("checker"):
        for value in vars(sys.modules[name]).values():
            if hasattr(value, "cache_clear"):
                value.cache_clear()
