"""Small problems for the tests of the readers, and the checker's opinion of a problem."""

import json
from fractions import Fraction

import pytest

import checker
from certify.certificate.document import needs_format_2, spell_problem
from certify.errors import ProblemError
from certify.reader.problem import build_problem

THERMOSTAT = {
    "name": "thermostat",
    "states": ["x"],
    "period": 0.1,
    "disturbances": {"d": [-0.01, 0.01]},
    "dynamics": {"x": "u - x + d"},
    "modes": {"on": {"u": 1}, "off": {"u": 0}},
    "zones": {"R": [[0.4, 0.6]], "S": [[0.2, 0.8]]},
    "objective": {"visit": "R", "safe": "S"},
}


def thermostat(**changes):
    return build_problem(THERMOSTAT | changes)


def dial(**changes):
    """An angle in degrees that turns either way. `G` and `B` are written a turn off the range."""
    zones = {"A": [[10, 35]], "G": [[-80, -50]], "B": [[460, 480]], "Z": [[345, 375]]}
    return build_problem(
        {"states": ["a"], "period": 0.5, "periodic": {"a": [0, 360]}, "dynamics": {"a": "u"}}
        | {"inputs": {"u": [-20, 0, 20]}, "zones": zones | {"all": [[0, 360]]}}
        | {"objective": {"start": "A", "reach": "G", "avoid": "B"}}
        | changes
    )


def box(*ends):
    """From the low and the high end of each side in turn."""
    exact = [float(end) if "inf" in str(end) else Fraction(str(end)) for end in ends]
    return tuple(zip(exact[::2], exact[1::2], strict=True))


def refusal(**changes):
    with pytest.raises(ProblemError) as caught:
        thermostat(**changes)
    return str(caught.value)


def is_well_formed(problem):
    return idle_report(problem).verdict != "MALFORMED"


def idle_report(problem):
    """The checker's report on the problem, in a certificate that proves nothing."""
    stage = {"name": "end", "region": [[["0", "0"]] * len(problem.states)], "cells": []}
    version = 2 if needs_format_2(problem) else 1
    document = {"format": f"switchcert/{version}", "producer": {}, "stages": [stage]}
    data = json.dumps(document | {"problem": spell_problem(problem)}).encode()
    return checker.check(data)
