"""Unstable plants, which need frames: python -m benchmarks.unstable [NAME ...]"""

from pathlib import Path

from benchmarks import variety

PROBLEMS = Path(__file__).with_name("unstable")

if __name__ == "__main__":
    variety.main(PROBLEMS)
