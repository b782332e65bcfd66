"""A cursor on the present run: step, back, play and run to the verdict."""

import asyncio
import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from threading import Event, Lock

import numpy as np
import param

from misobeam.core import Scenario, Solution, Verdict, solve
from misobeam.core.distributed import Round, Run, Stop, Trace
from misobeam.core.network import Complexes, Reals

from .jobs import RUN, Jobs, throttled

ROUNDS_AT_A_TIME = 10_000  # "To verdict" gives up after this many more
MAX_ROUND = 1_000_000
FRAME_RATE = 20
_SMALL = 4096  # channel entries; a round of such a network is quicker than a thread switch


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
    traffic: tuple[int, int]  # messages so far, and the real numbers in them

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


class Film:
    """One scenario's run. The lock keeps a cancelled thread from stepping beside its successor."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.lock, self.end = scenario, Lock(), 0
        self.run: Run = scenario.run()
        self.exact: Solution | None = None

    def frame(self, number: int, turn: int = 0) -> Frame:
        scenario, run = self.scenario, self.run
        with self.lock:
            self.exact = self.exact or solve(scenario.network, scenario.targets)
            latest = run.round(number + bool(turn)) if number or turn else None
            solution = run.solution(scenario.rule, number)
            if stop := run.stops.get(scenario.rule):
                self.end = stop.round
        beams = latest.projections[turn - 1] if latest and turn else solution.beams
        assert solution.trace is not None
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
            run.traffic(number, turn),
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
                yield self.frame(reached)
        yield self.frame(number, turn)

    def to_verdict(self) -> Iterator[Frame]:
        """It looks ahead to the paper's rule too, so that the page can mark where that stops."""
        rule, stops, limit = self.scenario.rule, self.run.stops, self.run.length + ROUNDS_AT_A_TIME
        self.end = 0
        for reached in throttled(self._extend(limit, rule, "paper"), 0.1):
            if rule not in stops and reached < limit:
                yield self.frame(reached)
        self.end = stops[rule].round if rule in stops else limit
        yield self.frame(self.end)


class Playback(param.Parameterized):
    frame = param.Parameter(doc="The Frame on show; None until the first is ready.")
    playing = param.Boolean()
    speed = param.Number(15, bounds=(0.1, None), doc="Steps a second.")
    by_station = param.Boolean(doc="Whether a step of CPB is one station rather than one round.")

    def __init__(self, jobs: Jobs, scenario: Scenario) -> None:
        super().__init__()
        self._jobs, self._scenario = jobs, scenario
        self._film: Film | None = None
        self._cursor = 0  # in stations; it runs ahead of the frame, so that quick clicks add up
        self._painted = asyncio.Event()
        self.furthest = 0
        self.awake = False
        self.embedded = False  # single cards in a notebook show the run whatever the tab

    @property
    def film(self) -> Film:
        self._film = self._film or Film(self._scenario)
        return self._film

    @property
    def _users(self) -> int:
        return self._scenario.network.users

    @property
    def _stride(self) -> int:
        return 1 if self.by_station and self.film.run.method.cyclic else self._users

    def load(self, scenario: Scenario) -> None:
        """Show the new run's verdict, or, when playing, play it from the start."""
        self._scenario, self._film, self.furthest = scenario, None, 0
        self._jobs.cancel(RUN)
        if self.playing and self.film.run.can_step:
            self._seek(0)
        elif self.awake:
            self.finish()

    def wake(self, awake: bool) -> None:
        """Nothing is computed while no card shows the run."""
        self.awake = awake = awake or self.embedded
        if awake and self._film is None:
            self.finish()
        elif not awake:
            self.pause()

    def _show(self, frame: Frame) -> None:
        self.furthest = max(self.furthest, frame.round)
        self.frame = frame

    def _seek(self, cursor: int) -> None:
        film = self.film
        self._cursor = min(max(cursor, 0), MAX_ROUND * self._users) if film.run.can_step else 0
        number, turn = divmod(self._cursor, self._users)
        next_door = (
            self.frame and 0 <= number - self.frame.round <= 1 and number <= film.run.length + 1
        )
        if (
            next_door
            and film.run.network.channels.size <= _SMALL
            and not self._jobs.is_running(RUN)
        ):
            self._show(film.frame(number, turn))
        else:
            self._jobs.start(RUN, film.to_round(number, turn), self._show)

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
        def show(frame: Frame) -> None:
            self._cursor = frame.round * self._users
            self._show(frame)

        self.pause()
        self._cursor = 0 if self._film is None else self._cursor
        self._jobs.start(RUN, self.film.to_verdict(), show)

    def pause(self) -> None:
        if self.playing:
            self._jobs.cancel("play")
            if self._jobs.cancel(RUN) and self.frame and self.frame.scenario is self._scenario:
                self._cursor = self.frame.round * self._users + self.frame.turn
            self.playing = False

    def play(self) -> None:
        """From the verdict, replay. Play stops only where the targets are first met."""
        if self.playing or not self._jobs.has_loop or not self.film.run.can_step:
            return
        self._jobs.cancel(RUN)
        self.playing = True
        self._seek(0 if self._cursor == self._verdict_cursor() else self._cursor)
        self._jobs.spawn("play", self._play)

    def toggle(self) -> None:
        self.pause() if self.playing else self.play()

    def painted(self) -> None:
        self._painted.set()

    def _verdict_cursor(self) -> float:
        stop = self.film.run.stops.get(self._scenario.rule)
        return stop.round * self._users if stop else math.inf

    def _advance(self, steps: int) -> None:
        if self._jobs.is_running(RUN):
            self._painted.set()
            return
        stop = self.film.run.stops.get(self._scenario.rule)
        verdict = self._verdict_cursor() if stop and stop.verdict is Verdict.FEASIBLE else math.inf
        ahead = self._cursor + steps * self._stride
        if self._cursor < verdict <= ahead or ahead > MAX_ROUND * self._users:
            self.pause()
            ahead = int(min(ahead, verdict)) if self._cursor < verdict else ahead
        self._seek(ahead)

    async def _play(self, signal: Event) -> None:
        """Each frame waits until the browser has painted the last, so no backlog can build up."""
        due = time.monotonic()
        while not signal.is_set():
            steps = math.ceil(self.speed / FRAME_RATE)
            due = max(due + steps / self.speed, time.monotonic())
            await asyncio.sleep(due - time.monotonic())
            self._painted.clear()
            await self._jobs.apply(signal, partial(self._advance, steps))
            with suppress(TimeoutError):
                await asyncio.wait_for(self._painted.wait(), 0.5)
