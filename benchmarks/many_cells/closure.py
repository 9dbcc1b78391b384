"""Format 2: a law is proved by following the cells of a grid until nothing new is reached."""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

import numpy as np

from benchmarks.many_cells.boxes import Flags, Floats, Integers, Json, enclose, meets, spell, within
from benchmarks.many_cells.plants import Plant, Rule

USUAL_SIZE = 10_000  # parts at a fineness of 1, roughly
FRAME_ERROR = 1e-6  # the controller's room for rounding
SPARE_TIME = 1.05  # the deadline, over the time that the graph of parts proves
MOST_ROUNDS = 1_000  # in `_proved_time`: no path here has so many parts, unless it has a cycle


@dataclass(frozen=True)
class Parts:
    """Those of one rule."""

    rule: Rule
    cells: Integers
    boxes: Floats
    tubes: Floats
    posts: Floats


def certificate(plant_at: Callable[[float], Plant], size: int) -> Json:
    """About `size` parts: a first closure shows how fine the grid must be."""
    fineness = sqrt(size / USUAL_SIZE)
    found = sum(len(parts.cells) for parts in close(plant_at(fineness)))
    plant = plant_at(fineness * sqrt(size / found))
    proof = close(plant)
    if not all(_tubes_within(plant, parts, plant.safe).all() for parts in proof):
        raise ValueError("a tube leaves the safe zone: the grid is too coarse")
    whole = {
        "format": "switchcert/2",
        "producer": {},
        "problem": _problem(plant, deadline=SPARE_TIME * _proved_time(plant, proof)),
        "initial": [plant.rules[0].stage],
        "stages": [_stage(name, proof) for name in dict.fromkeys(r.stage for r in plant.rules)],
    }
    if plant.frame is not None:
        error = [FRAME_ERROR] * len(plant.frame)
        whole["frames"] = {"modal": {"matrix": spell(plant.frame), "error": spell(error)}}
        whole["stages"] = [{**stage, "frame": "modal"} for stage in whole["stages"]]
    return whole


def close(plant: Plant) -> list[Parts]:
    """For each rule, the cells in which the true state may be when the controller takes it."""
    boxes = plant.grid.boxes(np.array(list(np.ndindex(plant.grid.shape))))
    untaken = [meets(boxes, _selected_from(plant, rule)) for rule in plant.rules]
    batches: list[list[tuple[Integers, Floats, Floats]]] = [[] for _ in plant.rules]
    arrivals = [(plant.rules[0].stage, _start(plant)[None])]
    while arrivals:
        stage, arriving = arrivals.pop(0)
        reached = np.unique(_met(plant, arriving)[1])
        for rule, unused, batch in zip(plant.rules, untaken, batches, strict=True):
            cells = reached[unused[reached]]
            if rule.stage == stage and len(cells):
                unused[cells] = False
                tubes, posts = _enclose(plant, rule, boxes[cells])
                batch.append((cells, tubes, posts))
                arrivals.append((rule.next, posts))
    proof = []
    for rule, batch in zip(plant.rules, batches, strict=True):
        cells, tubes, posts = map(np.concatenate, zip(*batch, strict=True))
        proof.append(Parts(rule, cells, boxes[cells], tubes, posts))
    return proof


def edges(plant: Plant, proof: list[Parts]) -> tuple[Integers, Integers]:
    """The sources and targets in the graph of parts, which are numbered in the proof's order."""
    firsts = np.cumsum([0, *(len(parts.cells) for parts in proof)])
    numbers = np.full((len(proof), np.prod(plant.grid.shape)), -1)
    for index, parts in enumerate(proof):
        numbers[index, parts.cells] = np.arange(firsts[index], firsts[index + 1])
    sources, targets = [], []
    for index, parts in enumerate(proof):
        rows, cells = _met(plant, parts.posts)
        for following, by_cell in zip(proof, numbers, strict=True):
            if following.rule.stage == parts.rule.next:
                present = by_cell[cells] >= 0
                sources.append(firsts[index] + rows[present])
                targets.append(by_cell[cells[present]])
    return np.concatenate(sources), np.concatenate(targets)


def _enclose(plant: Plant, rule: Rule, boxes: Floats) -> tuple[Floats, Floats]:
    disturbances = list(plant.disturbances.values())
    return enclose(plant.rates, boxes, rule.pattern, plant.period, disturbances, plant.frame)


def _start(plant: Plant) -> Floats:
    """A box around the start zone, in the grid's coordinates."""
    box = np.array(plant.start[: len(plant.grid.shape)])
    if plant.frame is None:
        return box
    return np.sort(plant.frame[:, :, None] * box).sum(axis=1)


def _selected_from(plant: Plant, rule: Rule) -> Floats:
    """The true states whose readings may be in the rule's box."""
    error = np.array(plant.sensor_error)
    if plant.frame is not None:
        error = np.abs(plant.frame) @ error + FRAME_ERROR
    return np.array(rule.box) + error[:, None] * [-1, 1]


def _met(plant: Plant, boxes: Floats) -> tuple[Integers, Integers]:
    """As `Grid.met`, with whole turns allowed."""
    turn = np.array(plant.turn)[:, None]
    if not within(boxes[:, turn[:, 0] == 0], plant.grid.domain[turn[:, 0] == 0]).all():
        raise ValueError("a post leaves the grid, which is too coarse")
    turns = (-1, 0, 1) if turn.any() else (0,)
    rows, cells = zip(*(plant.grid.met(boxes + count * turn) for count in turns), strict=True)
    return np.concatenate(rows), np.concatenate(cells)


def _tubes_within(plant: Plant, parts: Parts, zone: list[list[float]]) -> Flags:
    return within(plant.with_outputs(parts.tubes), np.array(zone)).all(axis=1)


def _proved_time(plant: Plant, proof: list[Parts]) -> float:
    """A bound on the time until the state stays in the goal, or from one visit to the next."""
    sources, targets = edges(plant, proof)
    periods = np.concatenate([np.full(len(p.cells), len(p.rule.pattern)) for p in proof])
    if plant.objective == "stay":
        in_goal = np.concatenate([_tubes_within(plant, parts, plant.goal) for parts in proof])
    else:
        in_goal = np.concatenate([within(parts.boxes, np.array(plant.goal)) for parts in proof])
    left = np.zeros_like(periods)  # from the start of each part, in periods
    for _ in range(MOST_ROUNDS):
        after = np.zeros_like(periods)
        np.maximum.at(after, sources, left[targets])
        done = in_goal & (after == 0) if plant.objective == "stay" else in_goal
        longer = np.where(done, 0, periods + after)
        if np.array_equal(longer, left):
            return float(plant.period * np.max(periods + after))
        left = longer
    raise ValueError("a cycle misses the goal: the grid is too coarse")


def _stage(name: str, proof: list[Parts]) -> Json:
    own = [parts for parts in proof if parts.rule.stage == name]
    boxes = np.array([parts.rule.box for parts in own])
    hull = np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=-1)
    return {"name": name, "region": spell([hull]), "cells": [_cell(parts) for parts in own]}


def _cell(parts: Parts) -> Json:
    rows = zip(spell(parts.boxes), spell(parts.tubes[:, :, None]), spell(parts.posts), strict=True)
    return {
        "box": spell(parts.rule.box),
        "pattern": parts.rule.pattern,
        "next": [parts.rule.next],
        "parts": [{"from": box, "tube": tube, "post": post} for box, tube, post in rows],
    }


def _problem(plant: Plant, deadline: float) -> Json:
    states = list(plant.text["dynamics"])
    objective = {"start": ["A"], "visit": [], "reach": None, "safe": "S", "avoid": []}
    if plant.objective == "stay":
        objective |= {"stay": "G", "within": spell(deadline)}
    else:
        objective |= {"visit": ["G"], "every": spell(deadline)}
    return {
        "states": states,
        "period": spell(plant.period),
        "definitions": {},
        "parameters": {},
        "disturbances": {name: spell(bounds) for name, bounds in plant.disturbances.items()},
        "sensor_error": dict(zip(states, spell(plant.sensor_error), strict=True)),
        "zones": {"A": spell([plant.start]), "S": spell([plant.safe]), "G": spell([plant.goal])},
        "objective": objective,
        **plant.text,
    }
