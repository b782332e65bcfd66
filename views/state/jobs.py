"""Long work in worker threads, shown on the event loop, and cancelled when it goes stale."""

import asyncio
import logging
import time
import traceback
from collections.abc import Awaitable, Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import Context
from enum import Enum
from functools import partial
from threading import Event, RLock
from typing import Any, TypeVar
from weakref import WeakSet

import panel as pn
from panel.io.state import set_curdoc

from misobeam.core import InputError, SolverError
from misobeam.core.network import Cancelled, cancellation_check

Item = TypeVar("Item")
# More threads than cores, so that a few long jobs cannot make a class's short ones queue.
_POOL = ThreadPoolExecutor(48, "misobeam")
_END: Any = object()
RUN = "run"  # the job that finds the verdict
_SHOW_WORKING_AFTER = 0.15  # seconds after which a job with nothing to show says that it is working
_RUN_PRIORITY = 0.15  # seconds for which other jobs wait for it, rather than slow it down
_TIME_SLICE = 0.003  # seconds of work between turns of the event loop
_LONGEST_WAIT = 0.05  # the loop may itself be waiting for a lock that the worker holds


class Status(Enum):
    """A job's status. The value is the text that is shown in place of its results."""

    READY = ""
    WORKING = "Working…"
    FAILED = "This could not be computed."


def explain(error: Exception) -> str:
    """The text that a visitor sees for an error. An unexpected one is also logged."""
    if isinstance(error, InputError | SolverError):
        return f"{str(error).removesuffix('.')}."
    logging.getLogger("misobeam").error("An unexpected error", exc_info=error)
    return (
        "Something went wrong. This is a fault in misobeam, not in your input. The details are in "
        "the log of the server or the notebook."
    )


def throttled(items: Iterable[Item], seconds: float = 0.2) -> Iterator[Item]:
    """An item at most every `seconds`, and always the last."""
    due, latest = time.monotonic() + seconds, _END
    for latest in items:
        if time.monotonic() >= due:
            yield latest
            due, latest = time.monotonic() + seconds, _END
    if latest is not _END:
        yield latest


def once(compute: Callable[[], Item]) -> Iterator[Item]:
    yield compute()


def _cancellation_check(loop: asyncio.AbstractEventLoop, cancelled: Event) -> Callable[[], None]:
    """Stops a cancelled job, and pauses a live one so that the event loop can answer clicks."""
    due = time.monotonic() + _TIME_SLICE

    def check() -> None:
        nonlocal due
        if cancelled.is_set() or loop.is_closed():
            raise Cancelled
        if time.monotonic() > due:
            caught_up = Event()
            loop.call_soon_threadsafe(caught_up.set)
            caught_up.wait(_LONGEST_WAIT)
            due = time.monotonic() + _TIME_SLICE

    return check


class Jobs:
    """One visitor's jobs, by name. Starting a job cancels the one of the same name.

    Where there is no event loop, as in a plain script, a job runs to its end at once.
    """

    def __init__(self, failed: Callable[[str], None]) -> None:
        document = pn.state.curdoc
        self._document = document if document and document.session_context else None
        self._failed = failed
        self._running: dict[Any, Event] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._batch_depth, self._waits = 0, False
        self._lock = RLock()  # with --num-threads, Panel calls a program's callbacks in threads
        self.displays: WeakSet[Any] = WeakSet()  # each has a `flush`, called after every batch
        self.awaited: set[Any] = {RUN}  # the names of the jobs for which a batch may wait
        self._inline_seconds = 0.0

    @property
    def is_served(self) -> bool:
        return self._document is not None

    @property
    def has_loop(self) -> bool:
        try:
            return bool(self._document or asyncio.get_running_loop())
        except RuntimeError:
            return False

    def is_batching(self) -> bool:
        return self._batch_depth > 0

    @contextmanager
    def batch(self, wait: bool = False) -> Iterator[None]:
        """Send the changes made inside as one message.

        With `wait`, the `awaited` jobs end before this does, unless that would delay a server's
        other visitors.
        """
        with self._lock:
            before, self._waits = self._waits, self._waits or (wait and not self.is_served)
            self._batch_depth += 1
            try:
                yield
            finally:
                self._batch_depth, self._waits = self._batch_depth - 1, before
                for display in () if self._batch_depth else list(self.displays):
                    display.flush()

    @contextmanager
    def inline_for(self, seconds: float) -> Iterator[None]:
        """A batch in which each new job runs in the caller's thread, for up to `seconds`."""
        with self.batch():
            before, self._inline_seconds = self._inline_seconds, seconds
            try:
                yield
            finally:
                self._inline_seconds = before

    def is_running(self, name: Any) -> bool:
        return name in self._running

    def cancel(self, name: Any) -> bool:
        if cancelled := self._running.pop(name, None):
            cancelled.set()
        return cancelled is not None

    def cancel_all(self) -> None:
        for name in list(self._running):
            self.cancel(name)

    def on_loop(self, call: Callable[[], None]) -> None:
        """Call it on the event loop, under the document's lock if there is one."""

        async def soon() -> None:  # Bokeh 3.10 would run a plain function in a thread
            with set_curdoc(self._document):
                call()

        if self._document:
            self._document.add_next_tick_callback(soon)  # type: ignore[arg-type]
        else:
            call()

    async def apply(self, cancelled: Event, change: Callable[[], Any]) -> None:
        """Make a change to the page, under the document's lock, unless the job was cancelled."""
        done = asyncio.get_running_loop().create_future()
        pending = [change]  # emptied at once, since Bokeh's callbacks linger until a collection

        def locked() -> None:
            try:
                with self.batch():
                    pending.pop()() if not cancelled.is_set() else pending.clear()
                done.set_result(None)
            except Exception as error:
                done.set_exception(error)

        if not cancelled.is_set():
            self.on_loop(locked)
        while not done.done() and not cancelled.is_set():  # a closed page never runs its callbacks
            await asyncio.wait([done], timeout=1)
        if done.done():
            done.result()

    def spawn(
        self,
        name: Any,
        body: Callable[[Event], Awaitable[None]],
        status: Callable[[Status], Any] = lambda _: None,
    ) -> None:
        """Run a coroutine on the event loop. It should end once its event is set."""
        self.cancel(name)
        cancelled = self._running[name] = Event()
        bodies = [body]

        async def guarded() -> None:
            try:
                await bodies.pop()(cancelled)
            except Exception as error:
                message = explain(error)
                traceback.clear_frames(error.__traceback__)  # they and the error form a cycle
                await self.apply(cancelled, partial(self._fail, message, status))
            finally:
                if self._running.get(name) is cancelled:
                    del self._running[name]

        def launch() -> None:
            # With no context: a task holds no document's lock, whichever one its caller held.
            task = asyncio.get_running_loop().create_task(guarded(), context=Context())
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

        self.on_loop(launch)

    def _fail(self, message: str, status: Callable[[Status], Any]) -> None:
        status(Status.FAILED)
        self._failed(message)

    def start(
        self,
        name: Any,
        work: Iterator[Item],
        show: Callable[[Item], Any],
        status: Callable[[Status], Any] = lambda _: None,
    ) -> None:
        """Take each item of `work` in a thread, and `show` it on the event loop.

        `status` is called when the first item is late, when an item is ready, and on a failure.
        """

        def arrive(item: Item) -> None:
            status(Status.READY)
            show(item)

        self.cancel(name)
        waits = not self.has_loop or (self._waits and name in self.awaited)
        deadline = time.monotonic() + (float("inf") if waits else self._inline_seconds)
        try:
            while time.monotonic() < deadline:
                if (item := next(work, _END)) is _END:
                    return
                arrive(item)
        except Exception as error:
            self._fail(explain(error), status)
            return

        async def body(cancelled: Event) -> None:
            working_at, start_by = (
                time.monotonic() + wait for wait in (_SHOW_WORKING_AFTER, _RUN_PRIORITY)
            )
            while name != RUN and self.is_running(RUN) and time.monotonic() < start_by:
                await asyncio.sleep(0.005)
            context, loop = Context(), asyncio.get_running_loop()
            context.run(cancellation_check.set, _cancellation_check(loop, cancelled))
            wait: float | None = max(working_at - time.monotonic(), _SHOW_WORKING_AFTER / 2)
            while not cancelled.is_set():
                future = loop.run_in_executor(_POOL, context.run, _next_item, work)
                if not (await asyncio.wait([future], timeout=wait))[0]:
                    await self.apply(cancelled, partial(status, Status.WORKING))
                if (item := await future) is _END:
                    return
                wait = None
                await self.apply(cancelled, partial(arrive, item))

        self.spawn(name, body, status)


def _next_item(work: Iterator[Any]) -> Any:
    try:
        return next(work, _END)
    except Cancelled:
        return _END
