"""The feasibility map, on which dragging the present point sets all powers and all targets."""

import math
from collections.abc import Iterator
from textwrap import fill
from typing import NamedTuple

import numpy as np
import param

from misobeam.core import Scenario
from misobeam.core.diagnosis import (
    FeasibilityFrontier,
    feasibility_frontier,
    margin_db,
    max_power_change_db,
    with_more_power,
)
from misobeam.core.network import MAX_SNR, Reals, from_db, name_users, significant
from misobeam.core.sets import has_no_direct_channel

from ..parts.card import Card, while_shown
from ..parts.plot_card import Chart
from ..pictures.drawing import notice
from ..pictures.feasibility import TITLE, Window, feasibility_map, shifted
from ..state import shared
from ..state.scaling import change_between, common_rise_db, common_target_rise_db
from ..state.session import State

_POWER_DB, _TARGETS_DB = 20, 15  # at least this much is shown on each side of the present point
_PAST_THE_FRONTIER_DB = 10
_FARTHEST_POWER_DB = 60  # the map grows this far to show how much more power would do


class MapData(NamedTuple):
    """A frontier and the window that it covers, both relative to `scenario`."""

    scenario: Scenario
    frontier: FeasibilityFrontier
    window: Window


def _offset_db(old: Scenario, new: Scenario) -> Reals | None:
    """How far all powers and all targets have risen, or None if anything else has changed."""
    if (change := change_between(old, new)) is None:
        return None
    x = common_rise_db(np.append(change.power, change.antenna_power))
    y = common_target_rise_db(change, new.targets)
    return None if x is None or y is None else np.array([x, y])


def _map_data(scenario: Scenario) -> Iterator[MapData]:
    """The window is centred on the settings, and grows to hold the frontier above or below them."""
    network, targets = scenario.network, scenario.targets
    margin = margin_db(network, targets)
    above, below = (
        max(_TARGETS_DB, 5 * math.ceil((side * margin + _PAST_THE_FRONTIER_DB) / 5))
        for side in (1, -1)
    )
    right = min(max(_POWER_DB, below), _FARTHEST_POWER_DB, max_power_change_db(network))
    window = Window(-_POWER_DB, right, -below, above)
    for frontier in feasibility_frontier(network, targets, window[:2], window.top):
        yield MapData(scenario, frontier, window)


def _why_no_map(scenario: Scenario) -> str:
    if not scenario.targets.any():
        return "Every user is switched off. Give one a target to see the map."
    if (users := np.flatnonzero(has_no_direct_channel(scenario.network, scenario.targets))).size:
        return (
            f"No power would do, since the direct channel of {name_users(users)} is zero. With a "
            "target of 0 there, the map shows the other users."
        )
    return ""


class FeasibilityMap(Card):
    """Its axes count from the present settings, but hold still while the point is dragged."""

    is_square = True

    width = 1.3

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(self, "feasibility", TITLE, dragged=self._drag, dropped=self._drop)
        self.view = self.chart.view
        self._data: MapData | None = None
        self._before: FeasibilityFrontier | None = None  # the last frontier, on the same axes
        self._origin: Scenario | None = None  # while dragging, the settings at which that began
        self._dragged_to: Scenario | None = None
        self._last = state.scenario  # the last one drawn
        self._update()

    def _drag(self, _: str, x: float, y: float) -> None:
        origin = self._origin = self._origin or self.state.scenario
        network = with_more_power(origin.network, x)
        changes = {
            "power": network.power,
            "targets": np.minimum(origin.targets * from_db(y), MAX_SNR),
        }
        if network.antenna_power is not None:
            changes["antenna_power"] = network.antenna_power
        self._dragged_to = None
        self.state.edit(None, **{name: significant(values, 5) for name, values in changes.items()})
        self._dragged_to = self.state.scenario

    def _drop(self) -> None:
        self._origin = self._dragged_to = None
        self._update()

    def _is_on_the_map(self, scenario: Scenario) -> bool:
        if self._data is None or (offset := _offset_db(self._data.scenario, scenario)) is None:
            return False
        left, right, bottom, top = self._data.window
        room = 0.01 if self._origin else -1  # a point at the very edge could not be dragged on
        return bool(
            left - room < offset[0] < right + room and bottom - room < offset[1] < top + room
        )

    @param.depends("state.scenario", watch=True)
    @while_shown
    def _update(self) -> None:
        scenario = self.state.scenario
        if self._dragged_to not in (None, scenario):
            self._origin = self._dragged_to = None
        if self._is_on_the_map(scenario):
            self._draw()
            return
        self.state.jobs.cancel(self)
        old, self._data, self._before = self._data, None, None
        if reason := _why_no_map(scenario):
            self.chart.draw(notice(TITLE, fill(reason, 36)))
            return
        has_same_levels = old and all(
            np.array_equal(*pair)
            for pair in (
                (self._last.targets, scenario.targets),
                (self._last.network.power, scenario.network.power),
            )
        )
        if old and has_same_levels and (offset := _offset_db(old.scenario, self._last)) is not None:
            self._before = shifted(old.frontier, *-offset)
        known = shared.results(scenario)

        def arrived(data: MapData) -> None:
            self._data = data
            if data.frontier.complete:
                known["feasibility"] = data
            self._draw()

        if "feasibility" in known:
            arrived(known["feasibility"])
        else:
            self.compute(lambda: _map_data(scenario), arrived)

    @param.depends("state.theme", watch=True)
    @while_shown
    def _draw(self) -> None:
        data, scenario = self._data, self.state.scenario
        if data is None:
            return
        origin, point = (_offset_db(data.scenario, s) for s in (self._origin or scenario, scenario))
        if origin is None or point is None:
            return
        self._last = scenario
        note = "Drag the star to change all powers and all targets."
        if scenario.network.antenna_power is not None:
            note += " The antenna limits move with the powers."
        before = self._before and shifted(self._before, *-origin)
        frontier, window = shifted(data.frontier, *-origin), data.window.shifted(*-origin)
        self.chart.draw(feasibility_map(frontier, window, point - origin, before, note))
