import itertools
from dataclasses import replace

import pytest

import certify
import synth
from certify import ProblemError
from certify.proof.cell import Proof
from synth import NotFoundError, open_problem, synthesize
from synth.solvers import tasks
from tests.support.problems import thermostat
from tests.support.synthesis import PATIENT, cells_of, solve, solve_example


@pytest.mark.parametrize("name", ["polynomial", "crane"])
def test_the_bytes_depend_neither_on_the_run_nor_on_the_workers(name):
    assert solve(open_problem(name), jobs=2) == solve_example(name)


@pytest.mark.parametrize("method", ["euler", "heun", "midpoint", "rk4", "butcher5"])
def test_every_method_proves_a_controller(method):
    assert method.encode() in solve(thermostat(dynamics={"x": "u - x - x^3/9 + d"}), method=method)


def test_a_faulty_proof_is_stopped_by_the_checker(monkeypatch):
    honest = tasks.prove_cell

    def forged(*arguments, **options):
        proof = honest(*arguments, **options)
        return Proof(proof.tube, tuple((high, high) for _, high in proof.post))

    monkeypatch.setattr(tasks, "prove_cell", forged)
    with pytest.raises(NotFoundError, match="the checker did not verify"):
        synthesize(thermostat(), jobs=1)


def interrupt_at(count):
    calls = itertools.count()

    def status(_):
        if next(calls) == count:
            raise KeyboardInterrupt

    return status


@pytest.fixture
def proofs(monkeypatch):
    """Counts the proofs that are carried out, with progress kept from the first moment."""
    done, honest = [], tasks.prove_cell
    monkeypatch.setattr("synth.parallel.journal.DELAY_SECONDS", 0)
    monkeypatch.setattr(tasks, "prove_cell", lambda *a, **k: done.append(1) or honest(*a, **k))
    return done


def test_an_interrupted_run_resumes_from_its_proofs_to_the_same_bytes(tmp_path, proofs):
    problem, checkpoint = open_problem("crane"), tmp_path / "progress"
    expected = solve(problem)
    total = len(proofs)
    with pytest.raises(KeyboardInterrupt):
        solve(problem, checkpoint=checkpoint, status=interrupt_at(150))
    before = len(proofs) - total
    with pytest.warns(UserWarning, match="resuming"):
        assert solve(problem, checkpoint=checkpoint) == expected
    assert 0 < before < total and len(proofs) == 2 * total


def test_progress_from_another_problem_is_set_aside(tmp_path, proofs):
    solve(thermostat(), checkpoint=tmp_path / "progress")
    other = thermostat(period=0.05)
    with pytest.warns(UserWarning, match="set aside"):
        assert solve(other, checkpoint=tmp_path / "progress") == solve(other)


@pytest.mark.parametrize(
    "options",
    [
        {"search": "best"},
        {"method": "rk9"},
        {"max_length": 0},
        {"max_depth": -1},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"jobs": 0},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ProblemError, match=next(iter(options))):
        synthesize(thermostat(), **options)


def test_a_problem_without_an_objective_is_refused():
    with pytest.raises(ProblemError, match="objective"):
        synthesize(replace(thermostat(), objective=None))


def test_the_result_gives_a_controller_and_a_file(tmp_path):
    result = synthesize(thermostat(), time_limit=PATIENT)
    result.save(tmp_path / "cert.json")
    assert (tmp_path / "cert.json").read_bytes() == result.data
    assert (result.stages, result.share) == (1, 1)
    assert result.controller().step([0.4]) == cells_of(result.data)[0].pattern[0]


@pytest.mark.parametrize("package", [synth, certify])
def test_every_public_name_exists_and_no_other_is_invented(package):
    assert all(getattr(package, name).__name__ == name for name in package.__all__)
    assert not hasattr(package, "nothing")
