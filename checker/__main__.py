"""python -m checker CERTIFICATE: exit 0 if verified, 1 if rejected, 2 if malformed."""

import argparse
import sys
from functools import partial
from typing import TextIO

from checker import check_file


def main() -> int:
    """Prints the verdict and returns its exit code, which is all that a script may look at."""
    options = _read_options()
    check = partial(check_file, budget=options.budget, time_limit=options.time_limit)
    if options.jobs == 1:
        report = check(options.certificate)
    else:
        from checker.workers import check_with_workers  # only now, since it is slow to load

        report = check_with_workers(check, options.certificate, options.jobs)
    if options.json:
        _show(report.json(), sys.stdout)
    else:
        _show(report.text(), sys.stderr if report.exit_code == 2 else sys.stdout)
    return report.exit_code


def _read_options() -> argparse.Namespace:
    """Bad usage ends here with exit 2, so that it is never taken for a verdict on the claims."""
    parser = argparse.ArgumentParser(prog="python -m checker", description=__doc__)
    parser.add_argument("certificate", help="the file to check")
    parser.add_argument("--json", action="store_true", help="print the verdict as one JSON object")
    parser.add_argument("--budget", type=int, default=1, help="multiplies the work for each cell")
    parser.add_argument("--jobs", type=int, default=1, help="the number of processes")
    parser.add_argument("--time-limit", type=float, help="seconds until it rejects, unconfirmed")
    options = parser.parse_args()
    if min(options.budget, options.jobs) < 1:
        parser.error("--budget and --jobs must be at least 1")
    if options.time_limit is not None and not options.time_limit > 0:  # NaN is refused too
        parser.error("--time-limit must be a number of seconds above 0")
    return options


def _show(text: str, stream: TextIO | None) -> None:
    """The exit code must not depend on whether, or in which encoding, anyone listens."""
    if stream is None:
        return
    text = text.encode(stream.encoding, "backslashreplace").decode(stream.encoding)
    try:
        print(text, file=stream, flush=True)
    except OSError:
        sys.stdout = sys.stderr = None  # or Python tries again as it ends, and exits with 120


if __name__ == "__main__":
    sys.exit(main())
