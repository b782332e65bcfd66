"""Sliders for a quantity that each user or station has: target, noise or power."""

import math
from functools import partial
from typing import Any

import numpy as np
import param

from misobeam.core.network import Reals, from_db, parse_quantity, significant, to_db

from ..state import shared
from ..state.jobs import throttled
from ..state.limits import ALL, FINDERS, Limits, find_limits, still_valid
from ..state.scaling import change_between, mean_db, with_mean_db
from ..state.session import State
from ..theme import user_color
from ..widgets.components import Slider
from ..widgets.layout import box
from ..widgets.markup import amount
from .card import Card, while_shown

STEP_DB = 0.1
_LOWEST_TARGET_DB, _HIGHEST_TARGET_DB = -5.0, 30.0  # the paper's setup has its limit at 16 dB
_EACH_SIDE_DB = 20.0  # of the other sliders, around the scenario's own level
_ROOM_DB = 5  # that a slider keeps on the feasible side of the All limit


def _rounded_towards(values: Reals, up: bool, digits: int = 5) -> Reals:
    """Rounded all one way, so that values at a limit end on its feasible side."""
    units = 10.0 ** (np.floor(np.log10(np.where(values > 0, values, 1))) + 1 - digits)
    return significant((np.ceil if up else np.floor)(values / units) * units, digits)


class LevelSliders(Card):
    """The sliders move in dB. The first moves all the others, keeping their ratios.

    Those of targets and powers mark where feasibility ends.
    """

    def __init__(self, state: State, field: str, heading: Any = None) -> None:
        """Without a `heading`, there is just the one slider for all."""
        super().__init__(state)
        self.field, self._heading = field, heading
        what, examples = state.param[field].label, state.param[field].examples
        self._all = Slider(
            field.capitalize() if heading is None else "All",
            self._shift,
            partial(self._type, slice(None)),
            to_limit=partial(self._go_to_limit, ALL),
            aria_label=f"Every {what}",
            tip=f"Drag to move every {what} together. Type {examples} to make them equal.",
        )
        self._sliders: list[Slider] = []
        self._source, self._span = -1, (0.0, 0.0)
        self._scenario, self._limits = state.scenario, Limits()
        self._is_own_change = False  # whether a drag of these values made this scenario
        self._sought: Any = None  # the scenario whose limits have been asked for
        self.view = box("", self._all)
        self.update()

    @property
    def values(self) -> Reals:
        return getattr(self.state, self.field)

    @property
    def watts(self) -> bool:
        return self.field != "targets" and self.state.scenario.in_watts

    @property
    def decibels(self) -> bool:
        return self.state.decibels or self.watts

    def _set(self, users: int | slice, value: float | Reals) -> None:
        values = np.array(self.values)
        values[users] = value
        setattr(self.state, self.field, values)

    def _slide(self, users: int | slice, position: float) -> None:
        is_fine_step = not math.isclose(position, round(position, 1), abs_tol=1e-6)
        digits = 6 if self.decibels else 4 if is_fine_step else 3
        self._set(users, significant(from_db(position), digits).item())

    def _shift(self, position: float) -> None:
        if np.ptp(self.values):
            self._set(slice(None), significant(with_mean_db(self.values, position), 5))
        else:
            self._slide(slice(None), position)

    def _go_to_limit(self, row: int) -> None:
        if math.isfinite(limit := self._limits.get(row, math.nan)):
            exact = with_mean_db(self.values, limit) if row == ALL else from_db([limit])
            rows = slice(None) if row == ALL else slice(row, row + 1)
            self._set(rows, _rounded_towards(exact, up=self.field == "power"))

    def _type(self, users: int | slice, text: str) -> None:
        # A bare number is in the unit that the box shows.
        if self.decibels and text.strip()[-1:].isdigit():
            text += "dBm" if self.watts else "dB"
        self._set(users, parse_quantity(self.field, text, watts=self.field != "targets"))

    def _range(self) -> tuple[float, float, float]:
        """Set by the scenario's scale, and afterwards only widened, to hold a value or a limit."""
        if self._source != self.state.range_resets:
            self._source = self.state.range_resets
            if self.field == "targets":
                best = to_db(self.state.scenario.network.alone.max())
                top = max(_HIGHEST_TARGET_DB, float(5 * np.ceil(best / 5) + 5))
                self._span = _LOWEST_TARGET_DB, top
            else:
                centre = 10 * round(mean_db(self.values) / 10)
                self._span = centre - _EACH_SIDE_DB, centre + _EACH_SIDE_DB
        seen = np.append(to_db(self.values[self.values > 0]).round(1), self._span)
        self._span = float(np.floor(seen.min())), float(np.ceil(seen.max()))
        return *self._span, STEP_DB

    def _color(self, row: int) -> str:
        """A slider has a user's colour only if it belongs to that user alone."""
        is_users = self.field != "power" or self.state.scenario.network.association.is_one_to_one
        return user_color(row) if is_users else ""

    def _slider(self, user: int) -> Slider:
        declared = self.state.param[self.field]
        owner, what, examples = declared.owners, declared.label, declared.examples
        return Slider(
            f"{owner} {user + 1}",
            partial(self._slide, user),
            partial(self._type, user),
            to_limit=partial(self._go_to_limit, user),
            aria_label=f"{owner} {user + 1} {what}",
            tip=f"The {what} of {owner.lower()} {user + 1}. Drag, or type {examples}.",
        )

    def _text(self, value: float) -> str:
        return amount(value, self.decibels, self.watts) if value else "off"

    @param.depends("state.scenario", "state.decibels", "state.range_resets", watch=True)
    def update(self) -> None:
        searched, scenario = self._span, self.state.scenario
        self._show_values()
        if self.field not in FINDERS:
            return
        if scenario is not self._scenario or self._span != searched:
            self.state.jobs.cancel(self)
            change = change_between(self._scenario, scenario)
            has_moved = change is not None and getattr(change, self.field).any()
            self._is_own_change = bool(self.state.gesture and has_moved)
            kept = still_valid(self._limits, self.field, self._scenario, scenario)
            if self._span != searched:  # a limit that lay off the slider may now be on it
                kept = {row: limit for row, limit in kept.items() if math.isfinite(limit)}
            self._scenario, self._limits, self._sought = scenario, kept, None
        self._show_limits()
        self._find_limits()

    def _show_values(self) -> None:
        values, span = self.values, self._range()
        self._all.display(
            mean_db(values), "mixed" if np.ptp(values) else self._text(values[0]), span
        )
        if self._heading is None:
            return
        resized = len(self._sliders) != len(values)
        added = map(self._slider, range(len(self._sliders), len(values)))
        self._sliders = [*self._sliders[: len(values)], *added]
        for row, (slider, value) in enumerate(zip(self._sliders, values, strict=True)):
            slider.set_color(self._color(row))
            slider.display(float(to_db(value)), self._text(value), span)
        if resized:
            self.view.set_children(self._heading, self._all, *self._sliders)

    def _limit_tip(self, row: int, limit: float) -> str:
        """What the mark says of itself, or the tint if the mark lies off the slider."""
        if not self._span[0] <= limit <= self._span[1]:
            is_feasible = (limit > self._span[1]) == (self.field == "targets")
            where = "everywhere" if is_feasible else "nowhere"
            return f"Given the other settings, the targets are feasible {where} on this slider."
        if row == ALL and np.ptp(self.values):
            distance = limit - mean_db(self.values)
            return f"Feasibility ends {distance:+z.2f} dB from here. Click to go there."
        return f"Feasibility ends at {self._text(float(from_db(limit)))}. Click to go there."

    def _show_limits(self) -> None:
        for row, slider in {ALL: self._all, **dict(enumerate(self._sliders))}.items():
            limit, fails_above = self._limits.get(row, math.nan), self.field == "targets"
            if math.isnan(limit):
                slider.mark_limit(None, fails_above)
            else:
                slider.mark_limit(limit, fails_above, self._limit_tip(row, limit))

    @param.depends("state.verdict", "state.busy", "state.tab", watch=True)
    @while_shown
    def _find_limits(self) -> None:
        """Start the search for the limits, but only after the verdict, so as not to delay it."""
        scenario, field = self.state.scenario, self.field
        is_done = scenario is self._sought or scenario is not self._scenario
        if field not in FINDERS or is_done or self.state.playback.is_seeking_verdict:
            return
        self._sought = scenario
        known = shared.results(scenario).setdefault(("limits", field), {})
        self._take_limits(known)

        def arrived(found: Limits) -> None:
            known.update(found)
            if scenario is self._scenario:
                self._take_limits(found)

        if rows := [row for row in (ALL, *range(len(self._sliders))) if row not in self._limits]:
            self.compute(lambda: throttled(find_limits(scenario, field, rows)), arrived)

    def _take_limits(self, found: Limits) -> None:
        """The sliders grow to reach the feasible side of the All limit, but not during a drag."""
        self._limits |= found
        limit, (low, high) = self._limits.get(ALL, math.nan), self._span
        if math.isfinite(limit) and not self._is_own_change:
            if self.field == "targets" and limit < low + 1:
                self._span = float(_ROOM_DB * (math.floor(limit / _ROOM_DB) - 1)), high
            elif self.field == "power" and limit > high - 1:
                self._span = low, float(_ROOM_DB * (math.ceil(limit / _ROOM_DB) + 1))
            self._show_values()
        self._show_limits()
