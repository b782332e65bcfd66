"""Where draws are computed: in this process, on local processes, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from .cluster import cluster
from .plan import Draw, Plan, Record, measure_batch

Finished = dict[Draw, list[Record]]
_IN_FLIGHT = 1024  # batches; enough to feed a large cluster without queueing a whole study
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CHECK_SECONDS = 1.0


class _Processes(NamedTuple):
    submit: Callable[..., Future[Finished]]

    def check(self) -> None:
        """A local pool's faults come with its results."""


def _end_with_parent(parent: int) -> None:
    """In a worker: a parent that is killed has no chance to stop it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_CHECK_SECONDS)
        os._exit(1)

    if os.name == "posix":  # on Windows, a launcher stands between the two
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _processes(workers: int | None) -> Iterator[_Processes]:
    # Unlike the standard pool, loky needs no __main__ guard, so scripts and notebooks just work.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        workers, env=_ONE_THREAD, initializer=_end_with_parent, initargs=(os.getpid(),)
    )
    try:
        yield _Processes(pool.submit)
    except BrokenExecutor:
        raise RuntimeError("a worker process died; run the study again to resume it") from None
    finally:
        pool.shutdown(kill_workers=True)


def compute(
    plan: Plan, draws: list[Draw], workers: int | None, scheduler: str | None
) -> Generator[Finished, None, None]:
    """Batches of finished draws, in whatever order they end."""
    here = workers == 0 and scheduler is None
    size = 1 if here else min(16, 1 + len(draws) // 64)
    batches = (
        [(draw, plan.given(draw)) for draw in draws[first : first + size]]
        for first in range(0, len(draws), size)
    )
    if here or not draws:
        yield from (measure_batch(plan.recipe, batch) for batch in batches)
        return
    with _processes(workers) if scheduler is None else cluster(scheduler) as pool:
        running: set[Future[Finished]] = set()
        while True:
            for batch in islice(batches, _IN_FLIGHT - len(running)):
                running.add(pool.submit(measure_batch, plan.recipe, batch))
            if not running:
                return
            ended, running = wait(running, _CHECK_SECONDS, FIRST_COMPLETED)
            # What has finished is saved before any fault is raised.
            in_order = sorted(ended, key=lambda f: f.cancelled() or f.exception() is not None)
            yield from (future.result() for future in in_order)
            if not ended:
                pool.check()
