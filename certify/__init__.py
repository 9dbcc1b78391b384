"""Problems and validated flows. These names are the package's whole public API."""

import importlib
from typing import TYPE_CHECKING

from certify.errors import NoEnclosureError, ProblemError

if TYPE_CHECKING:
    from certify.flow.enclose import Enclosure, enclose
    from certify.model.problem import Problem
    from certify.reader.problem import build_problem, load_problem

__all__ = [
    "Enclosure",
    "NoEnclosureError",
    "Problem",
    "ProblemError",
    "build_problem",
    "enclose",
    "load_problem",
]

_HOMES = {
    "Enclosure": "flow.enclose",
    "enclose": "flow.enclose",
    "Problem": "model.problem",
    "build_problem": "reader.problem",
    "load_problem": "reader.problem",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that reading a problem does not import Arb.
        if name not in _HOMES:
            raise AttributeError(f"module 'certify' has no attribute {name!r}")
        return getattr(importlib.import_module(f"certify.{_HOMES[name]}"), name)
