"""A kernel for `ChannelModel.channels`: many Rayleigh draws at once, the same to the last bit.

Each link has a stream of its own, and hashing its seed costs more than all the rest of a draw in a
sweep. So the hash of NumPy's SeedSequence, which NumPy promises to keep, is taken on arrays here.
"""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from ..checks import Complexes
from ..models import FADING

POOL = 4  # words of 32 bits
MAX_KERNEL_SEED = 1 << 32 * POOL


def _hasher(constant: int, factor: int) -> Callable[[np.ndarray], np.ndarray]:
    """Each call hashes with the next constant of the sequence."""

    def hashed(words: np.ndarray) -> np.ndarray:
        nonlocal constant
        words = words ^ np.uint32(constant)
        constant = constant * factor & 0xFFFFFFFF
        words = words * np.uint32(constant)
        return words ^ words >> 16

    return hashed


def _mixed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    words = np.uint32(0xCA01F9DD) * first - np.uint32(0x4973F715) * second
    return words ^ words >> 16


def _states(seeds: Sequence[int], keys: np.ndarray) -> np.ndarray:
    """`SeedSequence(seed, spawn_key=key).generate_state(4, uint64)`, at [seed, key]."""
    packed = b"".join(seed.to_bytes(4 * POOL, "little") for seed in seeds)
    hashed = _hasher(0x43B0D7E5, 0x931E8875)
    pool = [hashed(words[:, None]) for words in np.frombuffer(packed, "<u4").reshape(-1, POOL).T]
    for source, target in permutations(range(POOL), 2):
        pool[target] = _mixed(pool[target], hashed(pool[source]))
    for words in keys.T:
        pool = [_mixed(part, hashed(words)) for part in pool]
    drawn = _hasher(0x8B51F9DD, 0x58F38DED)
    return np.stack([drawn(part) for part in pool * 2], axis=-1).astype("<u4").view("<u8")


class _Hashed(ISeedSequence):
    state: np.ndarray

    def generate_state(self, n_words: int, dtype: Any = None) -> np.ndarray:
        return self.state


def rayleigh_draws(seeds: Sequence[int], stations: int, users: int, antennas: int) -> Complexes:
    """(seeds, stations, users, K), for seeds below MAX_KERNEL_SEED."""
    keys = np.array([(FADING, *link) for link in np.ndindex(stations, users)], np.uint32)
    states, seed = _states(seeds, keys).reshape(-1, 4), _Hashed()
    normals = np.empty((len(states), 2 * antennas))
    for seed.state, row in zip(states, normals, strict=True):
        np.random.Generator(np.random.PCG64(seed)).standard_normal(out=row)  # type: ignore[arg-type]
    return (normals.view(complex) / np.sqrt(2)).reshape(len(seeds), stations, users, antennas)
