"""The sidebar: the few settings that every visitor needs, and the rest folded away."""

import secrets
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

import param

from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box
from ..widgets.nodes import Box
from .base import Card
from .controls import choice, rule_choice, slider
from .levels import Levels


def _fold(title: str, build: Callable[[], list[Any]]) -> Box:
    """A section whose controls are made when it is first opened."""

    def label(unfolded: bool) -> str:
        text, tip = f"{'▾' if unfolded else '▸'} {title}", f"Show or hide: {title.lower()}"
        return markup.button("fold", text, tip, "fold", toggles=True, expanded=unfolded)

    def toggle() -> None:
        if len(section.children) == 1:
            section.append(box("", *build()))
        else:
            section.children[1].visible = not section.children[1].visible
        head.html = label(section.children[1].visible)

    head = Markup(label(False), fold=toggle)
    section = box("", head)
    return section


class Sidebar(Card):
    has_plot = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        units = choice(state, "decibels", {False: "linear", True: "dB"}, buttons=True)
        units.classes = ""
        self._origin = Markup(new=self._new_channel, own=self._return)
        targets = Markup(markup.heading("SINR targets"), "grow")
        self.view = box(
            "side",
            # First, so that the M slider stays under the pointer while rows come and go.
            box("", self._origin, slider(state, "users"), slider(state, "antennas")),
            Levels(state, "targets", box("line", targets, units)),
            Levels(state, "power", Markup(markup.heading("Power budgets"))),
            _fold("Channel and noise", self._channel_settings),
            _fold("Start and stopping rule", self._run_settings),
            tag="aside",
            label="Settings",
            label_width="5.9em",
        )
        self._describe_origin()

    def _new_channel(self) -> None:
        self.state.seed = ((self.state.seed or 0) + 1 + secrets.randbelow(998)) % 1000

    def _return(self) -> None:
        self.state.follow(dict(parse_qsl(self.state.own.query)) | {"tab": "run"})

    @param.depends("state.entry", "state.own", watch=True)
    def _describe_origin(self) -> None:
        scenario, own = self.state.scenario, self.state.own
        label = "New channel" if scenario.model else "Use a random channel"
        button = markup.button("new", label, "Draw other channels, from another seed")
        loaded = "" if scenario.model else f"From {scenario.name or 'an array'}"
        self._origin.html = markup.heading("Network", button) + markup.paragraph(loaded, "muted")
        if own and own.key != self.state.entry.own:
            tip = "Your own channels, with the settings that you left them at"
            self._origin.html += markup.row(
                markup.button("own", f"Back to {own.name}", tip, "wraps")
            )

    def _channel_settings(self) -> list[Any]:
        state = self.state
        sliders = (slider(state, name) for name in ("seed", "cross", "k_factor", "shadowing"))
        model = choice(state, "model", unset="From a file", caption="Model")
        return [model, Levels(state, "noise"), *sliders]

    def _run_settings(self) -> list[Any]:
        state = self.state
        sliders = (slider(state, name) for name in ("tolerance", "epsilon", "xi"))
        start = choice(state, "start", unset="Chosen point", caption="Start")
        return [start, rule_choice(state), *sliders]
