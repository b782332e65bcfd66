"""The top bar: tabs, Undo and Redo, lessons, and how the page looks."""

import param

from ..parts.card import Card
from ..parts.controls import choice
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box


class UndoRedo(Card):
    has_plot = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = Markup(undo=state.undo, redo=state.redo)
        self._draw()

    @param.depends("state.entry", watch=True)
    def _draw(self) -> None:
        back, on = (bool(self.state.history.step(direction)) for direction in (-1, +1))
        self.view.html = markup.toolbar(
            "History",
            markup.button("undo", "Undo", "Take back the last change (Ctrl+Z)", "", "undo", back),
            markup.button("redo", "Redo", "Make it again (Ctrl+Shift+Z)", "", "redo", on),
            style="tight history",
        )


class Header(Card):
    owns_address = param.Boolean(doc="Whether the browser's URL holds this page's settings")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._tabs = Markup(classes="grow tabs", tab=lambda name: setattr(state, "tab", name))
        self._switches = Markup(
            classes="look",
            copy=lambda: None,  # address.js does it, as a browser allows that only during the click
            fold=lambda: setattr(state, "sidebar", "hidden" if state.shows_sidebar else "shown"),
            present=lambda: setattr(state, "presenting", not state.presenting),
            dark=lambda: setattr(state, "dark", not state.dark),
        )
        name = Markup("<h1>misobeam</h1>")
        parts = name, self._tabs, UndoRedo(state), choice(state, "lesson"), self._switches
        self.view = box("header line", *parts, tag="header")
        self._draw()

    @param.depends("state.tab", "state.theme", "state.sidebar", "owns_address", watch=True)
    def _draw(self) -> None:
        state, declared = self.state, self.state.param
        tabs = (
            markup.button(f"tab:{name}", tab.label, tab.tip, current=name == state.tab)
            for name, tab in state.tabs.items()
        )
        self._tabs.html = f'<nav aria-label="Views">{markup.toolbar("Tabs", *tabs)}</nav>'
        size = "Normal type" if state.presenting else "Present"
        copy_tip = "Copy the address of these settings. It does not hold uploaded channels"
        self._switches.html = markup.toolbar(
            "Look",
            markup.button("present", size, declared.presenting.doc, toggles=True),
            markup.button(
                "dark", "Light" if state.dark else "Dark", declared.dark.doc, toggles=True
            ),
            markup.button(
                "fold",
                "Settings",
                declared.sidebar.doc,
                icon="sliders",
                pressed=state.shows_sidebar,
            ),
            markup.button("copy", "Copy link", copy_tip, icon="link") * self.owns_address,
            style="tight",
        )
