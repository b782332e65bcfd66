"""A cursor on the present run: step, back, play and run to the verdict."""

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from threading import Event, Lock
from typing import Any

import numpy as np

from misobeam.core import Scenario, Solution, Verdict, solve
from misobeam.core.distributed import Round, Run, Stop, Trace
from misobeam.core.network import Complexes, Reals, frozen

from . import shared
from .jobs import RUN, Jobs, Status, throttled
from .settings import MAX_ROUND

ROUNDS_AT_A_TIME = 10_000  # "To verdict" gives up after this many more
FRAME_RATE = 20
_RECENT = 16
_SMALL = 4096  # channel entries; a round of such a network is quicker than a thread switch
_SMALL_IF_SOLVED = 40  # the same, where a round calls a solver or meets channel error


@dataclass(frozen=True, eq=False)
class Frame:
    """The run after `round` whole rounds and `turn` more stations."""

    scenario: Scenario
    exact: Solution
    solution: Solution
    trace: Trace
    turn: int
    beams: Complexes
    latest: Round | None  # the round that holds the last move
    paper_stop: Stop | None
    end: int  # the round of the verdict, or of giving up; 0 while neither is known
    traffic: tuple[int, int, int]  # messages so far, the real numbers in them, and those lost
    recent: tuple[Round, ...]  # the last few, for a method whose rounds are not projections
    outlook: Trace  # as far as the run will be shown, so that axes can hold still
    searching: bool = False  # a frame on the way to the one that was asked for

    @property
    def round(self) -> int:
        return self.solution.rounds

    @property
    def sinr_path(self) -> tuple[Reals, Reals]:
        """Round numbers and the SINRs there, with a fraction for a round under way."""
        rounds, sinr, network = (
            self.trace.rounds.astype(float),
            self.trace.sinr,
            self.scenario.network,
        )
        if not self.turn:
            return rounds, sinr
        now = self.round + self.turn / network.users
        return np.append(rounds, now), np.vstack((sinr, network.sinr(self.beams)))


def _is_quick(run: Run) -> bool:
    is_light = run.method.from_paper and not run.network.error
    return run.network.links.size <= (_SMALL if is_light else _SMALL_IF_SOLVED)


class Film:
    """One scenario's run. The lock keeps a cancelled thread from stepping beside its successor."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.lock, self.end = scenario, Lock(), 0
        self.horizon = 0  # the round at which Play stops, if that is past the verdict
        self._outlook: Trace | None = None
        run, self.exact = shared.results(scenario).get("run", (None, None))
        self.run: Run = run.copy() if run else scenario.run()

    def frame(self, number: int, turn: int = 0) -> Frame:
        scenario, run = self.scenario, self.run
        with self.lock:
            self.exact = self.exact or solve(scenario.network, scenario.targets)
            latest = run.round(number + bool(turn)) if number or turn else None
            solution = run.solution(scenario.rule, number)
            ahead = max(number + bool(turn), min(max(self.end, self.horizon), run.length))
            assert solution.trace is not None
            if self._outlook is None or self._outlook.rounds[-1] != ahead:
                self._outlook = solution.trace if ahead == number else run.trace(ahead)
            outlook = self._outlook
            traffic, first = run.sent_by(number, turn), max(number - _RECENT, 0) + 1
            recent = (
                () if run.method.projects_beams else tuple(map(run.round, range(first, number + 1)))
            )
            if stop := run.stops.get(scenario.rule):
                self.end = stop.round
        beams = latest.projections[turn - 1] if latest and turn else solution.beams
        paper = run.stops.get("paper")
        return Frame(
            scenario,
            self.exact,
            solution,
            solution.trace,
            turn,
            beams,
            latest,
            paper,
            self.end,
            traffic,
            recent,
            outlook,
        )

    def _extend(self, limit: int, *rules: str) -> Iterator[int]:
        rounds = self.run.until(limit, *rules)
        while True:
            with self.lock:
                reached = next(rounds, None)
            if reached is None:
                return
            yield reached

    def to_round(self, number: int, turn: int = 0) -> Iterator[Frame]:
        for reached in throttled(self._extend(number), 0.1):
            if reached < number:
                yield replace(self.frame(reached), searching=True)
        yield self.frame(number, turn)

    def to_verdict(self, limit: int, cursor: tuple[int, int] | None = None) -> Iterator[Frame]:
        """It looks ahead to the paper's rule too, so that the page can mark where that stops.

        With a `cursor`, it then shows that round and turn.
        """
        rule, stops, is_fresh = self.scenario.rule, self.run.stops, self.run.length == 0
        self.end = 0
        for reached in throttled(self._extend(limit, rule, *{"paper"} & {*self.run.rules}), 0.1):
            if rule not in stops and reached < limit:
                yield replace(self.frame(reached), searching=True)
        self.end = stops[rule].round if rule in stops else limit
        deque(self._extend(self.horizon if self.run.can_step else 0), maxlen=0)
        last = self.frame(self.end)
        if is_fresh:
            with self.lock:
                shared.results(self.scenario).setdefault("run", (self.run.copy(), self.exact))
        yield from self.to_round(*cursor) if cursor and self.run.can_step else [last]


class Playback:
    """It reads `speed` and `by_station` from the settings, and hands its results to `publish`."""

    def __init__(self, jobs: Jobs, settings: Any, publish: Callable[..., None]) -> None:
        self._jobs, self._settings, self._publish = jobs, settings, publish
        self._film: Film | None = None
        self._cursor = 0  # in stations; it runs ahead of the frame, so that quick clicks add up
        self._opening: tuple[int, int] | None = None
        self._painted = asyncio.Event()
        self.frame: Frame | None = None
        self.furthest, self.playing, self.awake = 0, False, False
        self.embedded = False  # single cards, and a program, watch the run whatever the tab

    @property
    def film(self) -> Film:
        self._film = self._film or Film(self._scenario)
        return self._film

    @property
    def _users(self) -> int:
        return self._scenario.network.users

    @property
    def _stride(self) -> int:
        return 1 if self._settings.by_station and self.film.run.method.cyclic else self._users

    def load(self, scenario: Scenario, cursor: tuple[int, int] | None) -> None:
        """Show the new run at the cursor or its verdict, or go on playing from its start."""
        self._scenario, self._film, self.furthest, self._opening = scenario, None, 0, cursor
        self._jobs.cancel(RUN)
        self._publish(cursor=cursor, busy=True, verdict=None)
        if self.frame is None:  # so that what is bound to the results has arrays from the start
            unknown = frozen(np.full(scenario.network.users, np.nan))
            beams = frozen(np.full(scenario.network.beam_shape, np.nan, complex))
            self._publish(sinr=unknown, distances=unknown, beams=beams)
        if self.playing and self.film.run.can_step:
            self._look_ahead(0, (0, 0))
        elif self.awake:
            self._open()
        else:
            self._status(Status.WORKING)

    def last_run(self) -> Frame | None:
        frame = self.frame
        return frame if frame and frame.round and not frame.searching else None

    def wake(self, awake: bool) -> None:
        """Nothing is computed while no card shows the run."""
        self.awake = awake or self.embedded
        if self.awake and self._film is None:
            self._open()
        elif not awake:
            self.pause()

    def watch(self) -> None:
        """From now on, keep the run up to date whatever the tab."""
        if not self.embedded:
            self.embedded = True
            with self._jobs.together(patient=not self._jobs.is_holding()):
                self.wake(True)

    def _status(self, status: Status) -> None:
        failed = {"busy": False, "verdict": None} if status is Status.FAILED else {}
        self._publish(status=status, **failed)
        if failed:
            self.pause()

    def _show(self, frame: Frame) -> None:
        self.furthest, self.frame = max(self.furthest, frame.round), frame
        at = frame.round, frame.turn
        opens_there = at == (frame.end, 0) and frame.end <= ROUNDS_AT_A_TIME
        is_known = frame.end or frame.solution.verdict is not Verdict.UNDECIDED
        self._publish(
            frame=frame,
            status=Status.READY,
            busy=frame.searching,
            round=frame.round,
            sinr=frozen(frame.sinr_path[1][-1]),
            distances=frozen(frame.trace.distances[-1]),
            beams=frame.beams,
            verdict=None if frame.searching else frame.solution.verdict,
            **({} if frame.searching else {"cursor": None if opens_there and is_known else at}),
        )

    def _run(self, frames: Iterator[Frame], follows: bool) -> None:
        def show(frame: Frame) -> None:
            if follows:
                self._cursor = frame.round * self._users + frame.turn
            self._show(frame)

        self._publish(busy=True)
        self._jobs.start(RUN, frames, show, self._status)

    def _open(self) -> None:
        self.pause()
        self._cursor = 0
        self._run(self.film.to_verdict(ROUNDS_AT_A_TIME, self._opening), follows=True)

    def _seek(self, cursor: int) -> None:
        film = self.film
        self._cursor = min(max(cursor, 0), MAX_ROUND * self._users) if film.run.can_step else 0
        number, turn = divmod(self._cursor, self._users)
        next_door = (
            self.frame and 0 <= number - self.frame.round <= 1 and number <= film.run.length + 1
        )
        if next_door and _is_quick(film.run) and not self._jobs.is_running(RUN):
            self._show(film.frame(number, turn))
        else:
            self._publish(cursor=(number, turn))  # so that a reload on the way ends there too
            self._run(film.to_round(number, turn), follows=False)

    def seek(self, number: int) -> None:
        self.pause()
        self._seek(number * self._users)

    def reset(self) -> None:
        self.seek(0)

    def step(self) -> None:
        self.pause()
        self._seek((self._cursor // self._stride + 1) * self._stride)

    def back(self) -> None:
        self.pause()
        self._seek((self._cursor - 1) // self._stride * self._stride)

    def finish(self) -> None:
        self.pause()
        limit = min(self.film.run.length + ROUNDS_AT_A_TIME, MAX_ROUND)
        self._run(self.film.to_verdict(limit), follows=True)

    def pause(self) -> None:
        if self.playing:
            self._jobs.cancel("play")
            if self._jobs.cancel(RUN) and self.frame and self.frame.scenario is self._scenario:
                self._cursor = self.frame.round * self._users + self.frame.turn
                self._show(replace(self.frame, searching=False))
            self.playing = False
            self._publish(playing=False)

    def _look_ahead(self, horizon: int, cursor: tuple[int, int]) -> None:
        """Compute all that will be played, and then show the cursor."""
        self.film.horizon = horizon
        limit = max(self.film.end, min(cursor[0] + ROUNDS_AT_A_TIME, MAX_ROUND))
        self._run(self.film.to_verdict(limit, cursor), follows=True)

    def play(self, until: int | None = None) -> None:
        """To the verdict; from the verdict, again; from beyond it, four times as far.

        With `until`, from the start to that round, or to the verdict if it is 0.
        """
        if self.playing or not self._jobs.has_loop or not self.film.run.can_step:
            return
        end, (number, turn) = self.film.end, divmod(self._cursor, self._users)
        self.playing = True
        self._publish(playing=True)
        if until is not None or not end or (number, turn) == (end, 0):
            self._look_ahead(until or 0, (0, 0) if end or until is not None else (number, turn))
        elif number < max(end, self.film.horizon):
            self._look_ahead(self.film.horizon * (number > end), (number, turn))
        else:
            self._look_ahead(min(max(4 * number, 100), MAX_ROUND), (number, turn))
        self._jobs.spawn("play", self._play)

    def toggle(self) -> None:
        self.pause() if self.playing else self.play()

    def painted(self) -> None:
        self._painted.set()

    def _advance(self, steps: int) -> None:
        if self._jobs.is_running(RUN):
            self._painted.set()
            return
        last = (self.film.horizon or self.film.end) * self._users
        ahead = min(self._cursor + steps * self._stride, last)
        if ahead == last:
            self.pause()
        self._seek(ahead)

    async def _play(self, signal: Event) -> None:
        """Each frame waits until the browser has painted the last, so no backlog can build up."""
        due = time.monotonic()
        while not signal.is_set():
            steps = math.ceil(self._settings.speed / FRAME_RATE)
            due = max(due + steps / self._settings.speed, time.monotonic())
            await asyncio.sleep(due - time.monotonic())
            self._painted.clear()
            await self._jobs.apply(signal, partial(self._advance, steps))
            with suppress(TimeoutError):
                await asyncio.wait_for(self._painted.wait(), 0.5)
