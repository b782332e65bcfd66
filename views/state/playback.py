"""A cursor on the present run: step, back, play, and run to the end."""

import asyncio
import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any

import numpy as np

from misobeam.core import Scenario
from misobeam.core.distributed import Run
from misobeam.core.network import read_only

from .frames import Cursor, Frame, RunCache
from .jobs import RUN, Jobs, Status
from .settings import MAX_ROUND

ROUNDS_AT_A_TIME = 10_000  # "To verdict" gives up after this many more
FRAME_RATE = 20
_START = Cursor(0)
_MAX_INLINE_ENTRIES = 4096  # of the channels; such a round is quicker than a thread switch
_MAX_INLINE_IF_SLOW = 40  # the same for cuts, ADMM and channel error, whose rounds cost more


def _is_quick(run: Run) -> bool:
    is_light = run.method.from_paper and not run.network.error
    return run.network.links.size <= (_MAX_INLINE_ENTRIES if is_light else _MAX_INLINE_IF_SLOW)


def _is_default_frame(frame: Frame) -> bool:
    """Whether a URL that names no round leads to this frame."""
    if frame.end is None or frame.cursor != Cursor(frame.end):
        return False
    return (frame.stop.round if frame.stop else frame.end) <= ROUNDS_AT_A_TIME


class Playback:
    """Moves through the run. It reads `speed` and `by_station`, and passes results to `publish`."""

    def __init__(self, jobs: Jobs, settings: Any, publish: Callable[..., None]) -> None:
        self._jobs, self._settings, self._publish = jobs, settings, publish
        self._cache: RunCache | None = None
        self._cursor = _START  # it runs ahead of the frame, so that quick clicks add up
        self._first_cursor: Cursor | None = None  # where the run opens; None is its end
        self._painted = asyncio.Event()
        self.frame: Frame | None = None
        self.furthest, self.playing, self.is_needed = 0, False, False
        self.always_needed = (
            False  # whether a single card or a program needs the run, whatever the tab
        )

    @property
    def cache(self) -> RunCache:
        self._cache = self._cache or RunCache(self._scenario)
        return self._cache

    @property
    def requested_round(self) -> int:
        """The round that was last asked for, which may be ahead of the one on show."""
        return self._cursor.round

    @property
    def is_seeking_verdict(self) -> bool:
        """Whether the run is needed, is still being computed, and has no verdict yet."""
        return self.is_needed and self._settings.busy and self._settings.verdict is None

    def load(self, scenario: Scenario, cursor: tuple[int, int] | None) -> None:
        """Show the new run at the cursor or its end, or go on playing from its start."""
        self._scenario, self._cache, self.furthest = scenario, None, 0
        self._first_cursor = cursor and Cursor(*cursor)
        self._jobs.cancel(RUN)
        self._publish(cursor=cursor, busy=True, verdict=None)
        # What is bound to the results always has arrays of the settings' size.
        if np.shape(self._settings.beams) != scenario.network.beam_shape:
            unknown = read_only(np.full(scenario.network.users, np.nan))
            beams = read_only(np.full(scenario.network.beam_shape, np.nan, complex))
            self._publish(sinr=unknown, distances=unknown, beams=beams)
        if self.playing and self.cache.run.can_step:
            self._prepare_play(_START, until=0)
        elif self.is_needed:
            self._open()
        else:
            self._status(Status.WORKING)

    def last_run(self) -> Frame | None:
        frame = self.frame
        return frame if frame and frame.round and not frame.provisional else None

    def set_needed(self, is_needed: bool) -> None:
        """Say whether a card shows the run. Nothing is computed while none does."""
        self.is_needed = is_needed or self.always_needed
        if self.is_needed and self._cache is None:
            self._open()
        elif not is_needed:
            self.pause()

    def keep_up_to_date(self) -> None:
        """From now on, keep the run up to date whatever the tab."""
        if not self.always_needed:
            self.always_needed = True
            with self._jobs.batch(wait=not self._jobs.is_batching()):
                self.set_needed(True)

    def _status(self, status: Status) -> None:
        failed = {"busy": False, "verdict": None} if status is Status.FAILED else {}
        self._publish(status=status, **failed)
        if failed:
            self.pause()

    def _show(self, frame: Frame) -> None:
        self.furthest, self.frame = max(self.furthest, frame.round), frame
        results = {
            "frame": frame,
            "status": Status.READY,
            "busy": frame.provisional,
            "round": frame.round,
            "sinr": read_only(frame.sinr),
            "distances": read_only(frame.trace.distances[-1]),
            "beams": frame.beams,
            "verdict": frame.solution.verdict
            if frame.has_verdict or not frame.provisional
            else None,
        }
        if not frame.provisional:
            results["cursor"] = None if _is_default_frame(frame) else frame.cursor
        self._publish(**results)

    def _show_and_follow(self, frame: Frame) -> None:
        self._cursor = frame.cursor
        self._show(frame)

    def _start(self, frames: Iterator[Frame], show: Callable[[Frame], None]) -> None:
        self._publish(busy=True)
        self._jobs.start(RUN, frames, show, self._status)

    def _run_to_end(self, max_rounds: int, cursor: Cursor | None = None) -> None:
        self._start(self.cache.to_end(min(max_rounds, MAX_ROUND), cursor), self._show_and_follow)

    def _open(self) -> None:
        self.pause()
        self._cursor = _START
        self._run_to_end(ROUNDS_AT_A_TIME, self._first_cursor)

    def _after(self, steps: int) -> Cursor:
        """The cursor so many steps on, or back if negative. A step is a round, or one station."""
        number, turn = self._cursor
        if self._settings.by_station and self.cache.run.method.cyclic:
            users = self._scenario.network.users
            return Cursor(*divmod(number * users + turn + steps, users))
        return Cursor(number + steps + (steps < 0 and turn > 0))

    def _is_quick_to_show(self, cursor: Cursor) -> bool:
        """Whether its frame is so quick to make that a thread would only delay it."""
        run = self.cache.run
        is_near = self.frame is not None and 0 <= cursor.round - self.frame.round <= 1
        is_idle = not self._jobs.is_running(RUN)
        return is_near and is_idle and cursor.round <= run.length + 1 and _is_quick(run)

    def _go_to(self, cursor: Cursor) -> None:
        last = Cursor(MAX_ROUND) if self.cache.run.can_step else _START
        self._cursor = cursor = min(max(cursor, _START), last)
        if self._is_quick_to_show(cursor):
            self._show(self.cache.frame(cursor))
        else:
            self._publish(cursor=cursor)  # so that a reload on the way ends there too
            self._start(self.cache.to_cursor(cursor), self._show)

    def seek(self, number: int) -> None:
        self.pause()
        self._go_to(Cursor(number))

    def reset(self) -> None:
        self.seek(0)

    def step(self) -> None:
        self.pause()
        self._go_to(self._after(+1))

    def back(self) -> None:
        self.pause()
        self._go_to(self._after(-1))

    def finish(self) -> None:
        self.pause()
        self._run_to_end(self.cache.run.length + ROUNDS_AT_A_TIME)

    def pause(self) -> None:
        if self.playing:
            self._jobs.cancel("play")
            if self._jobs.cancel(RUN) and self.frame and self.frame.scenario is self._scenario:
                self._show_and_follow(replace(self.frame, provisional=False))
            self.playing = False
            self._publish(playing=False)

    def _prepare_play(self, start: Cursor, until: int) -> None:
        """Compute all that will be played, up to `until` or else the end, and then show `start`."""
        self.cache.play_until = until
        self._run_to_end(max(self.cache.end or 0, start.round + ROUNDS_AT_A_TIME), start)

    def _range_to_play(self) -> tuple[Cursor, int]:
        """Where Play starts, and the round at which it stops; 0 stands for the end of the run."""
        end, here = self.cache.end, self._cursor
        if end is None or here < Cursor(end):
            return here, 0
        if here == Cursor(end):
            return _START, 0
        if here.round < self.cache.play_until:
            return here, self.cache.play_until
        return here, min(max(4 * here.round, 100), MAX_ROUND)

    def play(self, until: int | None = None) -> None:
        """Play to the end of the run, or replay it if the cursor is there already.

        From beyond the end, it plays on to four times the present round. With `until`, play from
        the start to that round, or to the end if it is 0.
        """
        if self.playing or not self._jobs.has_loop or not self.cache.run.can_step:
            return
        self.playing = True
        self._publish(playing=True)
        self._prepare_play(*(self._range_to_play() if until is None else (_START, until)))
        self._jobs.spawn("play", self._play)

    def toggle(self) -> None:
        self.pause() if self.playing else self.play()

    def painted(self) -> None:
        self._painted.set()

    def _advance(self, steps: int) -> None:
        if self._jobs.is_running(RUN):
            self._painted.set()
            return
        last = Cursor(self.cache.play_until or self.cache.end or 0)
        ahead = min(self._after(steps), last)
        if ahead == last:
            self.pause()
        self._go_to(ahead)

    async def _play(self, cancelled: Event) -> None:
        """Each frame waits until the browser has painted the last, so no backlog can build up."""
        due = time.monotonic()
        while not cancelled.is_set():
            steps = math.ceil(self._settings.speed / FRAME_RATE)
            due = max(due + steps / self._settings.speed, time.monotonic())
            await asyncio.sleep(due - time.monotonic())
            self._painted.clear()
            await self._jobs.apply(cancelled, partial(self._advance, steps))
            with suppress(TimeoutError):
                await asyncio.wait_for(self._painted.wait(), 0.5)
