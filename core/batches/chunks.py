"""Work on a test set chunk by chunk, in this process or on a pool of workers."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from ..network import Association, rate_of, squared_norm
from ..schemes import batch_sinr
from ..studies import map_unordered
from .inputs import Chunk, Inputs
from .results import FAILED, INFEASIBLE, INVALID, STATUS_TYPE, BeamformingResult
from .runners import SCHEMES, Answer, given_beams

Progress = bool | Callable[[int], object] | None
Scored = tuple[np.ndarray, slice, dict[str, Any]]  # the valid draws, all of them, and the results
_CHUNK_ENTRIES, _MAX_CHUNK = 1 << 17, 2048  # small enough for a processor's cache
_POOL_SECONDS = 4.0  # a shorter job would not repay starting the workers
_IN_FLIGHT = 64


def _answer(scheme: str | None, starts: int, chunk: Chunk) -> Answer:
    """If linear algebra fails on a chunk, halve it until only the bad draws fail."""
    try:
        with np.errstate(all="ignore"):
            return (SCHEMES[scheme] if scheme else given_beams)(chunk, starts)
    except np.linalg.LinAlgError:
        if (count := len(chunk.batch)) == 1:
            return Answer(np.zeros_like(chunk.batch.direct), np.array([FAILED], STATUS_TYPE))
    parts = (
        chunk._replace(
            batch=chunk.batch[half], arrays={n: a[half] for n, a in chunk.arrays.items()}
        )
        for half in (slice(count // 2), slice(count // 2, None))
    )
    first, second = (_answer(scheme, starts, part) for part in parts)
    return Answer(np.concatenate((first[0], second[0])), np.concatenate((first[1], second[1])))


def _scored(scheme: str | None, starts: int, chunk: Chunk) -> Scored:
    draws = chunk.draws.start + np.flatnonzero(chunk.valid)
    if not draws.size:
        return draws, chunk.draws, {}
    beams, status, upper = _answer(scheme, starts, chunk)
    status[~np.isfinite(beams).all(axis=(1, 2))] = FAILED
    beams[(status == FAILED) | (status == INFEASIBLE)] = np.nan
    with np.errstate(all="ignore"):
        rates = rate_of(sinr := batch_sinr(chunk.batch, beams))
    results = {"beams": beams, "sinr": sinr, "rates": rates, "sum_rate": rates.sum(axis=1)}
    results |= {"total_power": squared_norm(beams).sum(axis=1), "status": status}
    return draws, chunk.draws, results | ({} if upper is None else {"upper": upper})


def _all_scored(
    work: Callable[[Chunk], Scored],
    inputs: Inputs,
    size: int,
    workers: int | None,
    scheduler: str | None,
) -> Iterator[Scored]:
    """Unless told where to work, start here, and go to a pool once the rest looks long."""
    chunks, started = inputs.chunks(size), time.monotonic()
    if scheduler is None and not workers:
        for chunk in chunks:
            yield work(chunk)
            done = chunk.draws.stop
            seconds_left = (time.monotonic() - started) / done * (inputs.count - done)
            if workers is None and seconds_left > _POOL_SECONDS and inputs.count - done > size:
                break
        else:
            return
    yield from map_unordered(work, chunks, workers, scheduler, _IN_FLIGHT)


def _chunk_size(association: Association) -> int:
    """It depends on the network's size alone, so the results do not depend on the workers."""
    entries = math.prod(association.beam_shape)
    # Unless all beams use the same antennas, each has its own links to every user.
    entries *= association.stations if association.serves.all() else association.users
    return min(max(_CHUNK_ENTRIES // entries, 1), _MAX_CHUNK)


def compute(
    inputs: Inputs,
    scheme: str | None,
    starts: int = 1,
    workers: int | None = 0,
    scheduler: str | None = None,
    progress: Progress = False,
) -> BeamformingResult:
    """Run a scheme on every draw. With no scheme, score the beams among the inputs."""
    from tqdm import tqdm

    count, users, beam_shape = inputs.count, inputs.association.users, inputs.association.beam_shape
    size = 1 if scheme == "sum-rate" else _chunk_size(inputs.association)
    shapes = {"beams": beam_shape, "sinr": (users,), "rates": (users,), "sum_rate": ()}
    shapes |= {"total_power": (), **({"upper": ()} if scheme == "sum-rate" else {})}
    arrays: dict[str, Any] = {
        name: np.full((count, *shape), np.nan, complex if name == "beams" else float)
        for name, shape in shapes.items()
    }
    arrays["status"] = np.full(count, INVALID, STATUS_TYPE)
    is_hidden = None if progress is None else callable(progress) or not progress
    scored: Any = _all_scored(partial(_scored, scheme, starts), inputs, size, workers, scheduler)
    with (
        tqdm(total=count, unit="draw", delay=1, leave=False, disable=is_hidden) as bar,
        closing(scored),
    ):
        for draws, every, results in scored:
            for name, values in results.items():
                arrays[name][draws] = values.reshape(-1, *arrays[name].shape[1:])
            (progress if callable(progress) else bar.update)(every.stop - every.start)
    return BeamformingResult(
        **{name: array.reshape(inputs.leading + array.shape[1:]) for name, array in arrays.items()}
    )
