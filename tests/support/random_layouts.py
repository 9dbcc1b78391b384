"""Random drafts whose boxes nearly fit: each claim about sets holds, or just fails.

The plant stands still, and the enclosures are not meant to be true.
"""

from tests.support.drafts import ALL, INF, cell, draft, part, plain_cell, stage

SPAN = (0, 12)  # where the regions lie, and the range of an angle
MATRICES = [[[1, 1], [1, -1]], [[1, 0], [1, 1]], [[0, -1], [2, 0]], [[2, 1], [1, 1]]]


class Layout:
    """One draft. `features` holds any of "angle", "blind", "frame" and "output"."""

    def __init__(self, random, features):
        self.random = random
        self.features = features
        self.states = "xy" if features - {"angle"} else random.choice(["x", "xy"])
        self.outputs = [random.choice(MATRICES)[1]] if "output" in features else []
        self.names = ["a", "b", "c"][: random.randint(1, 3)]
        self.kind = random.choice(["reach", "visit", "stay", "safety"])
        self.slips = random.choice([0, 0.02, 0.06])
        self.frame = "f" if "frame" in features else None
        self.document = self._document()

    def _document(self):
        stages = [self._stage(name) for name in self.names]
        zones = {"start": [self._start()], "S": self._roomy(), "G": self._roomy()}
        zones["O"] = [self._obstacle()]
        goal = {"reach": {"reach": "G"}, "visit": {"visit": ["G"]}, "stay": {"stay": "G"}}
        objective = {"safe": "S", "avoid": ["O"]} | goal.get(self.kind, {})
        errors = {state: self.random.choice([0, 0, 1]) for state in self.states}
        extra = {"sensor_error": errors | ({"y": INF} if "blind" in self.features else {})}
        if "angle" in self.features:
            extra["periodic"] = {"x": SPAN}
        if self.frame:
            extra["frames"] = {"f": self._frame()}
        for a, b in self.outputs:
            extra |= {"outputs": ["g"], "definitions": {"g": f"{a}*x + {b}*y"}}
        return draft(dict.fromkeys(self.states, "0"), zones, objective, stages, **extra)

    def _frame(self):
        error = [self.random.randint(0, 1) for _ in self.states]
        if "angle" in self.features:
            return {"matrix": [[1, 0], [0, self.random.choice([-1, 2])]], "error": [0, error[1]]}
        return {"matrix": self.random.choice(MATRICES), "error": error}

    def _stage(self, name):
        whole = [ALL if "blind" in self.features else SPAN for _ in self.states]
        if self.kind == "reach" and name == self.names[-1]:
            return stage(name, [self._slipped(whole)], frame=self.frame)
        region = [self._slipped(box) for box in self._split(whole)]
        if name != self.names[-1] and self.random.random() < 0.5:
            region = region[:1]
        cells = [self._cell(self._slipped(box)) for box in self._split(whole)]
        return stage(name, region, cells, self.frame)

    def _cell(self, box):
        after = [other for other in self.names[:-1] if self.random.random() < 0.3]
        after.append(self.names[-1])
        bounded = all(low > -INF and high < INF for low, high in box)
        if bounded and "blind" not in self.features and self.random.random() < 0.3:
            return plain_cell(box, after, [[self._small()]], self._small())
        room = self.random.choice([0, 1, 1, 2, 3])
        near = [(max(low, SPAN[0]) - room, min(high, SPAN[1]) + room) for low, high in box]
        origins = [self._slipped(piece) for piece in self._split(near)]
        parts = [part(origin, [[self._small()]], self._small()) for origin in origins]
        return cell(box, after, [] if self.random.random() < self.slips else parts)

    def _split(self, box):
        axis = self.random.randrange(len(box))
        (low, high), cut = box[axis], self.random.randint(3, 9)
        sides = [(low, cut), (cut, high)] if low < cut < high else [(low, high)]
        return [[*box[:axis], side, *box[axis + 1 :]] for side in sides]

    def _slipped(self, box):
        """The box, with now and then a face moved inward."""
        slipped = []
        for low, high in box:
            if low < high and self.random.random() < self.slips:
                low = max(low + 1, -5)
            if low < high and self.random.random() < self.slips:
                high = min(high - 1, 17)
            slipped.append((low, high))
        return slipped

    def _small(self):
        lows = [self.random.randint(2, 7) for _ in self.states]
        if self.random.random() < 3 * self.slips:
            lows[-1] = self.random.choice([0, 1, 9, 10])
        if "angle" in self.features:
            lows[0] = self.random.randint(-6, 16)
        return [(low, low + self.random.randint(0, 3)) for low in lows]

    def _start(self):
        box = self._small()
        if self.frame and "angle" not in self.features:
            x, y = self.random.randint(1, 5), self.random.randint(-3, 3)
            box = [(x, x + self.random.randint(0, 2)), (y, y + 1)]
        return box + [ALL] * len(self.outputs)

    def _roomy(self):
        """A zone that holds most boxes."""
        lows, highs = [-INF, -INF, -13, -1, 0, 2], [INF, INF, 25, 13, 12, 10]
        sides = range(len(self.states) + len(self.outputs))
        box = [(self.random.choice(lows), self.random.choice(highs)) for _ in sides]
        if "angle" in self.features:
            low = self.random.randint(-14, 14)
            box[0] = (low, low + self.random.choice([9, 11, 12, 12, 13]))
        if self.frame or self.outputs:
            return [box]  # for which "within" is decided exactly
        return [self._slipped(piece) for piece in self._split(box)]

    def _obstacle(self):
        sides = range(len(self.states) + len(self.outputs))
        lows = [self.random.randint(-2, 12) for _ in sides]
        box = [(low, low + self.random.choice([0, 1, 4])) for low in lows]
        return [ALL, *box[1:]] if self.outputs else box
