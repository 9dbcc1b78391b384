"""python -m checker CERTIFICATE: exit 0 if verified, 1 if rejected, 2 if malformed."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from checker import check_file


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m checker", description=__doc__)
    parser.add_argument("certificate", help="the file to check")
    parser.add_argument("--json", action="store_true", help="print the verdict as one JSON object")
    parser.add_argument("--budget", type=int, default=1, help="multiplies the work for each cell")
    parser.add_argument("--jobs", type=int, default=1, help="the number of processes")
    options = parser.parse_args()
    if min(options.budget, options.jobs) < 1:
        parser.error("--budget and --jobs must be at least 1")
    pool = ProcessPoolExecutor(options.jobs, get_context("spawn")) if options.jobs > 1 else None
    report = check_file(options.certificate, budget=options.budget, executor=pool)
    text, encoding = report.json() if options.json else report.text(), sys.stdout.encoding
    stream = sys.stderr if report.exit_code == 2 and not options.json else sys.stdout
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)
    return report.exit_code


if __name__ == "__main__":
    sys.exit(main())
