"""Find a switching controller, and use it. These names are the package's whole public API."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from synth.certification import certify
    from synth.control.controller import Controller, OutsideRegionError, UnverifiedError
    from synth.control.integrate import SimulationError
    from synth.control.signals import Signal
    from synth.control.simulate import Run, simulate
    from synth.examples import open_problem
    from synth.failure import NotFoundError
    from synth.result import Certification, Counterexample, Margin, Synthesis
    from synth.rules.converting.rule_table import RuleTable
    from synth.rules.converting.tabulation import tabulate
    from synth.rules.converting.trees import convert_tree
    from synth.rules.findings import NotProvedError
    from synth.synthesis import synthesize

__all__ = [
    "Certification",
    "Controller",
    "Counterexample",
    "Margin",
    "NotFoundError",
    "NotProvedError",
    "OutsideRegionError",
    "RuleTable",
    "Run",
    "Signal",
    "SimulationError",
    "Synthesis",
    "UnverifiedError",
    "certify",
    "convert_tree",
    "open_problem",
    "simulate",
    "synthesize",
    "tabulate",
]

_HOMES = {
    "certification": ("certify",),
    "control.controller": ("Controller", "OutsideRegionError", "UnverifiedError"),
    "control.integrate": ("SimulationError",),
    "control.signals": ("Signal",),
    "control.simulate": ("Run", "simulate"),
    "examples": ("open_problem",),
    "failure": ("NotFoundError",),
    "result": ("Certification", "Counterexample", "Margin", "Synthesis"),
    "rules.converting.rule_table": ("RuleTable",),
    "rules.converting.tabulation": ("tabulate",),
    "rules.converting.trees": ("convert_tree",),
    "rules.findings": ("NotProvedError",),
    "synthesis": ("synthesize",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that a command imports only what it needs.
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"synth.{home}"), name)
        raise AttributeError(f"module 'synth' has no attribute {name!r}")
