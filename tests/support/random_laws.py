"""Random small problems of format 2, each with a table that is right about half of the time."""

from certify.reader.problem import build_problem
from tests.support.laws import heater


def _rounded(chance, low, high):
    return round(chance.uniform(low, high), 2)


def _sometimes(chance, share, **entries):
    return entries if chance.random() < share else {}


def thermostat(chance):
    """Deadlines, holds, forbidden pairs and a delay."""
    level, half = _rounded(chance, 0.45, 0.55), _rounded(chance, 0.14, 0.3)
    on, off = chance.choice([1, 2]), chance.choice([1, 2])
    switching = _sometimes(chance, 0.4, min_time={"on": chance.choice([0.1, 0.2])})
    switching |= _sometimes(chance, 0.15, forbid=[chance.choice([["off", "off"], ["on", "off"]])])
    lines = ["x,pattern", f"-inf..{level},on*{on}", f"{level}..inf,off*{off}"]
    if chance.random() < 0.3:
        switching["delay"] = 1
        lines = ["stage,x,pattern,next", ",,(initial),on"]
        for mode in ("on", "off"):
            lines += [f"{mode},-inf..{level},{mode},on", f"{mode},{level}..inf,{mode},off"]
    goal = chance.choice([{}, {"visit": "mid"}, {"stay": None, "visit": ["mid", "band"]}])
    goal = goal | _sometimes(chance, 0.6, within=_rounded(chance, 0.2, 0.9))
    if "visit" in goal:
        goal |= _sometimes(chance, 0.6, every=_rounded(chance, 0.2, 1))
    zones = {"band": [[round(0.5 - half, 2), round(0.5 + half, 2)]], "mid": [[0.42, 0.58]]}
    noise = {"x": chance.choice([0, 0.01, 0.03])}
    return heater(zones, goal, sensor_error=noise, switching=switching), lines


def dial(chance):
    """Seams, zones that are written some turns off, and stops."""
    low, turn, ends = chance.choice([(0, 6, [0, 6]), (-3.14, 6.28, ["-pi", "pi"])])
    speed = chance.choice([-1, 1])

    def arc(begin, length):
        begin += turn * chance.randint(-2, 2)
        return [[round(begin, 2), round(begin + length, 2)]]

    first = chance.choice([low, low + turn, _rounded(chance, -3, 3)])
    zones = {"A": arc(first, chance.choice([0, 0.3])), "B": arc(_rounded(chance, 0, 6), 0.2)}
    zones["G"] = arc(first + speed * 2.5 - 0.7, _rounded(chance, 0.7, 2.2))
    goal = chance.choice([{"reach": "G"}, {"visit": "G", "every": _rounded(chance, 6, 12)}])
    goal |= {"start": "A"} | _sometimes(chance, 0.5, within=_rounded(chance, 2, 5))
    goal |= _sometimes(chance, 0.5 * ("reach" in goal), avoid="B")
    problem = build_problem(
        {"states": ["a"], "period": 0.5, "periodic": {"a": ends}, "dynamics": {"a": "u + d"}}
        | {"disturbances": {"d": [-0.05, 0.05]}, "sensor_error": {"a": chance.choice([0, 0.05])}}
        | {"modes": {"go": {"u": speed}}, "zones": zones, "objective": goal}
    )
    span = chance.choice(["-inf..inf", "-4..7", f"{low}..{round(low + turn, 2)}"])
    return problem, ["a,pattern", f"{span},go"]


def lagging(chance):
    """A second state, maybe unmeasured, and zones over outputs."""
    level = _rounded(chance, 0.4, 0.6)
    zones = {
        "A": {"x": [0.45, 0.55], "y": [0.45, 0.55], **_sometimes(chance, 0.5, r=[0, 0.002])},
        "S": {"x": [0, 1], "y": [0, 1], "lead": [-_rounded(chance, 0.1, 0.6), "inf"]},
        "D": {"r": [_rounded(chance, 0.02, 0.25), "inf"]},
    }
    goal = {"start": "A", "safe": "S"} | _sometimes(chance, 0.5, avoid="D")
    problem = build_problem(
        {"states": ["x", "y"], "period": 0.2, "dynamics": {"x": "u - x", "y": "2*(x - y)"}}
        | {"definitions": {"r": "(x - 0.5)^2 + (y - 0.5)^2", "lead": "x - y"}}
        | {"sensor_error": {"x": 0.01, "y": chance.choice([0, "inf"])}}
        | {"modes": {"on": {"u": 1}, "off": {"u": 0}}, "zones": zones, "objective": goal}
    )
    side = chance.choice(["-inf..inf", "-inf..inf", "0..1"])
    return problem, ["x,y,pattern", f"-inf..{level},{side},on", f"{level}..inf,{side},off"]


def leaning(chance):
    """A switching line, entered from the plain states or not, beside an angle or a hidden state."""
    slope, level = chance.choice([0.5, "(1/3)", 1]), _rounded(chance, 0.6, 0.9)
    half = _rounded(chance, 0.15, 0.45)
    zones = {
        "A": {"x": [0.4, 0.5], "y": [0.4, 0.5], "z": [0, 0.5]},
        "S": {"x": [0, 1], "y": [0, 1]},
        "G": {"x": [round(0.5 - half, 2), round(0.5 + half, 2)]},
    }
    goal = {"start": "A", "safe": "S"} | chance.choice([{}, {"stay": "G"}, {"visit": "G"}])
    third = chance.choice(
        [{"periodic": {"z": [0, 1]}}, {"sensor_error": {"x": 0.01, "y": 0.01, "z": "inf"}}]
    )
    dynamics = {"x": "u - x", "y": "2*(x - y)", "z": "3" if "periodic" in third else "x - 4*z"}
    problem = build_problem(
        {"states": ["x", "y", "z"], "period": 0.2, "dynamics": dynamics, "zones": zones}
        | {"modes": {"on": {"u": 1}, "off": {"u": 0}}, "objective": goal}
        | third
    )
    free, side = "-inf..inf", chance.choice(["-inf..inf", "-0.8..-0.2", "-0.55..-0.35"])
    return problem, [
        "stage,in frame,x,y,z,y1,y2,y3,pattern,next,frame formula,frame error",
        f",f,,,,,,,(coordinate),,y1 = x + {slope}*y,{chance.choice([0, 0.02])}",
        ",f,,,,,,,(coordinate),,y2 = -y,0",
        ",f,,,,,,,(coordinate),,y3 = z,0",
        f",,,,,,,,(initial),{chance.choice(['plain', 'lean'])},,",
        f"plain,,{free},{free},{free},,,,on,lean,,",
        f"lean,f,,,,-inf..{level},{side},{free},on,lean,,",
        f"lean,f,,,,{level}..inf,{side},{free},off,{chance.choice(['plain', 'lean'])},,",
    ]
