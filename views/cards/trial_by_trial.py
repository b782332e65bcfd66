"""Bisection, trial by trial, with the boundary hidden until it has been found."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import param

from misobeam.core import Scenario
from misobeam.core.network import Reals, rate_of
from misobeam.core.region import RegionSection, Trial

from ..lessons import lessons
from ..parts.card import Card, while_shown
from ..parts.plot_card import Chart
from ..pictures import rates
from ..pictures.drawing import Axis, Drawing, Label, Line, Mark, round_up, xy
from ..pictures.rates import ONE_USER
from ..state.jobs import throttled
from ..state.region import OVERLAY_DIVISIONS, bisection_settings
from ..state.session import State

_NUMBERED = 2  # later trials lie too close together


class BisectionResult(NamedTuple):
    profile: Reals
    limits: Reals
    trials: list[Trial]
    boundary: Reals
    other_points: Reals


def _search(scenario: Scenario, direction: Reals, many: bool) -> Iterator[BisectionResult]:
    section, search = (
        RegionSection(scenario.network, scenario.targets, (0, 1)),
        bisection_settings(scenario),
    )
    profile, limits = section.profile(direction), rate_of(scenario.network.alone[:2])
    *_, outline = section.outline()
    trials = list(section.trials(profile[None], search))
    yield (found := BisectionResult(profile, limits, trials, outline.rates, np.empty((0, 2))))
    if many:
        for estimate in throttled(section.estimates(OVERLAY_DIVISIONS[2], search), 0.15):
            yield found._replace(other_points=estimate.rates)


class TrialByTrial(Card):
    """The lesson's step says how many trials to show, and whether on many rays."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._direction, self._key = np.ones(2), tuple[Any, ...]()
        self._found: BisectionResult | None = None
        self.chart = Chart(self, "trials", "Trials along one ray", clicked=self._click)
        self.view = self.chart.view
        self._refresh()

    def _click(self, *point: float) -> None:
        self._direction = np.array(point)
        self._refresh()

    @param.depends("state.scenario", "state.step", "state.theme", watch=True)
    @while_shown
    def _refresh(self) -> None:
        scenario, lesson = self.state.scenario, lessons().get(self.state.lesson)
        self._step = lesson.step(self.state.step) if lesson else None
        many = bool(self._step and self._step.many_rays)
        if scenario.network.users < 2:
            self.chart.draw(ONE_USER)
        elif self._key != (key := (scenario, *self._direction, many)):
            self._key, direction = key, self._direction
            self.compute(lambda: _search(scenario, direction, many), self._draw)
        elif self._found:
            self._draw(self._found)

    def _draw(self, found: BisectionResult) -> None:
        self._found = found
        trials = found.trials[: self._step.trials if self._step else None]
        with np.errstate(divide="ignore"):
            limit = float(np.min(found.limits / found.profile))
        x, y = (Axis(rates.rate_label(i), 0, round_up(1.05 * found.limits[i])) for i in (0, 1))
        marks: list[Mark] = [*rates.bracket(found.profile, None, limit, trials)]
        for number, trial in enumerate(trials[:_NUMBERED], 1):
            across, up = trial.sum_rate * found.profile
            marks.append(Label(across, up, f"   trial {number}", "muted", "left", "top"))
        if len(found.other_points):
            marks.append(rates.dots(found.other_points, "accent", "other rays' ends", size=7))
        if trials and trials[-1].last:
            marks.insert(0, Line(*xy(found.boundary), "ink", "exact boundary", True))
        low, high = (trials[-1].lower, trials[-1].upper) if trials else (0, limit)
        note = f"The best sum rate here lies from {low:.2f} to {high:.2f}. Click for another ray."
        self.chart.draw(Drawing("Trials along one ray", x, y, marks, note))
