from synth.report.colouring import Colouring
from tests.support.parted import certificate_of, parted


def test_with_a_delay_the_modes_that_no_reading_decides_have_no_colour():
    parts = [([(0, 1)], pattern, [(0, 1)]) for pattern in ("ab", "ac", "ab")]
    certificate = certificate_of(parted(parts, [(0, 1)], switching={"delay": "1"}))
    assert list(Colouring(certificate).colours) == [("b", "a"), ("c", "a")]


def test_rules_that_differ_only_in_the_mode_left_pending_differ_in_colour():
    parts = [([(0, 1)], "a", [(0, 1)])] * 2
    document = parted(parts, [(0, 1)], switching={"delay": "1"})
    (stage,) = document["stages"]
    stay, change = stage["cells"]
    change["next"] = ["b pending"]
    document["stages"].append(stage | {"name": "b pending", "cells": [stay | {"pattern": ["b"]}]})

    certificate = certificate_of(document)
    colouring = Colouring(certificate)
    colours = [colouring(cell) for cell in certificate.stages[0].cells]
    assert colours == [colouring.of_modes(("a",)), colouring.of_modes(("b",))]
    assert colours[0] != colours[1]
