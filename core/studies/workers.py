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

from ..network import InputError
from .cluster import cluster
from .kernels.batches import is_batched, measure_batch
from .plan import Draw, Plan, Record

Finished = dict[Draw, list[Record]]
# Enough submitted batches to keep a large cluster busy. Quick draws use a 16th as many batches.
_MAX_IN_FLIGHT = 1024
# Draws per batch. A batch takes a few seconds at most, since an interruption loses all of it.
_QUICK_BATCH, _SLOW_BATCH = 4096, 16
_MAX_BATCH_BYTES = 1 << 22  # the limit on the given channels that are sent with one batch
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CHECK_SECONDS = 1.0


class _Processes(NamedTuple):
    """A pool of local processes, with the same interface as `Cluster`."""

    submit: Callable[..., Future[Finished]]

    def check(self) -> None:
        """Do nothing, because a local pool reports its failures through its futures."""


def _exit_with_parent(parent: int) -> None:
    """Make this worker exit when its parent does, since a killed parent cannot stop it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_CHECK_SECONDS)
        os._exit(1)

    if os.name == "posix":  # on Windows, a worker's direct parent is a launcher
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _processes(workers: int | None) -> Iterator[_Processes]:
    # Unlike the standard pool, loky needs no __main__ guard, so scripts and notebooks just work.
    from loky import ProcessPoolExecutor

    before = set(threading.enumerate())
    pool = ProcessPoolExecutor(
        workers, env=_ONE_THREAD, initializer=_exit_with_parent, initargs=(os.getpid(),)
    )
    try:
        yield _Processes(pool.submit)
    except BrokenExecutor:
        raise RuntimeError("a worker process died; run the study again to resume it") from None
    finally:
        pool.shutdown(kill_workers=True)
        # Wait for the thread that frees the pool's semaphores, or Python warns of a leak at exit.
        for thread in set(threading.enumerate()) - before:
            if thread.name == "QueueFeederThread":
                thread.join(_CHECK_SECONDS)


def _check_sendable(plan: Plan) -> None:
    """Raise if a method that the user added cannot be pickled for the workers."""
    import cloudpickle

    for name, method in plan.settings.added_methods.items():
        try:
            cloudpickle.dumps(method)
        except Exception as error:  # whatever an object's own __reduce__ raises
            raise InputError(
                f"the method {name} cannot be sent to the workers ({error}); pass workers=0 to "
                "run it in this process"
            ) from None


def compute(
    plan: Plan, draws: Iterator[Draw], count: int, workers: int | None, scheduler: str | None
) -> Generator[Finished, None, None]:
    """Compute `count` draws, and yield each batch of them as it finishes."""
    in_process = workers == 0 and scheduler is None
    is_quick = is_batched(plan.settings)
    max_size = _QUICK_BATCH if is_quick else _SLOW_BATCH
    if plan.channels is not None:
        max_size = min(max_size, max(_MAX_BATCH_BYTES // plan.channels[0].nbytes, 1))
    if not in_process:
        size = min(max_size, 1 + count // 32)  # even a small study is spread over the workers
    elif is_quick:
        size = max_size
    else:
        size = 1
    in_flight = _MAX_IN_FLIGHT // 16 if is_quick else _MAX_IN_FLIGHT
    batches = iter(lambda: [(draw, plan.given_channels(draw)) for draw in islice(draws, size)], [])
    if in_process or not count:
        yield from (measure_batch(plan.settings, batch) for batch in batches)
        return
    _check_sendable(plan)
    with _processes(workers) if scheduler is None else cluster(scheduler) as pool:
        # Ctrl-C inside `futures.wait` leaves the futures locked and hangs the pool, so use a queue.
        completed: SimpleQueue[Future[Finished]] = SimpleQueue()
        running = 0
        while True:
            for batch in islice(batches, in_flight - running):
                pool.submit(measure_batch, plan.settings, batch).add_done_callback(completed.put)
                running += 1
            if not running:
                return
            try:
                future = completed.get(timeout=_CHECK_SECONDS)
            except Empty:
                pool.check()
            else:
                running -= 1
                yield future.result()
