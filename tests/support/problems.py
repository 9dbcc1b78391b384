"""Small problems for the tests of the readers, and the checker's opinion of a problem."""

import json
from fractions import Fraction

import checker
from certify.certificate.document import spell_problem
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


def box(*ends):
    """From the low and the high end of each side in turn."""
    exact = [float(end) if "inf" in str(end) else Fraction(str(end)) for end in ends]
    return tuple(zip(exact[::2], exact[1::2], strict=True))


def is_well_formed(problem):
    """Whether the checker accepts the problem, in a certificate that proves nothing."""
    stage = {"name": "end", "region": [[["0", "0"]] * len(problem.states)], "cells": []}
    document = {"format": "switchcert/1", "producer": {}, "stages": [stage]}
    data = json.dumps(document | {"problem": spell_problem(problem)}).encode()
    return checker.check(data).verdict != "MALFORMED"
