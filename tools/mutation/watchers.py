"""The trusted modules, and the tests that watch each of them."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CHECKER = ROOT / "checker"

# Steering is not mutated, since nothing there can let a false claim pass.
SOURCES = {
    ".".join(path.relative_to(CHECKER).with_suffix("").parts): path
    for path in sorted(CHECKER.rglob("*.py"))
    if not path.is_relative_to(CHECKER / "steering")
}

# A package is watched by its own folder of tests/checker/, and by the tests whose ids start so.
_ALSO = {
    "claims": ["reading/", "test_statement", "test_verify", "test_conformance.py::test_verdict"],
    "equations": ["reading/", "flow/", "contract/test_malformed"],
    "flow": ["equations/test_derivatives"],
    "reading": ["contract/test_malformed"],
    "sets": ["claims/", "reading/", "flow/test_claim", "flow/test_chain"],
}
# The same for the modules that are in no package.
_OF_THE_REST = ["test_boxes", "test_start", "test_statement", "test_verify", "claims/", "reading/"]
_OF_THE_REST += ["sets/", "flow/test_claim", "flow/test_chain", "flow/test_barriers"]

# Tests that start another Python, which has no mutant.
_LEFT_OUT = ["hostile", "two_processes", "depend_on_the_executor"]


def watches(test: str, module: str) -> bool:
    """Whether the mutants of a module meet the test with this id of pytest's."""
    package = module.partition(".")[0]
    starts = (f"{package}/", *_ALSO[package]) if package in _ALSO else tuple(_OF_THE_REST)
    function = test.partition("[")[0].removeprefix("tests/checker/")
    return function.startswith(starts) and not any(words in function for words in _LEFT_OUT)
