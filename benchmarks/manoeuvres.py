"""Tight places, passed with coarse modes: python -m benchmarks.manoeuvres [NAME ...]"""

from pathlib import Path

from benchmarks import variety

PROBLEMS = Path(__file__).with_name("manoeuvres")

if __name__ == "__main__":
    variety.main(PROBLEMS)
