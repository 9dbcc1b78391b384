"""A second reading of the claims about the graph, by walking its paths."""

import itertools
import math
from functools import cache
from typing import NamedTuple

from tests.support.polytopes import meets


class Part(NamedTuple):
    stage: str
    cell: dict
    origin: list
    tube: list
    post: list


class Graph:
    """A node is the index of a part, or the name of a final stage."""

    def __init__(self, sets):
        self.sets = sets
        self.goal = sets.goal
        self.rules = sets.problem.get("switching", {})
        self.parts = dict(enumerate(Part(*part) for part in sets.parts()))
        self.edges = {name: set() for name in sets.finals()}
        for node, part in self.parts.items():
            self.edges[node] = self._met(part.post, part.cell["next"])
        self.entries = set().union(*(self._met(start, sets.initial) for start in sets.starts()))
        self.reachable = self.entries | self._after(self.entries, set(self.edges))

    def _met(self, faces, names):
        shifts = self.sets.shifts(faces)
        candidates = {node: part for node, part in self.parts.items() if part.stage in names}
        met = {node for node, part in candidates.items() if meets(part.origin, shifts)}
        for name in set(names) & set(self.sets.finals()):
            if any(meets(self.sets.plus(name, x), self.sets.region(name)) for x in shifts):
                met.add(name)
        return met

    def _after(self, nodes, allowed):
        """The nodes that one or more edges lead to, through allowed nodes only."""
        found = set()
        while nodes:
            nodes = {end for node in nodes for end in self.edges[node] & allowed} - found
            found |= nodes
        return found

    def _on_cycles(self, allowed):
        return {node for node in allowed if node in self._after({node}, allowed)}

    def _at(self, zone):
        return {
            node
            for node, part in self.parts.items()
            if self.sets.inside([part.origin], zone)
            or self.sets.inside(self.sets.region_plus(part.stage), zone)
        }

    def _touching(self, zone):
        shifts = self.sets.whole_zone(zone)
        return {n for n, part in self.parts.items() if any(meets(x, shifts) for x in part.tube)}

    def _strays(self):
        zone = self.goal["stay"]
        return {node for node, part in self.parts.items() if not self.sets.inside(part.tube, zone)}

    def objective(self):
        nodes, finals = set(self.parts), self.sets.finals()
        if zone := self.goal["reach"]:
            ends = [faces for name in finals for faces in self.sets.region_plus(name)]
            return not self._on_cycles(nodes) and self.sets.inside(ends, zone)
        if finals or any(self._on_cycles(nodes - self._at(zone)) for zone in self.goal["visit"]):
            return False
        return "stay" not in self.goal or not self._on_cycles(nodes) & self._strays()

    def _lasts(self, node):
        return len(self.parts[node].cell["pattern"]) * self.sets.problem["period"]

    def _longest(self, nodes, stops):
        """The longest time from the start of one of the nodes to the start of a stop."""
        endless = self._on_cycles(set(self.edges) - stops)

        @cache
        def left(node):
            if node in stops:
                return 0
            if node in endless:
                return math.inf
            return self._lasts(node) + max(map(left, self.edges[node]))

        return max(map(left, nodes), default=0)

    def times(self):
        """The bounds, for a draft whose paths end only at final stages, and only for `reach`."""
        if self.goal["reach"]:
            return {"reach": self._longest(self.entries, set(self.sets.finals()))}
        times = {}
        for zone in self.goal["visit"]:
            at = self._at(zone)
            there = (at | self._touching(zone)) & self.reachable
            gaps = [self._lasts(n) + self._longest(self.edges[n], at) for n in there]
            times.setdefault("first", {})[zone] = self._longest(self.entries, at)
            times.setdefault("every", {})[zone] = max(gaps, default=0)
        if "stay" in self.goal:
            nodes, strays = set(self.edges), self._strays()
            settled = {node for node in nodes if not ({node} | self._after({node}, nodes)) & strays}
            times["stay"] = self._longest(self.entries, settled)
        return times

    def deadlines(self):
        """The least `within` and the least `every` that hold."""
        times = self.times()
        firsts = [times.get("reach", 0), times.get("stay", 0), *times.get("first", {}).values()]
        return {"within": max(firsts), "every": max(times.get("every", {}).values(), default=0)}

    def timing(self):
        return all(time <= self.goal.get(key, math.inf) for key, time in self.deadlines().items())

    def switching(self):
        return self._keeps_pairs() and self._keeps_holds() and self._keeps_delay()

    def _words(self, first, count):
        """The modes along each path of up to `count` parts that begins at the node."""
        words, paths = set(), {(first, ())}
        for _ in range(count):
            paths = {(node, word) for node, word in paths if node in self.parts}
            paths = {(node, (*word, *self.parts[node].cell["pattern"])) for node, word in paths}
            words |= {word for _, word in paths}
            paths = {(end, word) for node, word in paths for end in self.edges[node]}
        return words

    def _keeps_pairs(self):
        words = [word for node in self.reachable for word in self._words(node, 2)]
        pairs = {pair for word in words for pair in itertools.pairwise(word)}
        return not pairs & set(map(tuple, self.rules.get("forbid", [])))

    def _keeps_holds(self):
        for hold, node in itertools.product(self.rules.get("hold", []), self.reachable):
            least = int(hold["periods"])
            for word in self._words(node, least + 1):
                grouped = itertools.groupby(mode in hold["modes"] for mode in word)
                runs = [(held, len(list(run))) for held, run in grouped]
                # A word's last run may go on, and its first may have begun before the node.
                whole = runs[:-1] if node in self.entries else runs[1:-1]
                if any(held and length < least for held, length in whole):
                    return False
        return True

    def _keeps_delay(self):
        delay, stages = int(self.rules.get("delay", 0)), self.sets.stages
        cells = [cell for stage in stages.values() for cell in stage["cells"]]
        for names in [self.sets.initial, *(cell["next"] for cell in cells)]:
            heads = {tuple(c["pattern"][:delay]) for name in names for c in stages[name]["cells"]}
            if len(heads) > 1:
                return False
        return all(len(cell["pattern"]) >= delay for cell in cells)
