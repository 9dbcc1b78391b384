"""True certificates of format 2, each changed in one way that makes a named claim false."""

import json

import pytest

from tests.support.drafts import failed
from tests.support.editing import DROP, edited
from tests.support.judging import CONFORMANCE

VALID = CONFORMANCE.with_name("conformance-2") / "valid"
FIRST, SECOND = "stages/0/cells/0", "stages/0/cells/1"
GOAL, RULES, ZONES = "problem/objective", "problem/switching", "problem/zones"
CHANGES = {
    "unmeasured-state": [
        ("start post", f"{FIRST}/parts/0", DROP),
        ("start post", f"{SECOND}/parts/0/from/0/0", "0.490000001"),
        ("post", f"{FIRST}/parts/0/from/1/1", "0.733"),
        ("start post", "problem/sensor_error/x", "0.010000001"),
        ("start post", "problem/sensor_error/x", "inf"),
        ("start post", "stages/0/region/0/1/1", "1e99"),
        ("cover", f"{FIRST}/box/1/0", "-1e99"),
        ("enclosure", f"{FIRST}/parts/0/from/0/0", "0.39"),
        ("safe", f"{ZONES}/S/0/1/1", "0.7534999"),
    ],
    "leaning-box-with-errors": [
        ("enclosure", "frames/modal/error/0", "0.02"),
        ("post", "stages/0/region/0/1/1", "1.468389"),
        ("enclosure", "frames/modal/matrix/1/1", "-0.9"),
        ("enclosure", "frames/modal/matrix", [["1", "-1"], ["1", "1"]]),
        ("enclosure", "stages/0/frame", DROP),
        ("start", f"{ZONES}/X0/0/0/1", "0.145000001"),
        ("safe", f"{ZONES}/S/0/0/1", "0.859"),
    ],
    "from-upright-to-leaning": [
        ("post", "frames/turned/error/1", "0.0135"),
        ("enclosure objective", "stages/1/frame", DROP),
        ("objective", f"{ZONES}/G/0/0/1", "0.874999999"),
        ("objective", "stages/1/region/0/1/1", "inf"),
        ("start", "initial", ["end"]),
    ],
    "dial-with-sensor-error": [
        ("post", f"{FIRST}/parts/0", DROP),
        ("start post", f"{FIRST}/parts/4", DROP),
        ("post", "stages/0/region/0/0/1", "9.999999999"),
        ("post", "problem/periodic/a/1", "10.000000001"),
        ("post", "problem/periodic/a/0", "-0.000000001"),
        ("objective", f"{ZONES}/noon/0/0", ["9.5", "10.1"]),
        ("periodic", "problem/dynamics/a", "1 + 1e-9*a"),
    ],
    "rotor": [
        ("periodic", "problem/dynamics/w", "1 - w + 0.1*sin(1.000001*a)"),
        ("periodic", "problem/periodic/a/1", "3.14159265358979323846"),
        ("post", "stages/0/region/0/0/0", "-3.14159265358979"),
        ("avoid", f"{ZONES}/O/0", [["600", "600"], ["1.221", "2"]]),
        ("timing", f"{GOAL}/every", "4"),
    ],
    "half-space": [
        ("avoid", f"{ZONES}/O/0/2/1", "0.11"),
        ("avoid", "problem/definitions/g", "y - 0.41*x"),
        ("avoid", "problem/definitions/g", "y - 0.4*x + 0*log(x)"),
        ("objective", f"{ZONES}/G/0/2/0", "0.110000001"),
    ],
    "round-obstacle": [
        ("avoid", f"{ZONES}/O/0/2/1", "0.9025"),
        ("avoid", "problem/definitions/g", "(x - 1/3)^2 + (y - 0.002)^2"),
    ],
    "stay-on-the-deadline": [
        ("timing", f"{GOAL}/within", "0.599999999999"),
        ("objective timing", f"{ZONES}/R/0/0/1", "0.608426"),
        ("objective timing", "stages/1/cells/1/tube/0/0/0/0", "0.349"),
    ],
    "visits-on-time": [
        ("timing", f"{GOAL}/every", "2.999999999999"),
        ("timing", f"{GOAL}/within", "1.499999999999"),
        ("objective", f"{ZONES}/B/0/0/0", "0.700000001"),
    ],
    "hold-across-stages": [
        ("switching", f"{RULES}/hold/0/periods", "4"),
        ("switching", f"{RULES}/hold/1/periods", "3"),
        ("switching", "initial", ["0", "1"]),
        ("switching", "initial", DROP),
        ("switching", f"{FIRST}/next", ["1", "2"]),
        ("switching", f"{RULES}/forbid", [["off", "off"]]),
        ("switching", f"{RULES}/forbid", [["off", "on"]]),
    ],
    "delay": [
        ("switching", f"{RULES}/delay", "2"),
        ("switching", "initial", DROP),
        ("switching", f"{SECOND}/next", ["1", "0"]),
    ],
    "dry-friction": [
        ("enclosure", f"{FIRST}/post/0", ["0.1", "1.5"]),
        ("enclosure", "problem/dynamics/v", "0.2 - 1/sign(v)"),
        ("enclosure", "problem/dynamics/v", "0.2 + sign(v)"),
    ],
    "power-of-zero": [
        ("enclosure", "format", "switchcert/1"),
        ("enclosure", "problem/dynamics/x", "-0.01*(x - 20)^1.3"),
        ("enclosure", "problem/dynamics/x", "-0.01*max(x - 20, 0)^(x/20)"),
    ],
}


@pytest.mark.parametrize(
    ("name", "claims", "path", "value"),
    [(name, *change) for name, changes in CHANGES.items() for change in changes],
)
def test_one_change(name, claims, path, value):
    document = json.loads((VALID / f"{name}.json").read_text())
    assert set(claims.split()) <= failed(edited(document, {path: value}))
