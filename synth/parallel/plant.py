"""A problem that many tasks use, and that each process compiles only once."""

import functools
import pickle
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from certify.model.problem import Problem

if TYPE_CHECKING:
    from certify.flow.integrator import Integrator

Derived = TypeVar("Derived")


class SharedProblem:
    """Pickles as the problem's text alone. In a worker, equal copies are one object."""

    def __init__(self, problem: Problem, method: str) -> None:
        self.problem, self.method = problem, method
        self._derived: dict[Callable[[Problem], Any], Any] = {}

    @functools.cached_property
    def integrator(self) -> "Integrator":
        from certify.flow.integrator import Integrator

        return Integrator(self.problem, self.method)

    def derived(self, make: Callable[[Problem], Derived]) -> Derived:
        """`make(problem)`, worked out once in each process."""
        if make not in self._derived:
            self._derived[make] = make(self.problem)
        result: Derived = self._derived[make]
        return result

    @functools.cached_property
    def _packed(self) -> bytes:
        return pickle.dumps(replace(self.problem))  # the copy has no compiled vector fields

    def __reduce__(self) -> tuple[Callable[[bytes, str], "SharedProblem"], tuple[bytes, str]]:
        return _unpack, (self._packed, self.method)


@functools.lru_cache(maxsize=4)
def _unpack(packed: bytes, method: str) -> SharedProblem:
    return SharedProblem(pickle.loads(packed), method)
