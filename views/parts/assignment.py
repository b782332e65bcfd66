"""A drop-down list for each user, which chooses the station that serves it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from misobeam.core.network import format_serving

from ..widgets.components import Choice
from ..widgets.layout import box


class Assignment:
    """`changed` is called with the whole new `serving`."""

    def __init__(self, changed: Callable[[list[Any]], Any]) -> None:
        self._changed, self._serving = changed, list[Any]()
        self._choices: list[Choice] = []
        self.view = box("line assignment", label="Each user's station")

    def _choose(self, user: int, station: Any) -> None:
        self._changed([*self._serving[:user], station, *self._serving[user + 1 :]])

    def _choice(self, user: int) -> Choice:
        aria_label, tip = f"Station of user {user + 1}", f"The station that serves user {user + 1}"
        return Choice(
            aria_label, {}, partial(self._choose, user), caption=f"User {user + 1} at", tip=tip
        )

    def display(self, serving: Sequence[Any], stations: int) -> None:
        self._serving = [
            own[0] if isinstance(own, tuple) and not own[1:] else own for own in serving
        ]
        if len(serving) != len(self._choices):
            self._choices = list(map(self._choice, range(len(serving))))
            self.view.set_children(*self._choices)
        for choice, own in zip(self._choices, self._serving, strict=True):
            options = dict.fromkeys([*range(stations), own])
            choice.display(own, {s: format_serving([s]) for s in options})
