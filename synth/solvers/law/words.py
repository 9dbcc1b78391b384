"""The moves that keep a problem's rules of switching, whatever their order.

A *word* is one mode for some periods. It lasts as long as each hold that it begins, so that no
count need be remembered: the last mode alone says which words may follow.
"""

from collections.abc import Sequence
from typing import NamedTuple

from certify.model.problem import Problem


class Word(NamedTuple):
    mode: int
    periods: int


class Memory(NamedTuple):
    """What the controller must know of its past."""

    lead: tuple[int, ...]
    """With a delay, the modes that are bound to come before the next word."""
    words: tuple[Word, ...]
    """Those that it may choose from."""
    last: int | None
    """The last mode, or None if it is forgotten."""


class Words:
    def __init__(self, problem: Problem, modes: Sequence[int], stride: int, remember: bool) -> None:
        """Each word of these modes lasts at least `stride` periods.

        Unless it is to `remember` the last mode, or has to, each word lasts all its mode's holds.
        """
        self.switching, self.labels = problem.switching, tuple(problem.modes)
        self.modes, self.stride, self.delay = modes, stride, problem.switching.delay
        self.remembers = remember or bool(self.delay or self.switching.forbid)
        # A mode that nothing may follow can only be the last, which no word here is.
        while len(alive := [mode for mode in self.modes if self._memory(mode).words]) < len(
            self.modes
        ):
            self.modes = alive
        self.after = {mode: self._memory(mode if self.remembers else None) for mode in self.modes}
        """The memory after a word of each mode."""
        self.memories = list(dict.fromkeys(self.after.values()))
        self.all = list(dict.fromkeys(w for m in (*self.memories, *self.firsts()) for w in m.words))

    @property
    def are_usable(self) -> bool:
        """The rules of switching may leave the controller no way to begin."""
        return bool(self.modes and self.firsts())

    def firsts(self) -> list[Memory]:
        """The memories to choose from at the start. With a delay, a mode comes before any word."""
        if not self.delay:
            free = self._memory(None)
            return [memory for memory in self.memories if memory.words == free.words][:1] or [free]
        leads = {mode: max(self.delay, self._hold(None, mode)) for mode in self.modes}
        return [
            self.after[mode]._replace(lead=(mode,) * periods)
            for mode, periods in leads.items()
            if periods == 1 or not self._is_forbidden(mode, mode)
        ]

    def numbers(self, memory: Memory) -> list[int]:
        """The places in `all` of its words."""
        return [self.all.index(word) for word in memory.words]

    def pattern(self, memory: Memory, word: Word) -> tuple[int, ...]:
        """With a delay, the end of the word is left for the next pattern to begin with."""
        return memory.lead + (word.mode,) * (word.periods - self.delay)

    def _memory(self, last: int | None) -> Memory:
        words = (self._word(last, mode) for mode in self.modes)
        lead = () if last is None else (last,) * self.delay
        return Memory(lead, tuple(word for word in words if word), last)

    def _word(self, last: int | None, mode: int) -> Word | None:
        least = max(1, self.delay, self._hold(last, mode))
        if last is not None and self._is_forbidden(last, mode):
            return None
        if self._is_forbidden(mode, mode):
            return Word(mode, 1) if least == 1 else None
        return Word(mode, max(least, self.stride))

    def _hold(self, last: int | None, mode: int) -> int:
        """The longest hold that begins when `mode` follows `last`."""
        before = None if last is None else self.labels[last]
        holds = self.switching.holds
        begun = (h for h in holds if self.labels[mode] in h.modes and before not in h.modes)
        return max((hold.periods for hold in begun), default=0)

    def _is_forbidden(self, first: int, second: int) -> bool:
        return (self.labels[first], self.labels[second]) in self.switching.forbid
