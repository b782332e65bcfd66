"""One history for Undo, Redo and the browser's Back and Forward."""

import secrets
from dataclasses import dataclass, field

from .url import Location

_DEPTH = 200


@dataclass(eq=False)
class Entry:
    """`own` is the key of uploaded channels. `gesture` tells which drag made it.

    An entry `moves_view` if its step also went to another tab, as a lesson does.
    It `arrived` if the browser was there first, and so needs no new entry of its own.
    """

    place: Location
    own: str = ""
    gesture: str = ""
    moves_view: bool = False
    arrived: bool = False
    token: str = field(default_factory=lambda: secrets.token_hex(6))

    def differs(self, other: "Entry") -> bool:
        """By more than the tab: Back stops at each tab, but Undo only at a change."""
        same_lesson = all(self.place.view[n] == other.place.view[n] for n in ("lesson", "step"))
        return self.place.scenario is not other.place.scenario or not same_lesson


class History:
    def __init__(self, first: Entry) -> None:
        self.entries, self.index = [first], 0

    @property
    def present(self) -> Entry:
        return self.entries[self.index]

    def add(self, entry: Entry) -> None:
        """The moves of one drag are one entry. A look at another tab does not cost the Redo."""
        present, is_last = self.present, self.index == len(self.entries) - 1
        dragging = is_last and entry.gesture and entry.gesture == present.gesture
        if dragging or (not entry.differs(present) and self.step(+1)):
            present.place = entry.place
        else:
            self.entries = [*self.entries[: self.index + 1][-_DEPTH:], entry]
            self.index = len(self.entries) - 1

    def step(self, direction: int) -> tuple[Entry, bool] | None:
        """Where Undo (−1) or Redo (+1) leads, and whether the view moves with it."""
        end = len(self.entries) if direction > 0 else -1
        for index in range(self.index + direction, end, direction):
            if self.entries[index].differs(self.present):
                return self.entries[index], self.entries[index + (direction < 0)].moves_view
        return None

    def find(self, token: str) -> Entry | None:
        return next((entry for entry in self.entries if entry.token == token), None)

    def go_to(self, entry: Entry) -> None:
        self.index, entry.gesture = self.entries.index(entry), ""
