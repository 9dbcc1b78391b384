"""The stages of a law: what it remembers, which target it heads for, and whether it has arrived."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from certify.certificate.law import Law
from certify.certificate.model import PartedCell, Stage
from certify.model.problem import Problem
from certify.model.specification import unused_name
from certify.sets.boxes import Zone, ZoneBox, everywhere, meets
from certify.sets.joining import coalesce
from certify.sets.zones import subtract
from synth.solvers.law.words import Memory, Word, Words

Leaves = Sequence[tuple[ZoneBox, int]]
"""Boxes of readings, each with the place of its word among those of its memory."""

_LONGEST_NAME = 150


class Place(NamedTuple):
    """Each has a decision tree."""

    memory: Memory
    goal: int
    """The number of the target that it heads for."""


class _Key(NamedTuple):
    """Of a stage. One in the gate of a zone to visit already heads for the next."""

    place: Place
    is_in_gate: bool = False


class Layout:
    def __init__(self, problem: Problem, words: Words, first: Memory, gates: dict[str, Zone]):
        """With one zone to visit, or none, there are no gates."""
        self.words, self.first, self._space = words, first, everywhere(len(problem.states))
        self._targets, self._gates = list(gates), list(gates.values())
        stops = problem.objective and problem.objective.reach
        self._finals: list[Stage[PartedCell]] = [Stage(*each) for each in gates.items() if stops]
        heading = [Place(m, goal) for m in words.memories for goal in range(len(gates) or 1)]
        self.places = list(dict.fromkeys([Place(first, 0), *heading]))
        self._names: dict[_Key, str] = {}
        for key in dict.fromkeys(key for place in self.places for key in self._entered(place)):
            self._names[key] = unused_name(self._name(key), [*self._names.values(), *gates])

    def place_of(self, stage: str) -> Place:
        return next(self._tree_of(key) for key, name in self._names.items() if name == stage)

    def law(self, trees: Mapping[Place, Leaves]) -> Law:
        """Only with the stages that some rule leads to."""
        keys, stages = self._entered(Place(self.first, 0)), []
        initial = self._following(keys)
        for key in keys:  # grows as it goes
            cells = []
            for box, word in self._rules(key, trees[self._tree_of(key)]):
                entered = self._entered(Place(self.words.after[word.mode], key.place.goal))
                keys += [each for each in entered if each not in keys]
                modes = self.words.pattern(key.place.memory, word)
                pattern = tuple(self.words.labels[mode] for mode in modes)
                cells.append(PartedCell(box, pattern, self._following(entered), ()))
            stages.append(Stage(self._names[key], self._region(key), tuple(cells)))
        return Law([*stages, *self._finals], initial)

    def _tree_of(self, key: _Key) -> Place:
        """A first memory has only one tree, even if the start lies in a gate."""
        return key.place if key.place in self.places else self.places[0]

    def _entered(self, place: Place) -> list[_Key]:
        if self._finals or not self._gates:
            return [_Key(place)]
        beyond = Place(place.memory, (place.goal + 1) % len(self._gates))
        return [_Key(beyond, is_in_gate=True), _Key(place)]

    def _following(self, keys: list[_Key]) -> tuple[str, ...]:
        return (*(stage.name for stage in self._finals), *(self._names[key] for key in keys))

    def _region(self, key: _Key) -> Zone:
        if key.is_in_gate:
            return self._gates[key.place.goal - 1]
        return coalesce(subtract([self._space], self._gates[key.place.goal] if self._gates else ()))

    def _rules(self, key: _Key, leaves: Leaves) -> list[tuple[ZoneBox, Word]]:
        region = self._region(key)
        return sorted(
            (box, word)
            for number, word in enumerate(key.place.memory.words)
            for box in coalesce(box for box, own in leaves if own == number)
            if any(meets(box, own) for own in region)
        )

    def _name(self, key: _Key) -> str:
        (memory, goal), words = key.place, []
        if key.is_in_gate:
            words.append(f"in {self._targets[goal - 1]}")
        elif self._gates:
            words.append(f"to {self._targets[goal]}")
        if memory not in self.words.memories:
            words.append("first")
        elif memory.last is not None:
            label = self.words.labels[memory.last]
            words.append(f"{label} pending" if self.words.delay else f"after {label}")
        return ", ".join(words)[:_LONGEST_NAME] or "run"
