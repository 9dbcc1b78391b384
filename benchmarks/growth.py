"""How time and memory grow: python -m benchmarks.growth [cells] [rooms] [modes]"""

import itertools
import random
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import (
    SWITCHCERT,
    compile_packages,
    count_cells,
    measure,
    print_header,
    print_row,
)


def warehouse(blocks: int) -> str:
    """Each mode shifts one state by a whole number, so each unit cube needs its own pattern.

    The start is `blocks` blocks of 8 by 8 by 16 cubes. The modes are the same for any number.
    Blocks far from the target cost more to search, so they are drawn at random from all 100.
    """
    places = list(itertools.product(range(2, 66, 16), range(2, 42, 8), range(2, 42, 8)))
    drawn = sorted(random.Random(0).sample(places, blocks))
    start = [[[x, x + 8], [y, y + 8], [z, z + 16]] for z, y, x in drawn]
    lines = ['states = ["x", "y", "z"]', "period = 1", 'dynamics = { x = "0", y = "0", z = "0" }']
    for state, most in zip("xyz", (41, 41, 65), strict=True):
        lines += [f"modes.{state}{shift}.{state} = -{shift}" for shift in range(2, most + 1)]
    lines.append(f"zones = {{ A = {start}, G = {[[-0.1, 1.1]] * 3} }}")
    lines.append('objective = { start = "A", reach = "G" }')
    return "\n".join([*lines, "search = { max_length = 3, max_depth = 4, waypoints = false }"])


def ring(rooms: int, independent: bool) -> str:
    """The plant of `ring-4`, with every fourth heater on; or with each free, in 2^rooms modes."""
    lines = [f"states = {[f'T{i}' for i in range(rooms)]}", "period = 5"]
    for i in range(rooms):
        exchange = f"(T{(i - 1) % rooms} + T{(i + 1) % rooms} - 2*T{i})/20"
        lines.append(f'dynamics.T{i} = "{exchange} + (10 - T{i})/200 + u{i}*(50 - T{i})/100"')
        if independent:
            lines.append(f"inputs.u{i} = [0, 1]")
        else:
            lines.append(f"modes.off.u{i} = 0")
            for first in range(rooms):
                lines.append(f"modes.from{first}.u{i} = {int((i - first) % rooms % 4 == 0)}")
    lines.append(f"zones = {{ R = {[[20, 22]] * rooms}, S = {[[19, 24]] * rooms} }}")
    return "\n".join([*lines, 'objective = { visit = "R", safe = "S" }'])


def table(title: str, problems: dict[int, str]) -> None:
    print_header(title, "cells", "`synth`, s", "MB", "`check`, s", "MB", "certificate, kB")
    for size, text in problems.items():
        with tempfile.TemporaryDirectory() as folder:
            problem, output = Path(folder, "problem.toml"), Path(folder, "out.json")
            problem.write_text(text)
            options = "-o", output, "--jobs", 1, "--time-limit", 600
            synth = measure(SWITCHCERT, "synth", problem, *options)
            check = measure(SWITCHCERT, "check", output, "--jobs", 1)
            if synth.status or check.status:
                sys.exit(f"{title} {size} ended with the exits {synth.status}, {check.status}")
            costs = (f"{r.seconds:.1f} | {r.megabytes:.0f}" for r in (synth, check))
            kilobytes = f"{output.stat().st_size / 1000:,.0f}"
            print_row(f"{size:,}", f"{count_cells(output):,}", *costs, kilobytes)
    print()


def main() -> None:
    compile_packages()
    wanted = sys.argv[1:] or ["cells", "rooms", "modes"]
    if "cells" in wanted:
        table("blocks", {count: warehouse(count) for count in (1, 10, 100)})
    if "rooms" in wanted:
        table("rooms", {rooms: ring(rooms, False) for rooms in range(2, 13, 2)})
    if "modes" in wanted:
        table("modes", {2**rooms: ring(rooms, True) for rooms in range(4, 11, 2)})


if __name__ == "__main__":
    main()
