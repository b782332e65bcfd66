"""Small Monte Carlo studies at the scenario's size."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import param

from misobeam.core import Scenario, Study
from misobeam.core.files import csv_bytes
from misobeam.core.network import associate, from_db
from misobeam.core.studies import NetworkVariant, Plan, StudySettings, measure_batch

from ..parts.card import Card, while_shown
from ..parts.plot_card import Chart
from ..pictures import studies
from ..pictures.drawing import Drawing
from ..state.jobs import Status, throttled
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Choice, Markup
from ..widgets.layout import box, columns

DRAWS = {count: f"{count} draws" for count in (20, 100, 500)}
_BATCH = 8  # draws; more would be quicker, but the plots would grow in larger jumps
_OUTDATED = "The sliders have moved. Press Run study."
# For each plot, the study that it shows and its picture.
_PICTURES = {
    "feasibility": ("feasibility", studies.feasibility),
    "rounds": ("rounds", studies.rounds),
    "rates": ("rates", studies.sum_rates),
    "losses": ("rates", studies.losses),
}


class Progress(NamedTuple):
    name: str
    done: float  # the fraction of all the studies
    study: Study
    drawings: dict[str, Drawing]


def _plans(scenario: Scenario, draws: int) -> dict[str, Plan]:
    """Rayleigh draws at unit noise, with the scenario's size and its mean SNR and target."""
    network = scenario.network
    # Stations count as they would without joint transmission, so that the two compare fairly.
    serves, limits = (
        associate(scenario.serving, network.channels.shape).serves,
        network.antenna_power,
    )
    budget = (network.power / network.noise[:, None])[serves]
    if not scenario.model or scenario.model.in_watts:
        budget = network.link_snr.T[serves] / network.antennas
    power, target = (
        float(f"{max(values.mean(), 1e-3):.3g}") for values in (budget, scenario.targets)
    )
    share = None if limits is None else float(f"{np.mean(limits.T / network.power):.3g}")
    variant = NetworkVariant(
        network.stations, tuple(network.serving), share, network.error, relative=True
    )

    def plan(powers: Any, targets: Any, methods: tuple[str, ...], rates: bool = False) -> Plan:
        settings = StudySettings(
            tuple(targets),
            methods,
            1.0,
            "rayleigh",
            0,
            "certified",
            3000,
            rates,
            variant,
            scenario.backhaul,
        )
        return Plan((network.users,), (network.antennas,), tuple(powers), draws, settings)

    return {
        "feasibility": plan([power], from_db(np.arange(-10, 25.1, 2.5)).tolist(), ("exact",)),
        "rounds": plan([power], [target], ("apb", "cpb")),
        "rates": plan([1.0, 10.0, 100.0, 1000.0], [], (), rates=True),
    }


def _progress(plans: dict[str, Plan]) -> Iterator[Progress]:
    """Each study in turn as it grows, with its drawings."""
    for number, (name, plan) in enumerate(plans.items()):
        finished: dict[Any, Any] = {}
        draws: list[Any] = [(draw, None) for draw in plan]
        batches = (draws[first : first + _BATCH] for first in range(0, len(draws), _BATCH))
        steps = (finished.update(measure_batch(plan.settings, batch)) for batch in batches)
        for _ in throttled(steps, 2.0):
            study = Study(dict(finished))
            drawings = {plot: draw(study) for plot, (of, draw) in _PICTURES.items() if of == name}
            yield Progress(name, (number + len(finished) / len(plan)) / len(plans), study, drawings)


class Studies(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._draws, self._setting = 20, ""
        self._results: dict[str, Study] = {}
        self._plot_cards = {n: Chart(self, f"study-{n}", studies.TITLES[n]) for n in _PICTURES}
        draws = Choice(
            "Draws",
            DRAWS,
            lambda count: setattr(self, "_draws", count),
            tip="Random channels for each point",
        )
        self._tools = Markup(run=self._run, cancel=self._cancel, csv=self._save)
        plots = [plot_card.view for plot_card in self._plot_cards.values()]
        grid = columns(box("stack", *plots[:2]), box("stack", *plots[2:]))
        self.view = box("stack fill", box("card line", draws, box("grow", self._tools)), grid)
        self._run()

    def mark(self, status: Status) -> None:
        """Only a failure is shown here, since each plot has its own cover while it waits."""
        if status is Status.FAILED:
            self._end(status.value)

    @param.depends("state.theme", watch=True)
    @while_shown
    def _restyle(self) -> None:
        for name, drawing in self._drawings.items():
            self._plot_cards[name].draw(drawing)
        self._flag_if_outdated()

    @param.depends("state.scenario", watch=True)
    @while_shown
    def _flag_if_outdated(self) -> None:
        """A study takes long, so it starts again only when asked."""
        asked, shown = (
            (plan.users, plan.antennas, plan.powers, plan.settings)
            for plan in (_plans(self.state.scenario, 1)["rounds"], self._plans["rounds"])
        )
        for name in self._drawings:
            self._plot_cards[name].plot.cover = _OUTDATED * (asked != shown)

    def _run(self) -> None:
        plans = self._plans = _plans(self.state.scenario, self._draws)
        plan = plans["rounds"]
        network = self.state.scenario.network
        size = f"M = {plan.users[0]}, K = {plan.antennas[0]}"
        size = size if network.is_plain else network.summary()
        self._setting = (
            f"{plan.draws} Rayleigh draws with {size}, "
            f"unit noise, power {plan.powers[0]:g} and targets {plan.settings.targets[0]:g}, "
            "unless an axis says otherwise."
            + " The backhaul is as set in the sidebar."
            * (not plan.settings.backhaul.is_perfect)
        )
        self._results, self._drawings = {}, dict[str, Drawing]()
        super().mark(Status.WORKING)
        self._draw_tools(0)
        self.compute(lambda: _progress(plans), self._arrived)

    def _cancel(self) -> None:
        self.state.jobs.cancel(self)
        self._end("Stopped early.")

    def _end(self, why: str) -> None:
        self._setting = f"{why} {self._setting}"
        for name in self._plot_cards.keys() - self._drawings.keys():
            self._plot_cards[name].plot.cover = why
        self._draw_tools(1)

    def _save(self, name: str) -> None:
        if study := self._results.get(name):
            self.download(self._tools, f"study-{name}.csv", lambda: csv_bytes(study))

    def _arrived(self, progress: Progress) -> None:
        self._results[progress.name] = progress.study
        self._drawings |= progress.drawings
        for name, drawing in progress.drawings.items():
            self._plot_cards[name].draw(drawing)
        self._draw_tools(progress.done)
        self._flag_if_outdated()

    def _draw_tools(self, done: float) -> None:
        tables = [
            markup.button(f"csv:{name}", f"{name}.csv", "Download this table", "quiet tiny")
            for name in self._results
        ]
        self._tools.html = markup.row(
            markup.button(
                "run",
                "Run study",
                "Run again with the size, power and targets of the sliders",
                "primary",
            ),
            f'<small class="grow">{self._setting}</small>',
            *([markup.progress("Computing", done)] if done < 1 else tables),
            style="tight",
        )
