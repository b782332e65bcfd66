"""Lessons are data: see lessons.toml."""

import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple
from urllib.parse import parse_qsl


class Step(NamedTuple):
    """A button. It applies `url_query`, and perhaps plays, and `text` then says what to see.

    `text` stays on show, so it must hold whatever the visitor changes. The outcome belongs in the
    live sentence `now`. `by_hand` says how to take the step without the button, and `when` how to
    tell that it was. `focus` is the card that a phone shows first. `play` is the round to play to
    from the start, or −1 for the end of the run, at `speed` steps a second.
    """

    label: str = ""
    text: str = ""
    now: str = ""
    by_hand: str = ""
    when: dict[str, Any] = {}  # noqa: RUF012
    url_query: str = ""
    cards: Sequence[str] = ()
    focus: str = ""
    play: int = 0
    speed: int = 15
    trials: int = 0
    many_rays: bool = False
    claims: Sequence[dict[str, Any]] = ()


class Lesson(NamedTuple):
    """`url_query` sets the scenario. `claims` restate the text for the tests."""

    name: str
    title: str
    question: str
    url_query: str
    text: str
    now: str
    focus: str
    cards: Sequence[str]
    controls: Sequence[str]
    steps: Sequence[Step]
    answer: str
    formula: str
    caption: str
    way_on: str
    claims: Sequence[dict[str, Any]] = ()

    @property
    def tab(self) -> str:
        """The tab in whose place the lesson is shown."""
        return self.query(0).get("tab", "run")

    def step(self, number: int) -> Step:
        """Step 0 is the opening."""
        return self.steps[min(number, len(self.steps)) - 1] if number else Step()

    def _parts(self, number: int) -> list["Lesson | Step"]:
        return [self, *self.steps[:number]]

    def query(self, number: int) -> dict[str, str]:
        """The URL parameters after `number` steps. A round is not carried on to later steps."""
        *earlier, last = (dict(parse_qsl(part.url_query)) for part in self._parts(number))
        kept = {k: v for query in earlier for k, v in query.items() if k not in ("round", "turn")}
        played = self.step(number).play
        return kept | last | ({"round": str(played)} if played > 0 else {})

    def _latest(self, field: str, number: int) -> Any:
        """A step keeps the cards, the focus and the live sentence that it does not replace."""
        return next(filter(None, (getattr(part, field) for part in self._parts(number)[::-1])), "")

    def cards_at(self, number: int) -> tuple[str, ...]:
        return tuple(self._latest("cards", number))

    def focus_at(self, number: int) -> str:
        return self._latest("focus", number)

    def now_at(self, number: int) -> str:
        return self._latest("now", number)


@cache
def lessons() -> dict[str, Lesson]:
    source = files(__package__).joinpath("lessons.toml").read_text(encoding="utf-8")
    return {
        name: Lesson(name, **entries | {"steps": [Step(**step) for step in entries["steps"]]})
        for name, entries in tomllib.loads(source).items()
    }
