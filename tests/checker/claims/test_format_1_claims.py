"""The six exact claims against a second, naive reading of the format."""

import random
from collections import Counter

from checker.claims import plant
from tests.support.judging import judge, sample


def points(boxes, error=0):
    """Twice each half-integer in a union of boxes on the line."""
    return {x for [(a, b)] in boxes for x in range(2 * (int(a) - error), 2 * (int(b) + error) + 1)}


def has_cycle(stages):
    edges = {s["name"]: {name for cell in s["cells"] for name in cell["next"]} for s in stages}
    for _ in stages:
        edges = {name: ahead for name, ahead in edges.items() if ahead & edges.keys()}
    return bool(edges)


def naive_failures(document):
    problem, stages = document["problem"], document["stages"]
    goal, error = problem["objective"], int(problem["sensor_error"].get("x", 0))
    regions = {stage["name"]: stage["region"] for stage in stages}

    def zone(labels, error=0):
        return points([box for label in labels for box in problem["zones"][label]], error)

    if not zone(goal["start"], error) <= points([b for r in regions.values() for b in r]):
        yield "start", None, None
    for stage in stages:
        name, cells = stage["name"], stage["cells"]
        occupied = {} if cells else {None: points(stage["region"], error)}
        if cells and not points(stage["region"]) <= points([cell["box"] for cell in cells]):
            yield "cover", name, None
        for index, cell in enumerate(cells):
            occupied[index] = points([box for period in cell["tube"] for box in period])
            ahead = points([box for label in cell["next"] for box in regions[label]])
            if not points([cell["post"]], error) <= ahead:
                yield "post", name, index
        for index, held in occupied.items():
            if goal["safe"] and not held <= zone([goal["safe"]]):
                yield "safe", name, index
            if held & zone(goal["avoid"]):
                yield "avoid", name, index

    def outside(label):
        return [s for s in stages if not points(s["region"], error) <= zone([label])]

    if goal["reach"]:
        wrong = has_cycle(stages) or any(not s["cells"] for s in outside(goal["reach"]))
    else:
        wrong = any(not s["cells"] for s in stages) or any(
            map(has_cycle, map(outside, goal["visit"]))
        )
    if wrong:
        yield ("objective",)


def random_certificate(rng):
    def box():
        low = rng.randint(0, 6)
        return [[str(low), str(low + rng.choice([0, 1, 2, 4, 8]))]]

    def some(make, least=1):
        return [make() for _ in range(rng.randint(least, 2))]

    def cell():
        tube = some(lambda: some(box))
        ahead = some(lambda: rng.choice(names))
        return {
            "box": box(),
            "pattern": ["on"] * len(tube),
            "next": ahead,
            "tube": tube,
            "post": box(),
        }

    def label():
        return rng.choice("ABCD")

    document, names, reach = sample(), "abc"[: rng.randint(1, 3)], rng.random() < 0.5
    document["stages"] = [
        {"name": name, "region": some(box), "cells": some(cell, least=rng.random() < 0.5)}
        for name in names
    ]
    document["problem"] |= {
        "sensor_error": rng.choice([{}, {"x": "1"}]),
        "zones": {name: some(box) for name in "ABC"} | {"D": [[["-1", "6"]], [["6", "12"]]]},
        "objective": {
            "start": some(label),
            "visit": [] if reach else some(label),
            "reach": label() if reach else None,
            "safe": rng.choice([None, label()]),
            "avoid": some(label, least=0),
        },
    }
    return document


def test_random_certificates_fail_the_same_claims_at_the_same_places(monkeypatch):
    monkeypatch.setattr(plant, "enclosure_faults", lambda *_: [])
    rng, failed = random.Random(0), Counter()
    for _ in range(500):
        document = random_certificate(rng)
        found = judge(document).failures
        places = {
            (f.claim,) if f.claim == "objective" else (f.claim, f.stage, f.cell) for f in found
        }
        assert places == set(naive_failures(document))
        assert all(failure.status == "false" for failure in found)
        failed.update({failure.claim for failure in found})
    assert len(failed) == 6
    assert all(20 < count < 480 for count in failed.values())


def test_a_final_region_is_widened_against_the_target():
    document = sample("reach-with-sensor-error")
    final = next(stage for stage in document["stages"] if not stage["cells"])
    document["problem"]["zones"]["G"] = final["region"]
    (failure,) = judge(document).failures
    assert (failure.claim, failure.stage, failure.status) == ("objective", final["name"], "false")


def test_a_cycle_is_reported_at_a_stage_on_it():
    document = sample()
    (stage,) = document["stages"]
    document["problem"]["zones"]["far"] = [[["5", "6"]]]
    document["problem"]["objective"]["visit"] = ["far"]
    document["stages"] = [
        stage | {"name": name, "cells": [cell | {"next": [ahead]} for cell in stage["cells"]]}
        for name, ahead in ["ab", "bc", "cb", "dd"]
    ]
    assert [(f.claim, f.stage) for f in judge(document).failures] == [("objective", "b")]
