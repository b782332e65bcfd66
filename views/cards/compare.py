"""Several runs side by side: a race of all methods, or one method at three levels of target."""

import asyncio
from collections.abc import Iterator
from html import escape
from threading import Event
from typing import NamedTuple

import numpy as np
import param

from misobeam.core import Scenario, Solution, Verdict, solve
from misobeam.core.distributed import METHODS, rules_for, why_no_split
from misobeam.core.network import InputError, from_db
from misobeam.core.sets import name_weak, too_weak

from ..parts.buttons import play_button
from ..parts.card import Card, while_shown
from ..parts.controls import choice, method_choice
from ..parts.plot_card import Chart
from ..pictures.comparison import ShownRun, overlaid, race, so_far
from ..pictures.drawing import Drawing
from ..pictures.targets import best_attempt_picture
from ..state.frames import best_attempt, rounds_after_verdict, run_of
from ..state.jobs import Status
from ..state.playback import ROUNDS_AT_A_TIME
from ..state.session import State
from ..state.url import check_served_size
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box

_PLAY_SECONDS, _PLAY_FRAMES = 6, 75
Entries = dict[str, Scenario | str]  # by label; a text says why one cannot run


def _every_method(scenario: Scenario, served: bool) -> Entries:
    entries: Entries = {}
    for name, method in METHODS.items():
        rule = (
            scenario.rule if scenario.rule in rules_for(method, scenario.backhaul) else "certified"
        )
        try:
            if served:
                check_served_size(scenario, {"method": name})
            entries[method.label] = scenario.edit(method=name, rule=rule)
        except InputError as error:
            entries[method.label] = f"Left out: {error}."
    return entries


def _three_targets(scenario: Scenario) -> Entries:
    entries: Entries = {}
    for factor in (0.5, 1, 2):
        targets = factor * scenario.targets
        name = (
            f"targets × {factor}"
            if np.ptp(targets)
            else f"targets {markup.table_amount(targets[0])}"
        )
        entries[name] = scenario.edit(targets=targets)
    return entries


class Results(NamedTuple):
    """The runs that have finished so far, and the exact solver's answers on the scenario."""

    runs: dict[str, ShownRun]
    exact: Solution
    best: Solution


def _results(scenario: Scenario, entries: Entries) -> Iterator[Results]:
    exact, runs = solve(scenario.network, scenario.targets), dict[str, ShownRun]()
    best = best_attempt(scenario, exact)
    for name, one in entries.items():
        if isinstance(one, Scenario):
            run = run_of(one)
            verdict_round = run.run_to_verdict(one.rule, ROUNDS_AT_A_TIME)
            end = max(rounds_after_verdict(run, one.rule), default=verdict_round)
            shown = ShownRun(run.solution(one.rule, verdict_round), run.solution(one.rule, end))
            yield Results(runs := {**runs, name: shown}, exact, best)


def _remark(text: str) -> str:
    return f'<small class="remark">{escape(text)}</small>'


class Compare(Card):
    def __init__(self, state: State, plot_only: bool = False) -> None:
        """With `plot_only`, the controls and the table are left out."""
        super().__init__(state)
        self._method, self._race = method_choice(state), choice(state, "race", buttons=True)
        choices = [choice(state, "compare", buttons=True), self._method, self._race]
        self._play = Markup(play=self._toggle)
        controls = box("line", self._play, *choices * (not plot_only))
        self.chart = Chart(self, "compare", "How each run settles", controls)
        self._fraction = 1.0  # of the x-axis that Play has crossed
        self._set_playing(False)
        self._table = Markup(classes="card scroll")
        self._found: Results | None = None
        self.view = box("stack fill", self.chart.view, *[self._table] * (not plot_only))
        self.mark(Status.WORKING)
        self._recompute()

    def mark(self, status: Status) -> None:
        super().mark(status)
        if status is not Status.READY:
            self._found, self._table.html = None, markup.paragraph(status.value, "muted")

    def _set_playing(self, playing: bool) -> None:
        self._is_playing = playing
        self._play.html = play_button(playing, "Replay the runs side by side")
        if not playing:
            self.state.jobs.cancel((self, "play"))

    def _toggle(self) -> None:
        jobs = self.state.jobs

        async def play(cancelled: Event) -> None:
            while not cancelled.is_set():
                await jobs.apply(cancelled, self._advance)
                await asyncio.sleep(_PLAY_SECONDS / _PLAY_FRAMES)

        self._set_playing(jobs.has_loop and not self._is_playing)
        if self._is_playing:
            self._fraction %= 1
            jobs.spawn((self, "play"), play)

    def _advance(self) -> None:
        self._fraction = min(self._fraction + 1 / _PLAY_FRAMES, 1.0)
        if self._fraction == 1 or not self.shown:
            self._set_playing(False)
        self._restyle()

    @param.depends("state.theme", "state.race", watch=True)
    @while_shown
    def _restyle(self) -> None:
        if self._found:
            self._draw(self._found)

    @param.depends("state.scenario", "state.compare", watch=True)
    @while_shown
    def _recompute(self) -> None:
        scenario, races = self.state.scenario, self.state.compare == "methods"
        self._method.visible, self._race.visible = not races, races
        entries = (
            _every_method(scenario, self.state.jobs.is_served)
            if races
            else _three_targets(scenario)
        )
        self._scenario, self._entries, self._found, self._fraction = scenario, entries, None, 1.0
        self._set_playing(False)
        self.compute(lambda: _results(scenario, entries), self._draw)

    def _caveat(self, entry: Scenario, run: Solution, exact: Solution) -> str:
        """Under the paper's rule, mark a wrong verdict, and a method that cannot use that rule."""
        if self.state.rule != "paper":
            return ""
        if entry.rule != "paper":
            return " <small>(certified rule)</small>"
        truth = exact.verdict if self.state.compare == "methods" else run.verdict
        return ' <b class="bad">wrong</b>' * ({truth, run.verdict} == {"feasible", "infeasible"})

    def _row(self, name: str, found: Results, races: bool) -> tuple[str, ...]:
        entry, shown = self._entries[name], found.runs.get(name)
        if isinstance(entry, str):
            return escape(name), "", "", "", "", _remark(entry)
        cells, remark = ("…", "", "", ""), METHODS[entry.method].knows
        if shown:
            run = shown.at_verdict
            lost = f" ({run.lost:,} lost)" * bool(run.lost)
            counts = f"{run.rounds:,}", f"{run.messages:,}{lost}", f"{run.numbers:,}"
            verdict = markup.verdict_tag(run.verdict) + self._caveat(entry, run, found.exact)
            cells = (verdict, *counts)
        return escape(name), *cells, *[_remark(remark)] * races

    def _picture(self, found: Results, races: bool) -> Drawing:
        scenario, method = self._scenario, METHODS[self._scenario.method]
        network, targets = scenario.network, scenario.targets
        if not any(shown.at_end.rounds for shown in found.runs.values()):
            reason = why_no_split(network, targets, method)
            return best_attempt_picture(scenario, found.best, reason)
        if not races:
            traces = {
                name: run.at_end.trace for name, run in found.runs.items() if run.at_end.trace
            }
            return overlaid(traces, f"How {method.label} settles")
        fails = found.exact.verdict is Verdict.INFEASIBLE
        least = float(1 - from_db(found.exact.margin_db or 0)) * fails
        runs = {name: found.runs.get(name) for name in self._entries}
        drawing = race(runs, self.state.race == "numbers", least)
        if not too_weak(network, targets).any():
            return drawing
        note = (
            f"{name_weak(network, targets)}, so every method has its verdict before round 1. The "
            "lines show the methods that have a split form, with the shortfall as a share of the "
            "target."
        )
        return drawing._replace(note=note)

    def _draw(self, found: Results) -> None:
        self._found, races = found, self.state.compare == "methods"
        drawing = self._picture(found, races)
        self.chart.draw(so_far(drawing, self._fraction) if self._fraction < 1 else drawing)
        headers = "", "Verdict", "Rounds", "Messages", "Real numbers sent"
        self._table.html = markup.table(
            (*headers, *["What a station must know"] * races),
            (self._row(name, found, races) for name in self._entries),
        )
        if any(run.at_end.rounds > run.at_verdict.rounds for run in found.runs.values()):
            note = "The table counts up to each verdict. The plot goes on until the run settles."
            self._table.html += markup.paragraph(note, "muted")
