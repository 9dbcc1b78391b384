"""Random drafts with any graph, in which all claims but those about the graph hold.

Each mode pulls x to its own spot within a period, so a pattern's last mode decides its edges.
"""

from fractions import Fraction

from tests.support.drafts import cell, draft, part, stage

SPOTS = {"a": 0, "b": 10, "c": 20}
LINE = (-5, 25)
PERIOD = Fraction(2, 3)
RATE = 6  # so a period leaves exp(-4) of a distance: less than 1/2 of the longest


def random_graph(random, kind, delay=0):
    """`kind` is "reach", "visit", "stay", "both" or "safety". Most patterns suit the `delay`."""
    names = [f"s{index}" for index in range(random.randint(2, 4))]
    head = "".join(random.choices("abc", k=delay))
    favourite = random.choice("abc")
    stages = []
    for index, name in enumerate(names):
        if name == names[-1] and kind == "reach":
            stages.append(stage(name, [[LINE]]))
            continue
        sides = _split(random, LINE)
        if name != names[-1] and random.random() < 0.3:
            sides = [random.choice(sides)]
        cells = []
        for side in sides:
            pattern = _pattern(random, head, favourite)
            after = [n for n in names[index + 1 : -1] if random.random() < 0.6]
            after += [n for n in names[: min(index + 1, len(names) - 1)] if random.random() < 0.1]
            origins = _split(random, (side[0] - random.choice([0, 0, 1]), side[1]))
            parts = [_part(random, origin, pattern) for origin in origins]
            cells.append(cell([side], [*after, names[-1]], parts, pattern))
        stages.append(stage(name, [[side] for side in sides], cells))
    spot = SPOTS[random.choice("abc")]
    zones = {"start": [[(spot, spot + random.choice([1, 5]))]], "line": [[(-9, 29)]]}
    zones |= {label: [[_around(random, SPOTS[favourite])]] for label in "GHK"}
    visit = {"visit": random.choice([["G"], ["G", "H"]])}
    goals = {"reach": {"reach": "line"}, "visit": visit, "stay": {"stay": "K"}}
    goals |= {"both": visit | {"stay": "K"}, "safety": {"safe": "line"}}
    return draft(
        {"x": f"{RATE}*(u - x)"},
        zones,
        goals[kind],
        stages,
        initial=random.choice([None, names[-1:], [names[0], names[-1]]]),
        period=PERIOD,
        modes={mode: {"u": spot} for mode, spot in SPOTS.items()},
    )


def random_rules(random):
    """Holds that may overlap, and forbidden pairs that may repeat a mode."""
    holds = [
        {"modes": random.sample("abc", random.randint(1, 2)), "periods": random.randint(1, 4)}
        for _ in range(random.choice([0, 1, 1, 2]))
    ]
    pairs = [random.choices("abc", k=2) for _ in range(random.choice([0, 0, 1]))]
    return {"hold": holds, "forbid": pairs}


def _pattern(random, head, favourite):
    modes = random.choices(["a", "b", "c", *favourite * 4], k=random.randint(1, 2))
    return (head if random.random() < 0.93 else "") + "".join(modes)


def _split(random, side):
    low, high = side
    cuts = [cut for cut in (5, 15) if low < cut < high and random.random() < 0.7]
    return list(zip([low, *cuts], [*cuts, high], strict=True))


def _around(random, spot):
    return spot - random.choice([5, 6, 16, 26]), spot + random.choice([5, 6, 16, 26])


def _part(random, origin, pattern):
    tube, (low, high) = [], origin
    for mode in pattern:
        spot = SPOTS[mode]
        tube.append([[(min(low, spot) - 1, max(high, spot) + 1)]])
        low, high = spot - 1, spot + 1
    # Now and then the post just touches the next spot's part.
    return part([origin], tube, [(low, spot + 5 if random.random() < 0.1 else high)])
