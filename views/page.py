"""The cards, laid out as a page or by themselves."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import panel as pn
import param

from .cards.browser import Address, UploadStorage
from .cards.custom_tab import Builder, CustomTab
from .cards.header import Header
from .cards.lesson import LessonText
from .cards.notices import Notice, Welcome
from .cards.settings import Sidebar
from .cards.transport import Transport
from .cards.verdict import VerdictLine
from .catalogue import CARDS
from .lesson_view import LessonView
from .lessons import lessons
from .parts.card import Card
from .state.session import State
from .tabs import BUILDERS, alone
from .widgets.components import HiddenNode
from .widgets.layout import box

EMBEDDED_HEIGHT = "730px"
_LESSON = "(lesson)"  # stands in the place of a tab's name


def _connection(state: State) -> list[HiddenNode]:
    return [HiddenNode("connection", lambda _: None)] * state.jobs.is_served


class Page(Card):
    """One display of a state. A tab is built when it is first opened.

    `builders` are those of the custom tabs, by name. `panels` has a Panel column for each.
    """

    def __init__(self, state: State, builders: Mapping[str, Builder] | None = None) -> None:
        super().__init__(state)
        self._builders, self.panels = dict(BUILDERS), list[pn.Column]()
        for index, (name, build) in enumerate((builders or {}).items()):
            self.panels.append(column := pn.Column(sizing_mode="stretch_width"))
            self._builders[name] = alone(
                partial(CustomTab, build=build, column=column, index=index)
            )
        self.cards: dict[str, Sequence[Card]] = {}
        self._slots: dict[str, Any] = {}
        self._height = EMBEDDED_HEIGHT
        state.playback.set_needed(self._shows_lesson or state.tabs[state.tab].verdict)
        self._transport, self._verdict = Transport(state), VerdictLine(state)
        self._lesson_view: LessonView | None = None
        self._sidebar = Sidebar(state)
        self._left = box("left", LessonText(state), self._sidebar)
        above = Notice(state), self._transport, self._verdict, Welcome(state)
        self._main = box("main", *above, tag="main")
        self._keys = HiddenNode("keys", self._pressed)
        self._hooks = [*_connection(state)]
        if state.jobs.is_served:
            self._hooks += [Address(state).view, UploadStorage(state).view]
        # The run comes before the settings, so that the Tab key reaches the transport soon.
        self._header = Header(state)
        self.view = box("root", self._header, self._main, self._left, self._keys, *self._hooks)
        self._switch()

    @property
    def _shows_lesson(self) -> bool:
        lesson = lessons().get(self.state.lesson)
        return lesson is not None and lesson.tab == self.state.tab

    def _build(self, name: str) -> tuple[Any, Sequence[Card]]:
        if name != _LESSON:
            view, cards = self._builders[name](self.state)
            return box("fill tab", view, label=self.state.tabs[name].label), cards
        self._lesson_view = LessonView(self.state)
        self._left.append(self._lesson_view.controls)
        return self._lesson_view.view, [self._lesson_view]

    def set_height(self, height: str) -> None:
        """`height` is a CSS length."""
        self._height = height
        self._restyle()

    def take_address(self) -> None:
        """Keep the browser's URL and history up to date."""
        for hook in self._hooks:
            hook.whole_page = True
        self._header.owns_address = self.state.jobs.is_served

    def fill_window(self) -> None:
        """Take the window's height, and its keys wherever the pointer is."""
        self.set_height("100dvh")
        self._keys.whole_page = True

    @param.depends("state.theme", "state.sidebar", watch=True)
    def _restyle(self) -> None:
        state, in_lesson = self.state, self._shows_lesson
        self.view.styles = {**state.theme.styles(), "--page-height": self._height}
        self.view.classes = "root" + " presenting" * state.theme.large + " in-lesson" * in_lesson
        self._left.visible = in_lesson or state.shows_sidebar
        self._sidebar.set_shown(state.shows_sidebar and not in_lesson)

    def _pressed(self, message: dict[str, str]) -> None:
        state = self.state
        actions = {"undo": state.undo, "redo": state.redo}
        has_transport = state.tabs[state.tab].transport
        if self._lesson_view and self._shows_lesson:
            has_transport = self._lesson_view.has_transport
        actions |= self._transport.actions if has_transport else {}
        if action := actions.get(message["action"]):
            action()

    @param.depends("state.tab", "state.lesson", watch=True)
    def _switch(self) -> None:
        in_lesson, tab = self._shows_lesson, self.state.tabs[self.state.tab]
        shown = _LESSON if in_lesson else self.state.tab
        self._transport.view.visible = tab.transport and not in_lesson
        self._verdict.view.visible = tab.verdict and not in_lesson
        self._restyle()
        for name, slot in self._slots.items():
            slot.visible = name == shown
            for card in self.cards[name]:
                if card.shown != (name == shown):
                    card.set_shown(name == shown)
        self.state.playback.set_needed(in_lesson or tab.verdict)
        if shown not in self.cards:
            self._slots[shown], self.cards[shown] = self._build(shown)
            self._main.append(self._slots[shown])
        if self._lesson_view:
            self._lesson_view.controls.visible = in_lesson


class CardStack(Card):
    """Single cards, one above the other."""

    def __init__(self, state: State, names: Sequence[str]) -> None:
        super().__init__(state)
        state.playback.keep_up_to_date()
        names = [*names, *["history"] * ("why" in names and "history" not in names)]
        cards = [CARDS[name](state) for name in names]
        self._height = sum(450 if card.has_plot else 0 for card in cards) + 70 * len(cards[1:])
        self.view = box("alone stack", Notice(state), *cards, *_connection(state))
        self._restyle()

    @param.depends("state.theme", watch=True)
    def _restyle(self) -> None:
        size = {"min-height": f"{self._height}px", "max-width": "960px"}
        self.view.styles = {**self.state.theme.styles(), **size}
