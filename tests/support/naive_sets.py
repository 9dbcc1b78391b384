"""A second reading of the claims about sets, straight from the format's text.

It takes drafts with one or two states, of which only the first may be periodic.
"""

from tests.support.drafts import ALL
from tests.support.polytopes import meets, moved, slab, swept, within

TURNS = range(-3, 4)  # enough for boxes that lie within a turn of the range


class Sets:
    """The sets of one draft, all in the plain states. `outputs` are the outputs' linear rows."""

    def __init__(self, document, outputs=()):
        self.problem = document["problem"]
        self.goal = self.problem["objective"]
        self.frames = document.get("frames", {})
        self.stages = {stage["name"]: stage for stage in document["stages"]}
        self.initial = document.get("initial", list(self.stages))
        self.outputs = list(outputs)
        states = self.problem["states"]
        self.identity = [[int(a == b) for a in states] for b in states]
        self.errors = [self.problem["sensor_error"].get(state, 0) for state in states]
        angle = self.problem.get("periodic", {}).get(states[0], ALL)
        self.turn = 0 if angle == ALL else angle[1] - angle[0]
        self.readings = slab(self.identity[:1], [angle])

    def frame(self, name):
        upright = {"matrix": self.identity, "error": [0] * len(self.identity)}
        return self.frames.get(self.stages[name].get("frame"), upright)

    def box(self, name, box):
        """A box in the coordinates of a stage."""
        return slab(self.frame(name)["matrix"], box)

    def region(self, name):
        return [self.box(name, box) for box in self.stages[name]["region"]]

    def plus(self, name, faces):
        """The set widened along each of a stage's axes."""
        matrix, error = self.frame(name)["matrix"], self.frame(name)["error"]
        if len(matrix) == 1:
            axes, divisor = [[1]], matrix[0][0]
        else:
            (a, b), (c, d) = matrix
            axes, divisor = [[d, -c], [-b, a]], a * d - b * c
        for row, rounding, axis in zip(matrix, error, axes, strict=True):
            noise = sum(abs(t) * e for t, e in zip(row, self.errors, strict=True) if t)
            faces = swept(faces, axis, divisor, noise + rounding)
        return faces

    def region_plus(self, name):
        return [self.plus(name, faces) for faces in self.region(name)]

    def shifts(self, faces):
        return [moved(faces, 0, k * self.turn) for k in TURNS] if self.turn else [faces]

    def zone(self, label):
        return [slab(self.identity + self.outputs, box) for box in self.problem["zones"][label]]

    def whole_zone(self, label):
        """The zone with its shifts. Those of a whole turn or more leave no angle out."""
        sets = []
        for (low, high), *rest in self.problem["zones"][label]:
            first = ALL if 0 < self.turn <= high - low else (low, high)
            sets += self.shifts(slab(self.identity + self.outputs, [first, *rest]))
        return sets

    def inside(self, sets, label):
        return all(within(faces, self.whole_zone(label)) for faces in sets)

    def starts(self):
        return [faces for label in self.goal["start"] for faces in self.zone(label)]

    def origins(self, name, cell):
        if "parts" in cell:
            return [self.box(name, part["from"]) for part in cell["parts"]]
        return [self.plus(name, self.box(name, cell["box"]))]

    def parts(self):
        """Each part as (its stage's name, its cell, from, the tube's boxes, post)."""
        for name, stage in self.stages.items():
            for cell in stage["cells"]:
                proofs = cell.get("parts", [cell])
                for origin, proof in zip(self.origins(name, cell), proofs, strict=True):
                    tube = [slab(self.identity, box) for boxes in proof["tube"] for box in boxes]
                    yield name, cell, origin, tube, self.box(cell["next"][0], proof["post"])

    def finals(self):
        return [name for name, stage in self.stages.items() if not stage["cells"]]

    def arrives(self, faces, names):
        regions = [box for name in names for box in self.region(name)]
        for shift in self.shifts(faces):
            read = self.plus(names[0], shift) + self.readings
            if not within(read, regions):
                return False
            if meets(read, regions) and not all(self._has_parts(shift, name) for name in names):
                return False
        return True

    def _has_parts(self, faces, name):
        for cell in self.stages[name]["cells"]:
            for box in self.region(name):
                taken = self.box(name, cell["box"]) + box + self.readings
                if not within(faces + self.plus(name, taken), self.origins(name, cell)):
                    return False
        return True

    def claims(self):
        """Whether each claim about sets holds."""
        passed = [faces for *_, tube, _ in self.parts() for faces in tube]
        passed += [faces for name in self.finals() for faces in self.region_plus(name)]
        obstacles = [faces for label in self.goal["avoid"] for faces in self.whole_zone(label)]
        return {
            "start": all(self.arrives(faces, self.initial) for faces in self.starts()),
            "cover": all(map(self._is_covered, self.stages.keys() - self.finals())),
            "post": all(self.arrives(post, cell["next"]) for _, cell, *_, post in self.parts()),
            "safe": self.goal["safe"] is None or self.inside(passed, self.goal["safe"]),
            "avoid": not any(meets(faces, obstacles) for faces in passed),
        }

    def _is_covered(self, name):
        boxes = [self.box(name, cell["box"]) for cell in self.stages[name]["cells"]]
        return all(within(faces, boxes) for faces in self.region(name))
