"""The settings beyond the paper's problem: stations, cooperation, antenna limits, channel error."""

from collections.abc import Callable
from typing import Any

import numpy as np
import param

from misobeam.core.network import from_db, to_db

from ..state.session import State
from ..state.settings import SPECS
from ..widgets import markup
from ..widgets.components import Markup, Slider
from ..widgets.layout import box
from .assignment import Assignment
from .card import Card
from .controls import joint_choice, slider

_BELOW_EVEN_DB = 10  # the lowest antenna limit on the slider, below an even share of the budget
_STEP_DB = 0.1


class AdvancedSettings(Card):
    has_plot = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._cells = self._slider("cells", round, self._type_cells)
        self._limit = self._slider("antenna_power", self._limit_at, self._type_limit)
        self._one_each = Markup(each=lambda: setattr(state, "cells", None))
        self._assignment = Assignment(lambda serving: setattr(state, "serving", serving))
        rows = (
            self._cells,
            self._one_each,
            self._assignment,
            joint_choice(state),
            self._limit,
            slider(state, "error"),
        )
        self.view = box("", *rows)
        self.update()

    def _slider(
        self, name: str, value_at: Callable[[float], Any], typed: Callable[[str], str]
    ) -> Slider:
        state, declared = self.state, self.state.param[name]
        return Slider(
            str(declared.label),
            lambda position: setattr(state, name, value_at(position)),
            lambda text: state.type_in(name, typed(text.strip())),
            tip=declared.doc,
        )

    def _limit_span(self) -> tuple[float, float, float]:
        """The slider's range. At the top, the limit equals the budget, which means no limit."""
        top = float(np.ceil(to_db(self.state.power.max())))
        return top - float(np.ceil(to_db(self.state.antennas))) - _BELOW_EVEN_DB, top, _STEP_DB

    def _limit_at(self, position: float) -> float | None:
        is_off = position > self._limit_span()[1] - _STEP_DB / 2
        return None if is_off else float(f"{from_db(position):.3g}")

    def _type_cells(self, text: str) -> str:
        return text or "none"

    def _type_limit(self, text: str) -> str:
        """A bare number is in the unit that the box shows."""
        unit = "dBm" if self.state.scenario.in_watts else "dB" * self.state.decibels
        return text + unit * text[-1:].isdigit() or "none"

    @param.depends("state.scenario", "state.decibels", watch=True)
    def update(self) -> None:
        scenario, network = self.state.scenario, self.state.scenario.network
        span, watts = SPECS["cells"].span, scenario.in_watts
        self._cells.disabled = scenario.model is None
        self._cells.display(min(network.stations, span[1]), str(network.stations), span)
        tip = "Let the number of stations follow the number of users again"
        button = markup.button("each", "Give each user its own station", tip)
        self._one_each.html = markup.row(button) if self.state.cells else ""
        self._assignment.view.visible = network.stations > 1 and not scenario.joint
        self._assignment.display(scenario.serving, network.stations)
        if (limits := network.antenna_power) is None:
            self._limit.display(np.inf, "none", self._limit_span())
        else:
            text = markup.amount(limits.max(), self.state.decibels or watts, watts)
            position = float(to_db(limits).mean())
            self._limit.display(position, "mixed" if np.ptp(limits) else text, self._limit_span())
