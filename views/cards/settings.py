"""The sidebar: the few settings that every visitor needs, and the rest folded away."""

import secrets
from collections.abc import Callable
from typing import Any

import param

from ..parts.advanced_settings import AdvancedSettings
from ..parts.buttons import back_to_upload
from ..parts.card import Card
from ..parts.controls import choice, rule_choice, slider
from ..parts.level_sliders import LevelSliders
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box


class Collapsible:
    """A section whose controls are made when it is first opened."""

    def __init__(self, title: str, build: Callable[[], list[Any]]) -> None:
        self._title, self._build = title, build
        self._head = Markup(self._label(False), fold=self.toggle)
        self.view = box("", self._head)

    def _label(self, unfolded: bool) -> str:
        text = f"{'▾' if unfolded else '▸'} {self._title}"
        tip = f"Show or hide: {self._title.lower()}"
        return markup.button("fold", text, tip, "fold", toggles=True, expanded=unfolded)

    @property
    def was_opened(self) -> bool:
        return len(self.view.children) > 1

    def toggle(self) -> None:
        if self.was_opened:
            self.view.children[1].visible = not self.view.children[1].visible
        else:
            self.view.append(box("", *self._build()))
        self._head.html = self._label(self.view.children[1].visible)


class Sidebar(Card):
    has_plot = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        units = choice(state, "decibels", {False: "linear", True: "dB"}, buttons=True)
        units.classes = ""
        self._origin = Markup(
            paper=state.return_to_paper, new=self._new_channel, own=state.return_to_upload
        )
        self._advanced = Collapsible(
            "Stations, limits and error", lambda: [AdvancedSettings(state)]
        )
        self._backhaul = Collapsible(
            "Backhaul", lambda: [slider(state, "loss"), slider(state, "bits")]
        )
        targets = Markup(markup.heading("SINR targets", explain=True), "grow")
        self._levels = (
            LevelSliders(state, "targets", box("line", targets, units)),
            LevelSliders(state, "power", Markup(markup.heading("Power budgets"))),
        )
        self._levels[0].view.classes = "targets"
        self.view = box(
            "side",
            # First, so that these sliders stay under the pointer while rows come and go.
            box(
                "", self._origin, slider(state, "users"), slider(state, "antennas"), self._advanced
            ),
            *self._levels,
            Collapsible("Channel and noise", self._channel_settings),
            Collapsible("Start and stopping rule", self._run_settings),
            self._backhaul,
            tag="aside",
            label="Settings",
            label_width="5.9em",
        )
        self._describe_origin()

    def set_shown(self, shown: bool) -> None:
        super().set_shown(shown)
        self.view.visible = shown
        for card in self._levels:
            card.set_shown(shown)

    def _new_channel(self) -> None:
        self.state.seed = ((self.state.seed or 0) + 1 + secrets.randbelow(998)) % 1000

    @param.depends("state.entry", "state.upload", watch=True)
    def _describe_origin(self) -> None:
        scenario, own = self.state.scenario, self.state.upload
        label = "New channel" if scenario.model else "Random channel"
        button = markup.button("new", label, "Draw other channels, from another seed")
        loaded = "" if scenario.model else f"From {scenario.name or 'an array'}"
        if not (scenario.network.is_plain or self._advanced.was_opened):
            self._advanced.toggle()
        if not (scenario.backhaul.is_perfect or self._backhaul.was_opened):
            self._backhaul.toggle()
        paper = markup.button("paper", "Paper's setup", "Return every setting to the paper's")
        self._origin.html = markup.heading("Network", paper, button) + markup.paragraph(
            loaded, "muted"
        )
        if own and own.key != self.state.entry.upload and not self.state.lesson:
            self._origin.html += markup.row(back_to_upload(own))

    def _channel_settings(self) -> list[Any]:
        state = self.state
        sliders = (slider(state, name) for name in ("seed", "cross", "k_factor", "shadowing"))
        model = choice(state, "model", unset="From a file", caption="Model")
        return [model, LevelSliders(state, "noise"), *sliders]

    def _run_settings(self) -> list[Any]:
        state = self.state
        sliders = (slider(state, name) for name in ("tolerance", "epsilon", "xi"))
        start = choice(state, "start", unset="Chosen point", caption="Start")
        return [start, rule_choice(state), *sliders]
