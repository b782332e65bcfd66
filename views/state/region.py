"""What the rate region tab has computed, and the bisection that is being stepped."""

import asyncio
from collections.abc import Iterator
from threading import Event
from typing import Any, NamedTuple

import param

from misobeam.core import Scenario, baselines, solve
from misobeam.core.distributed import METHODS, RULES
from misobeam.core.network import Reals
from misobeam.core.region import (
    OBJECTIVES,
    BisectionSettings,
    BoundaryEstimate,
    RegionSection,
    Trial,
    improving_points,
)

from .jobs import Status, once, throttled
from .session import State

BRACKET_WIDTH = 0.02  # bit/s/Hz: finer than the plot shows
ROUNDS_PER_TRIAL = 3000
SECONDS_PER_OPTIMUM = 5.0
SECONDS_PER_TRIAL = 0.7
OVERLAY_DIVISIONS = {2: 24, 3: 7}  # by the number of axes


class Overlay(NamedTuple):
    label: str
    estimate: BoundaryEstimate


def bisection_settings(scenario: Scenario) -> BisectionSettings:
    method = METHODS[scenario.method]
    return BisectionSettings(
        method, scenario.rule, BRACKET_WIDTH, ROUNDS_PER_TRIAL, scenario.thresholds
    )


class Region(param.Parameterized):
    """Each result is computed afresh only when something that it depends on has changed."""

    as_surface = param.Boolean(True, doc="For three users: the surface, rather than a slice.")
    outline = param.Parameter(doc="A Slice or a Mesh.")
    inside = param.Parameter(doc="The exact verdict on the targets.")
    baselines = param.Dict({})
    optima = param.Dict({})
    shares = param.Tuple((0.5, 0.5, 0.5), doc="The rate profile, before it is scaled to sum to 1.")
    point = param.Parameter(
        doc="Where the profile's ray leaves the region, and its single-user bound."
    )
    trials = param.List([])
    marked = param.Parameter(
        frozenset({"sum-rate", "mrt"}), doc="The best points and baselines that have a marker."
    )
    playing = param.Boolean()
    overlay = param.Parameter()
    busy = param.Dict({}, doc="For each running job, what it is doing and how far it has come.")

    failed = param.Parameter(frozenset(), doc="The names of the jobs whose last try failed.")

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._keys = state, dict[str, Any]()
        self._trials: Iterator[Trial] = iter(())

    @property
    def section(self) -> RegionSection:
        scenario = self._state.scenario
        whole = self.as_surface and scenario.network.users == 3
        return RegionSection(
            scenario.network, scenario.targets, (0, 1, 2) if whole else self._state.pair
        )

    @property
    def profile(self) -> Reals:
        return self.section.profile(self.shares)

    def set_profile(self, rates: Reals) -> None:
        """Point the profile at these rates."""
        if max(rates) > 0:
            profile = self.section.profile(rates).tolist()
            self.shares = (*profile, *self.shares[len(profile) :])

    def _changed(self, name: str, *key: Any) -> bool:
        old, self._keys[name] = self._keys.get(name), key
        return old != key

    def _run(self, name: str, label: str, work: Iterator[tuple[dict[str, Any], float]]) -> None:
        """`work` yields new parameter values, and the fraction done."""

        def show(item: tuple[dict[str, Any], float]) -> None:
            values, done = item
            others = {key: job for key, job in self.busy.items() if key != name}
            self.param.update(
                **values, busy={**others, name: (label, done)} if done < 1 else others
            )

        def status(now: Status) -> None:
            if now is Status.FAILED:
                self.pause()
                self._stop(name)
                self.failed |= {name}

        self.failed -= {name}
        show(({}, 0.0))
        self._state.jobs.start((self, name), work, show, status)

    def status(self, name: str) -> Status:
        return (
            Status.FAILED
            if name in self.failed
            else Status.WORKING
            if name in self.busy
            else Status.READY
        )

    def _stop(self, name: str) -> None:
        self._state.jobs.cancel((self, name))
        self.busy = {key: job for key, job in self.busy.items() if key != name}

    def cancel(self) -> None:
        """Stop all work. What was cut short is done again at the next refresh."""
        self.pause()
        for name in list(self.busy):
            self._stop(name)
            if name == "trials":
                self.reset()
            self._keys.pop(name, None)

    def refresh(self) -> None:
        section, scenario = self.section, self._state.scenario
        network = scenario.network
        if network.users < 2:
            return
        shape = section.key
        search = scenario.method, scenario.rule, scenario.thresholds
        with param.parameterized.batch_call_watchers(self):
            if self._changed("outline", *shape):
                self._run("outline", "Boundary", _outline(section))
            if self._changed("inside", network, scenario.targets.tolist()):
                verdict = once(lambda: ({"inside": solve(network, scenario.targets).verdict}, 1.0))
                self._run("inside", "Target", verdict)
            if self._changed("point", *shape, self.shares):
                self.point = None
                self._run("point", "Chosen point", _point(section, self.profile))
            if self._changed("best points", network):
                self.param.update(baselines={}, optima={})
                self._run("best points", "Best points", _best_points(scenario))
            if self._changed("bisection", *shape, *search, self.shares):
                self.reset()
            if self._changed("overlaid", *shape, *search):
                self.clear_overlay()

    def reset(self) -> None:
        self.pause()
        self._stop("trials")
        self._trials = self.section.trials(
            self.profile[None], bisection_settings(self._state.scenario)
        )
        self.trials = []

    @property
    def finished(self) -> bool:
        return bool(self.trials and self.trials[-1].last)

    def step(self) -> None:
        if not self.finished and "trials" not in self.busy:
            trials, done = self._trials, self.trials
            self._run("trials", "Trial", once(lambda: ({"trials": [*done, next(trials)]}, 1.0)))

    def pause(self) -> None:
        self._state.jobs.cancel((self, "play"))
        self.playing = False

    def toggle(self) -> None:
        jobs = self._state.jobs

        async def play(signal: Event) -> None:
            while not signal.is_set():
                await jobs.apply(signal, lambda: self.pause() if self.finished else self.step())
                await asyncio.sleep(SECONDS_PER_TRIAL)

        if self.playing:
            self.pause()
        elif jobs.has_loop:
            if self.finished:
                self.reset()
            self.playing = True
            jobs.spawn((self, "play"), play)

    def open_trial(self, number: int) -> None:
        """Show a trial as a run of its own. Held users keep the targets that the sliders show."""
        if number < len(self.trials):
            trial = self.trials[number]
            self._state.edit(tab="run", targets=trial.targets, start=trial.start)

    def clear_overlay(self) -> None:
        self._stop("overlay")
        self.overlay = None

    def find_overlay(self) -> None:
        self._run(
            "overlay", "Bisecting", _overlay(self.section, bisection_settings(self._state.scenario))
        )


Work = Iterator[tuple[dict[str, Any], float]]


def _outline(section: RegionSection) -> Work:
    for found in section.outline():
        yield {"outline": found}, 1.0 if found.complete else 0.5


def _point(section: RegionSection, profile: Reals) -> Work:
    yield {"point": section.boundary_point(profile)}, 1.0


def _best_points(scenario: Scenario) -> Work:
    yield {"baselines": (known := baselines(scenario.network))}, 0.1
    optima: dict[str, Any] = {}
    for number, objective in enumerate(OBJECTIVES, 1):
        for best in throttled(
            improving_points(scenario.network, objective, seconds=SECONDS_PER_OPTIMUM, known=known),
            0.5,
        ):
            optima = {**optima, objective: best}
            yield {"optima": optima}, number / (len(OBJECTIVES) + 1)
    yield {}, 1.0


def _overlay(section: RegionSection, search: BisectionSettings) -> Work:
    label = f"{search.method.label}, {RULES[search.rule].label} rule"
    for found in throttled(section.estimates(OVERLAY_DIVISIONS[len(section.axes)], search), 0.3):
        yield {"overlay": Overlay(label, found)}, found.done
