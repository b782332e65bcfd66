"""The sidebar: the few settings that every visitor needs, and the rest folded away."""

import math
import secrets
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from misobeam.core.network import from_db, to_db

from ..state.link import PARAMETERS
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Choice, Slider
from ..widgets.layout import box
from .base import Card
from .levels import Levels

MODELS = {
    "rayleigh": "Rayleigh",
    "rician": "Rician",
    "line-of-sight": "Line of sight",
    "cellular": "Cellular, in watts",
}


class Dial(NamedTuple):
    """A slider for the setting with this URL name. `scale` is whole, plain, db or log."""

    caption: str
    scale: str
    span: tuple[float, float, float]
    tip: str
    models: tuple[str, ...] | None = tuple(MODELS)  # those it applies to; None: any channels


DIALS = {
    "users": Dial("Users M", "whole", (2, 8, 1), "How many stations there are, each with one user"),
    "antennas": Dial("Antennas K", "whole", (1, 16, 1), "How many antennas each station has"),
    "seed": Dial("Seed", "whole", (0, 999, 1), "The same seed always gives the same channel"),
    "cross": Dial("Cross links", "db", (-30, 10, 0.5), "The strength of the interfering links"),
    "k_factor": Dial(
        "K-factor",
        "db",
        (-10, 30, 1),
        "Line-of-sight power over scattered power",
        ("rician", "cellular"),
    ),
    "shadowing": Dial(
        "Shadowing", "plain", (0, 12, 0.5), "Standard deviation of shadowing, in dB", ("cellular",)
    ),
    "tolerance": Dial(
        "Tolerance",
        "log",
        (-60, -10, 1),
        "Certified rule: the relative shortfall in SINR that counts as met",
        None,
    ),
    "epsilon": Dial(
        "ε (settled)",
        "log",
        (-60, 0, 1),
        "Paper's rule: a distance that changes by less than this has settled",
        None,
    ),
    "xi": Dial(
        "ξ (zero)",
        "log",
        (-40, 10, 1),
        "Paper's rule: a settled distance above this means infeasible",
        None,
    ),
}


def setting_choice(
    card: Card, name: str, options: dict[str, str], spoken: str, **look: Any
) -> Choice:
    """A choice that follows, and edits, the setting with this URL name."""
    state = card.state
    choice = Choice(spoken, options, state.act(partial(state.type_in, name)), **look)

    def update() -> None:
        value = (
            None
            if name == "model" and not state.scenario.model
            else PARAMETERS[name].value(state.scenario)
        )
        if isinstance(value, str):
            choice.display(value, options)
        else:  # a start point that was clicked, or channels from a file
            choice.display(
                None, {**options, None: "From a file" if name == "model" else "Chosen point"}
            )

    card.follow(update, state.param.scenario)
    return choice


def rule_choice(card: Card) -> Choice:
    rules = {"certified": "Certified", "paper": "Paper's"}
    tip = "Certified stops with a proof. The paper's stops when distances settle, and can be wrong."
    return setting_choice(
        card, "rule", rules, "Stopping rule", caption="Rule", buttons=True, tip=tip
    )


class Settings(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        units = Choice(
            "Units",
            {False: "linear", True: "dB"},
            state.setter("decibels"),
            buttons=True,
            tip="Show targets, powers and SINRs as plain ratios or in decibels",
        )
        self.follow(lambda: units.display(state.decibels), state.param.decibels)
        self._origin = self.markup(new=self._new_channel)
        self.follow(self._describe_origin, state.param.scenario)
        targets = self.markup(markup.heading("SINR targets"), classes="grow")
        self.view = box(
            "side",
            # First, so that the M slider stays under the pointer while rows come and go.
            box("", self._origin, self._dial("users"), self._dial("antennas")),
            Levels(state, "targets", box("line", targets, units)),
            Levels(state, "power", self.markup(markup.heading("Power budgets"))),
            self._fold("Channel and noise", self._channel_settings),
            self._fold("Start and stopping rule", self._run_settings),
            label_width="5.9em",
        )

    def _new_channel(self) -> None:
        model = self.state.scenario.model
        self.state.edit(seed=((model.seed if model else 0) + 1 + secrets.randbelow(998)) % 1000)

    def _describe_origin(self) -> None:
        scenario = self.state.scenario
        label = "New channel" if scenario.model else "Use a random channel"
        button = markup.button("new", label, "Draw other channels, from another seed")
        loaded = "" if scenario.model else f"From {scenario.name or 'an array'}"
        self._origin.html = markup.heading("Network", button) + markup.paragraph(loaded, "muted")

    def _dial(self, name: str) -> Slider:
        state, dial, parameter = self.state, DIALS[name], PARAMETERS[name]
        logarithmic = dial.scale in ("db", "log")

        def slid(position: float) -> None:
            value = (
                float(f"{from_db(position):.{6 if dial.scale == 'db' else 2}g}")
                if logarithmic
                else position
            )
            state.edit(**{parameter.field: round(value) if dial.scale == "whole" else value})

        def typed(text: str) -> None:
            state.type_in(name, text + "dB" * (dial.scale == "db" and text.strip()[-1:].isdigit()))

        def update() -> None:
            model, network = state.scenario.model, state.scenario.network
            slider.disabled = dial.models is not None and (
                not model or model.kind not in dial.models
            )
            if dial.models and not model:
                size = {"users": network.users, "antennas": network.antennas}
                slider.display(size.get(name, -math.inf), str(size.get(name, "")), dial.span)
                return
            value = parameter.value(state.scenario)
            text = str(value) if dial.scale == "whole" else markup.amount(value, dial.scale == "db")
            position = float(to_db(value)) if logarithmic else min(value, dial.span[1])
            slider.display(position, text + " dB" * (dial.scale == "plain"), dial.span)

        slider = Slider(dial.caption, state.act(slid), state.act(typed), tip=dial.tip)
        self.follow(update, state.param.scenario)
        return slider

    def _fold(self, title: str, build: Callable[[], list[Any]]) -> Any:
        """A section whose controls are made when it is first opened."""

        def label(unfolded: bool) -> str:
            text, tip = f"{'▾' if unfolded else '▸'} {title}", f"Show or hide: {title.lower()}"
            return markup.button("fold", text, tip, "fold", expanded=unfolded)

        def toggle() -> None:
            if len(section) == 1:
                section.append(box("", *build()))
            else:
                section[1].visible = not section[1].visible
            head.html = label(section[1].visible)

        head = self.markup(label(False), fold=toggle)
        section: Any = box("", head)
        return section

    def _channel_settings(self) -> list[Any]:
        model = setting_choice(
            self, "model", MODELS, "Channel model", caption="Model", tip="How channels are drawn"
        )
        dials = map(self._dial, ("seed", "cross", "k_factor", "shadowing"))
        return [model, Levels(self.state, "noise"), *dials]

    def _run_settings(self) -> list[Any]:
        starts = {"zero": "Zero", "mrt": "MRT, full power", "random": "Random"}
        start = setting_choice(
            self, "start", starts, "Start point", caption="Start", tip="The beams at round 0"
        )
        return [start, rule_choice(self), *map(self._dial, ("tolerance", "epsilon", "xi"))]
