"""Sequences of modes that act like the inputs of a blend, and keep the rules of switching."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify import deadline
from synth.floats.program import Array, Indices
from synth.tuning import frames as tuning


class Alphabet(NamedTuple):
    modes: Array
    """As inputs."""
    may_follow: NDArray[np.bool_]
    junctions: list[int]
    """The modes in which a word may begin and end."""
    block: int
    """No run of one mode may be shorter."""


def words_of(alphabet: Alphabet, blocks: int, is_tilted: bool) -> Indices:
    """As (words, periods). Some may break a `forbid`."""
    deadline.check()
    if len(alphabet.modes) ** blocks <= tuning.LISTED_WORDS:
        words = np.array(list(itertools.product(range(len(alphabet.modes)), repeat=blocks)))
    else:
        words = _diffused(alphabet, _wanted(alphabet.modes, blocks, is_tilted))
    whole_blocks = np.unique(words, axis=0).repeat(alphabet.block, axis=1)
    distinct = {
        word.tobytes(): word for own in (whole_blocks, *_shifted(alphabet, blocks)) for word in own
    }
    return np.array(list(distinct.values()))


def _wanted(modes: Array, blocks: int, is_tilted: bool) -> Array:
    """As (blocks, words, inputs): each mode, and mixtures, which may tilt toward another."""
    draws, count = np.random.default_rng(0), tuning.DRAWN_WORDS
    corners = modes[draws.integers(len(modes), size=(count, modes.shape[1] + 1))]
    shares = draws.dirichlet(np.ones(corners.shape[1]), count)
    means = (shares[:, :, None] * corners).sum(axis=1)
    # Slight tilts are as much use as steep ones, so their logarithms are spread evenly.
    tilts = (corners[:, 0] - means) * float(blocks) ** -draws.random((count, 1)) * is_tilted
    mixtures = means + np.linspace(-1, 1, blocks)[:, None, None] * tilts
    return np.hstack([np.broadcast_to(modes, (blocks, *modes.shape)), mixtures])


def _diffused(alphabet: Alphabet, wanted: Array) -> Indices:
    """Error diffusion: each block makes up for what those before it have missed."""
    modes, blocks = alphabet.modes, len(wanted)
    is_junction = np.isin(np.arange(len(modes)), alphabet.junctions)
    allowed, owed, chosen = is_junction[None], np.zeros_like(wanted[0]), []
    for place, now in enumerate(wanted):
        owed += now
        allowed = allowed & (is_junction | (place < blocks - 1))
        distances = (modes**2).sum(axis=1) - 2 * owed @ modes.T
        chosen.append(np.where(allowed, distances, np.inf).argmin(axis=1))
        owed -= modes[chosen[-1]]
        allowed = alphabet.may_follow[chosen[-1]]
    # The order of the blocks is a fine control of its own.
    even = np.array(chosen).T
    places = np.arange(blocks) + tuning.JITTER * np.random.default_rng(0).normal(size=even.shape)
    return np.vstack([even, even[:, ::-1], np.take_along_axis(even, places.argsort(axis=1), 1)])


def _shifted(alphabet: Alphabet, blocks: int) -> Iterator[Indices]:
    """Words of a few runs, whose switches need not fall between two blocks."""
    draws, block, count = np.random.default_rng(0), alphabet.block, tuning.DRAWN_WORDS
    for runs in range(2, min(blocks, tuning.SHIFTED_RUNS + 1)) if block > 1 else ():
        spare = draws.integers((blocks - runs) * block + 1, size=(count, runs - 1))
        switches = np.sort(spare, axis=1) + block * np.arange(1, runs)
        places = (np.arange(blocks * block)[:, None] >= switches[:, None]).sum(axis=2)
        modes = draws.integers(len(alphabet.modes), size=(count, runs))
        yield np.take_along_axis(modes, places, axis=1)
