"""A Dask cluster as a pool of workers."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from ..network import InputError

_CONNECT_SECONDS = 10
_REPLY_SECONDS = 30  # a scheduler that is merely busy answers sooner
_NO_WORKERS_SECONDS = 3  # workers started along with their scheduler have joined by then
_POLL_SECONDS, _MAX_NAMED = 0.5, 3
_DASK_LOGGERS = ("distributed", "distributed.client", "tornado.application")


class Cluster:
    """A pool that warns if the cluster has no workers, and raises if its scheduler is lost."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False, retries=2)
        self._workers_seen_at, self._warned = time.monotonic(), False
        self._workers: set[str] | None = None  # at the last check

    def lost_error(self) -> RuntimeError:
        """The error to raise when the scheduler stops answering."""
        return RuntimeError(
            f"the Dask scheduler at {self._address} stopped answering. The draws saved to a "
            "checkpoint are kept; run the study again to resume it"
        )

    def submit(self, work: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return self._executor.submit(work, *arguments)
        except Exception:
            self.check()
            raise

    def _ask(self, method: Callable[..., Any], **arguments: Any) -> Any:
        try:
            return self._client.sync(method, callback_timeout=_REPLY_SECONDS, **arguments)
        except (OSError, RuntimeError, AttributeError, CancelledError):
            # Which of these is raised depends on how far the client has shut down.
            raise self.lost_error() from None

    def _check_versions(self) -> None:
        """Raise unless the scheduler and every worker have this version of misobeam."""

        def installed() -> str | None:  # nested, so that it is sent whole and not by its name
            from importlib import import_module, metadata

            try:
                import_module("misobeam.core")
                return metadata.version("misobeam")
            except ImportError:
                return None

        ours, client = installed(), self._client
        versions = {"the scheduler": self._ask(client.run_on_scheduler, function=installed)}
        on_workers = self._ask(client.run, function=installed, on_error="ignore")
        versions |= {f"the worker {address}": found for address, found in on_workers.items()}
        faults = [
            f"{name} has {f'version {theirs}' if theirs else 'none'}"
            for name, theirs in versions.items()
            if theirs != ours
        ]
        if faults:
            more = f", and {len(faults) - _MAX_NAMED} more differ" * (len(faults) > _MAX_NAMED)
            raise RuntimeError(
                f"the Dask cluster at {self._address} needs misobeam {ours} on its scheduler and "
                f"on every worker, but {', '.join(faults[:_MAX_NAMED])}{more}"
            )

    def check(self) -> None:
        """Raise if the scheduler is lost or a node lacks misobeam, and warn if there is no worker.

        Having no workers is not an error, because they may still be waiting in a job queue.
        """
        workers = set(self._ask(lambda: self._client.scheduler.ncores()))
        if self._workers is None or workers - self._workers:
            self._check_versions()
        self._workers = workers
        if workers:
            self._workers_seen_at, self._warned = time.monotonic(), False
        elif not self._warned and time.monotonic() - self._workers_seen_at >= _NO_WORKERS_SECONDS:
            self._warned = True
            warnings.warn(
                f"the Dask scheduler at {self._address} has no workers; waiting for some "
                f"(start one with: dask worker {self._address})",
                stacklevel=2,
            )

    def wait_for_workers(self) -> None:
        """A worker without misobeam dies of its first task, so check one before sending any."""
        self.check()
        while not self._workers:
            time.sleep(_POLL_SECONDS)
            self.check()


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Silence Dask, which logs a traceback for each task and connection of a lost scheduler."""
    loggers = [logging.getLogger(name) for name in _DASK_LOGGERS]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def cluster(scheduler: str) -> Iterator[Cluster]:
    """Connect to the Dask scheduler at this address, and disconnect afterwards."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler needs Dask: install misobeam with its cluster extra") from None
    with _quiet_logs():
        try:
            client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise InputError(f"scheduler: no Dask scheduler answered at {scheduler}") from None
        pool = Cluster(client, scheduler)
        try:
            pool.wait_for_workers()
            yield pool
        except CancelledError:
            raise pool.lost_error() from None
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_SECONDS)
