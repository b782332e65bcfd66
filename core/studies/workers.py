"""Where draws are computed: in this process, on local processes, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from itertools import islice
from queue import Empty, SimpleQueue
from typing import NamedTuple

from .cluster import cluster
from .kernels.batches import is_batched, measure_batch
from .plan import Draw, Plan, Record

Finished = dict[Draw, list[Record]]
# Batches of slow draws, or a 16th as many of quick ones: enough to feed a large cluster.
_IN_FLIGHT = 1024
_QUICK_BATCH, _SLOW_BATCH = 4096, 16  # draws: a few seconds at most, since a stop loses them all
_BATCH_BYTES = 1 << 22  # of given channels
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

    before = set(threading.enumerate())
    pool = ProcessPoolExecutor(
        workers, env=_ONE_THREAD, initializer=_end_with_parent, initargs=(os.getpid(),)
    )
    try:
        yield _Processes(pool.submit)
    except BrokenExecutor:
        raise RuntimeError("a worker process died; run the study again to resume it") from None
    finally:
        pool.shutdown(kill_workers=True)
        # The feeder frees the pool's semaphores. If Python ends first, it warns of a leak.
        for thread in set(threading.enumerate()) - before:
            if thread.name == "QueueFeederThread":
                thread.join(_CHECK_SECONDS)


def _check_sendable(plan: Plan) -> None:
    import cloudpickle

    for name, method in plan.recipe.added_methods.items():
        try:
            cloudpickle.dumps(method)
        except Exception as error:  # whatever an object's own __reduce__ raises
            raise ValueError(
                f"the method {name} cannot be sent to the workers ({error}); pass workers=0 to "
                "run it in this process"
            ) from None


def compute(
    plan: Plan, draws: Iterator[Draw], count: int, workers: int | None, scheduler: str | None
) -> Generator[Finished, None, None]:
    """Batches of finished draws, in whatever order they end."""
    here = workers == 0 and scheduler is None
    is_quick = is_batched(plan.recipe)
    most = _QUICK_BATCH if is_quick else _SLOW_BATCH
    if plan.channels is not None:
        most = min(most, max(_BATCH_BYTES // plan.channels[0].nbytes, 1))
    size = (most if is_quick else 1) if here else min(most, 1 + count // 32)
    in_flight = _IN_FLIGHT // 16 if is_quick else _IN_FLIGHT
    batches = iter(lambda: [(draw, plan.given(draw)) for draw in islice(draws, size)], [])
    if here or not count:
        yield from (measure_batch(plan.recipe, batch) for batch in batches)
        return
    _check_sendable(plan)
    with _processes(workers) if scheduler is None else cluster(scheduler) as pool:
        # Not `futures.wait`: Ctrl-C there leaves the futures locked, and the pool then never ends.
        ended: SimpleQueue[Future[Finished]] = SimpleQueue()
        running = 0
        while True:
            for batch in islice(batches, in_flight - running):
                pool.submit(measure_batch, plan.recipe, batch).add_done_callback(ended.put)
                running += 1
            if not running:
                return
            try:
                future = ended.get(timeout=_CHECK_SECONDS)
            except Empty:
                pool.check()
            else:
                running -= 1
                yield future.result()
