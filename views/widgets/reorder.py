"""Numbered messages, put back in the order in which they were sent."""

from collections.abc import Iterator
from typing import Any


class ReorderBuffer:
    def __init__(self) -> None:
        self._next, self._early = 0, dict[int, Any]()

    def add(self, number: int, message: Any) -> Iterator[Any]:
        """Take a message, and yield each that is now due. Numbers count from 0."""
        self._early[number] = message
        while self._next in self._early:
            self._next += 1
            yield self._early.pop(self._next - 1)
