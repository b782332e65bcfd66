"""Where work is done: on local processes, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from .cluster import cluster

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CHECK_SECONDS = 1.0


class _Processes(NamedTuple):
    """A pool of local processes, with the same interface as `Cluster`."""

    submit: Callable[..., Future[Any]]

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
        raise RuntimeError(
            "a worker process died; a study with a checkpoint resumes when run again"
        ) from None
    finally:
        pool.shutdown(kill_workers=True)
        # Wait for the thread that frees the pool's semaphores, or Python warns of a leak at exit.
        for thread in set(threading.enumerate()) - before:
            if thread.name == "QueueFeederThread":
                thread.join(_CHECK_SECONDS)


def map_unordered(
    work: Callable[[Any], Any],
    items: Iterator[Any],
    workers: int | None,
    scheduler: str | None,
    in_flight: int,
) -> Generator[Any, None, None]:
    """Yield `work(item)` for each item as it finishes, with at most `in_flight` submitted."""
    with _processes(workers) if scheduler is None else cluster(scheduler) as pool:
        # Ctrl-C inside `futures.wait` leaves the futures locked and hangs the pool, so use a queue.
        completed: SimpleQueue[Future[Any]] = SimpleQueue()
        running = 0
        while True:
            for item in islice(items, in_flight - running):
                pool.submit(work, item).add_done_callback(completed.put)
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
