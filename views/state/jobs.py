"""Long work in worker threads, shown on the event loop, and cancelled when it goes stale."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import Context
from functools import partial
from threading import Event
from typing import Any, TypeVar

import panel as pn
from panel.io.state import set_curdoc

from misobeam.core import SolverError
from misobeam.core.network import Cancelled, supervisor

Item = TypeVar("Item")
# More threads than cores, so that a few long jobs cannot make a class's short ones queue.
_POOL = ThreadPoolExecutor(48, "misobeam")
_END: Any = object()
RUN = "run"  # the job that finds the verdict
_RUN_FIRST = 0.15  # seconds for which other jobs wait for it, rather than slow it down
_TIME_SLICE = 0.003  # seconds of work between turns of the event loop
_LONGEST_WAIT = 0.05  # the loop may itself be waiting for a lock that the worker holds


def throttled(items: Iterable[Item], seconds: float = 0.2) -> Iterator[Item]:
    """An item at most every `seconds`, and always the last."""
    due, held = time.monotonic() + seconds, _END
    for held in items:
        if time.monotonic() >= due:
            yield held
            due, held = time.monotonic() + seconds, _END
    if held is not _END:
        yield held


def once(compute: Callable[[], Item]) -> Iterator[Item]:
    yield compute()


def _giving_way(loop: asyncio.AbstractEventLoop, cancelled: Event) -> Callable[[], None]:
    """A worker's supervisor. Threads share one interpreter, so clicks are answered first."""
    due = time.monotonic() + _TIME_SLICE

    def supervise() -> None:
        nonlocal due
        if cancelled.is_set() or loop.is_closed():
            raise Cancelled
        if time.monotonic() > due:
            caught_up = Event()
            loop.call_soon_threadsafe(caught_up.set)
            caught_up.wait(_LONGEST_WAIT)
            due = time.monotonic() + _TIME_SLICE

    return supervise


class Jobs:
    """One visitor's jobs, by name. Starting a job cancels the one of the same name.

    Where there is no event loop, as in a plain script, a job runs to its end at once.
    """

    def __init__(self, failed: Callable[[str], None]) -> None:
        document = pn.state.curdoc
        self._document = document if document and document.session_context else None
        self._failed = failed
        self._page_loaded = Event()
        pn.state.onload(self._page_loaded.set) if self._document else self._page_loaded.set()
        self._running: dict[Any, Event] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self.views: list[Any] = []  # in a notebook, changes to these are pushed by hand
        self.head_start = 0.0  # seconds that a new job may run in the caller's thread

    @property
    def has_loop(self) -> bool:
        try:
            return bool(self._document or asyncio.get_running_loop())
        except RuntimeError:
            return False

    @contextmanager
    def together(self) -> Iterator[None]:
        """Send the changes made inside as one message."""
        if self._document:
            with set_curdoc(self._document), pn.io.hold(self._document):
                yield
        else:
            yield
            pn.io.push_notebook(*self.views)

    def is_running(self, name: Any) -> bool:
        return name in self._running

    def cancel(self, name: Any) -> bool:
        if signal := self._running.pop(name, None):
            signal.set()
        return signal is not None

    def cancel_all(self) -> None:
        for name in list(self._running):
            self.cancel(name)

    def _on_loop(self, call: Callable[[], None]) -> None:
        """Call it on the event loop, under the document's lock if there is one."""

        async def soon() -> None:  # Bokeh 3.10 would run a plain function in a thread
            call()

        if self._document:
            self._document.add_next_tick_callback(soon)  # type: ignore[arg-type]
        else:
            call()

    async def apply(self, signal: Event, change: Callable[[], Any]) -> None:
        """Make a change to the page, under the document's lock, unless the job was cancelled."""
        # A change made while the browser is still drawing the first page would never reach it.
        while not self._page_loaded.is_set() and not signal.is_set():
            await asyncio.sleep(0.02)
        done = asyncio.get_running_loop().create_future()

        def locked() -> None:
            try:
                if not signal.is_set():
                    with self.together():
                        change()
                done.set_result(None)
            except Exception as error:
                done.set_exception(error)

        if not signal.is_set():
            self._on_loop(locked)
        while not done.done() and not signal.is_set():  # a closed page never runs its callbacks
            await asyncio.wait([done], timeout=1)
        if done.done():
            done.result()

    def spawn(self, name: Any, body: Callable[[Event], Awaitable[None]]) -> None:
        """Run a coroutine on the event loop. It should end once its event is set."""
        self.cancel(name)
        signal = self._running[name] = Event()

        async def guarded() -> None:
            try:
                await body(signal)
            except Cancelled:
                pass
            except Exception as error:
                message = self._explain(error)
                await self.apply(signal, lambda: self._failed(message))
            finally:
                if self._running.get(name) is signal:
                    del self._running[name]

        def launch() -> None:
            self._tasks.add(task := asyncio.ensure_future(guarded()))
            task.add_done_callback(self._tasks.discard)

        self._on_loop(launch)

    @staticmethod
    def _explain(error: Exception) -> str:
        if isinstance(error, ValueError | SolverError):
            return str(error)
        logging.getLogger("misobeam").error("A job failed", exc_info=error)
        return f"That could not be computed ({type(error).__name__}: {error})."

    def start(self, name: Any, work: Iterator[Item], show: Callable[[Item], Any]) -> None:
        """Take each item of `work` in a thread, and `show` it on the event loop."""
        self.cancel(name)
        deadline = time.monotonic() + (self.head_start if self.has_loop else float("inf"))
        try:
            while time.monotonic() < deadline:
                if (item := next(work, _END)) is _END:
                    return
                show(item)
        except (ValueError, SolverError) as error:
            self._failed(str(error))
            return

        async def body(signal: Event) -> None:
            patience = time.monotonic() + _RUN_FIRST
            while name != RUN and self.is_running(RUN) and time.monotonic() < patience:
                await asyncio.sleep(0.005)
            context, loop = Context(), asyncio.get_running_loop()
            context.run(supervisor.set, _giving_way(loop, signal))
            while not signal.is_set():
                item = await loop.run_in_executor(_POOL, context.run, lambda: next(work, _END))
                if item is _END:
                    return
                await self.apply(signal, partial(show, item))

        self.spawn(name, body)
