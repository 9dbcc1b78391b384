"""Large true certificates, like those of a grid game or of a closure of parts.

They are written with floats and slack, so they owe nothing to `certify`.
"""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.many_cells import closure, game, plants, vehicle
from benchmarks.many_cells.boxes import Json

KINDS: dict[str, Callable[[int], Json]] = {
    "vehicle": vehicle.certificate,
    "swing": partial(game.certificate, game.SWING),
    "spin": partial(game.certificate, game.SPIN),
    "arm": partial(game.certificate, game.ARM),
    "fridge": partial(closure.certificate, plants.fridge),
    "rotor": partial(closure.certificate, plants.rotor),
    "pendulum": partial(closure.certificate, plants.pendulum),
}
"""Each makes a certificate of about so many cells or parts."""


def count_parts(certificate: Json) -> int:
    """A cell with a tube of its own is one part."""
    cells = (cell for stage in certificate["stages"] for cell in stage["cells"])
    return sum(len(cell["parts"]) if "parts" in cell else 1 for cell in cells)


def write(kind: str, size: int, folder: Path) -> tuple[Path, int]:
    """The new file, and its number of cells or parts."""
    certificate = KINDS[kind](size)
    path = folder / f"{kind}-{size}.json"
    path.write_text(json.dumps(certificate))
    return path, count_parts(certificate)
