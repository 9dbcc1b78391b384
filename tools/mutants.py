"""Mutation testing of the checker's kernel: changes one thing at a time, to see a test fail.

    python -m tools.mutants [MODULE ...] [--jobs N] [--unlisted] [--hints FILE]

A MODULE is named from checker/ on, as `flow.chain` is, or is a whole package, as `flow` is.
Exits 1 if a mutant survives that tools/survivors.txt does not account for.
"""

import argparse
import json
import sys
from collections import Counter
from pathlib import Path

from tools.mutation.hunt import Hints, hunt_all
from tools.mutation.trials import Suite
from tools.mutation.watchers import ROOT, SOURCES, watches

LISTED = ROOT / "tools" / "survivors.txt"


def listed_survivors(modules: list[str]) -> Counter[str]:
    lines = [line for line in LISTED.read_text().splitlines() if line[:1] not in ("", "#")]
    return Counter(line for line in lines if line.partition(" ")[0] in modules)


def campaign(suite: Suite, options: argparse.Namespace, unlisted: Counter[str]) -> None:
    """Prints each module's score. Its survivors that are not listed also go into `unlisted`."""
    hints: Hints = json.loads(options.hints.read_text()) if options.hints.exists() else {}
    skipped = set(listed_survivors(options.modules)) if options.unlisted else set()
    total: Counter[str] = Counter()
    for result in hunt_all(suite, options.modules, hints, skipped, options.jobs):
        listed = Counter[str]() if options.unlisted else listed_survivors([result.module])
        survivors = Counter(result.survivors)
        unlisted += survivors - listed
        total.update(caught=len(result.caught), tried=len(result.caught) + survivors.total())
        print(f"# {result.module}: {len(result.caught)} caught, {survivors.total()} survive")
        for name in (survivors - listed).elements():
            print(name)
        for name in (listed - survivors).elements():
            print(f"# listed, but no survivor: {name}")
        sys.stdout.flush()
        hints.update(result.caught)
        options.hints.write_text(json.dumps(hints))
    print(f"# {total['caught']} of {total['tried']} caught; {unlisted.total()} not listed survive")


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Mutation testing of the checker's kernel.")
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="default: all")
    parser.add_argument("--jobs", type=int, default=1, help="the number of processes")
    parser.add_argument("--unlisted", action="store_true", help="skip the listed survivors")
    parser.add_argument(
        "--hints",
        type=Path,
        default=ROOT / ".mutant-hints.json",
        help="keeps the test that caught each mutant, to try it first next time",
    )
    options = parser.parse_args()
    chosen = []
    for name in options.modules:
        found = [module for module in SOURCES if name in (module, module.partition(".")[0])]
        if not found:
            parser.error(f"no such module: {name}")
        chosen += found
    options.modules = list(dict.fromkeys(chosen or SOURCES))
    return options


def main() -> int:
    options, suite, unlisted = read_options(), Suite(), Counter[str]()
    status = suite.open(
        lambda test: any(watches(test, module) for module in options.modules),
        lambda: campaign(suite, options, unlisted),
    )
    return status or int(bool(unlisted))


if __name__ == "__main__":
    sys.exit(main())
