"""One history for Undo, Redo and the browser's Back and Forward."""

import secrets
from dataclasses import dataclass, field

from .url import Location

_DEPTH = 200


@dataclass(eq=False)
class Entry:
    """One step of the history.

    `upload` is the key of its uploaded channels, if any. `gesture` identifies the drag that made
    it. `changes_view` is true if the step also went to another tab, as a lesson does.
    `from_browser` is true if the browser's history already has it, as after following a URL.
    """

    location: Location
    upload: str = ""
    gesture: str = ""
    changes_view: bool = False
    from_browser: bool = False
    token: str = field(default_factory=lambda: secrets.token_hex(6))

    def differs(self, other: "Entry") -> bool:
        """Whether they differ by more than the tab. Back stops at each tab, but Undo does not."""
        same_lesson = all(
            self.location.view[n] == other.location.view[n] for n in ("lesson", "step")
        )
        return self.location.scenario is not other.location.scenario or not same_lesson


class History:
    def __init__(self, first: Entry) -> None:
        self.entries, self.index = [first], 0

    @property
    def present(self) -> Entry:
        return self.entries[self.index]

    def add(self, entry: Entry) -> None:
        """Add an entry. One drag makes only one, and a change of tab keeps what Redo has."""
        present, is_last = self.present, self.index == len(self.entries) - 1
        dragging = is_last and entry.gesture and entry.gesture == present.gesture
        if dragging or (not entry.differs(present) and self.step(+1)):
            present.location = entry.location
        else:
            self.entries = [*self.entries[: self.index + 1][-_DEPTH:], entry]
            self.index = len(self.entries) - 1

    def step(self, direction: int) -> tuple[Entry, bool] | None:
        """Where Undo (−1) or Redo (+1) leads, and whether the view moves with it."""
        end = len(self.entries) if direction > 0 else -1
        for index in range(self.index + direction, end, direction):
            if self.entries[index].differs(self.present):
                return self.entries[index], self.entries[index + (direction < 0)].changes_view
        return None

    def find(self, token: str) -> Entry | None:
        return next((entry for entry in self.entries if entry.token == token), None)

    def go_to(self, entry: Entry) -> None:
        self.index, entry.gesture = self.entries.index(entry), ""
