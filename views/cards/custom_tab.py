"""A tab that a program adds, which holds any Panel object."""

import logging
from collections.abc import Callable
from typing import Any

import panel as pn
import param

from ..parts.card import Card
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup, PanelSlot
from ..widgets.layout import box

Builder = Callable[[State], Any]


class CustomTab(Card):
    """It fills `column`, the screen's Panel object with this `index`, with `build(state)`."""

    def __init__(self, state: State, build: Builder, column: pn.Column, index: int) -> None:
        super().__init__(state)
        self._slot = PanelSlot(index=index)
        self.view = box("card fill scroll", self._slot)
        try:
            content: Any = pn.panel(build(state))
            # A plot is a canvas, which the page's style sheet cannot recolour.
            plots = content.select(lambda pane: isinstance(pane, pn.pane.HoloViews | pn.pane.Bokeh))
            self._plots = [plot for plot in plots if plot.theme is None]
            self._restyle()
            column.objects = [content]
        except Exception as error:
            logging.getLogger("misobeam").exception("A custom tab could not be built")
            text = f"The function that builds this tab raised {type(error).__name__}: {error}"
            self._plots = []
            self.view.set_children(Markup(markup.paragraph(text, "bad"), live="alert"))

    @param.depends("state.dark", watch=True)
    def _restyle(self) -> None:
        was_dark, self._slot.dark = self._slot.dark, self.state.dark
        for plot in self._plots if was_dark != self.state.dark else ():
            plot.theme = "dark_minimal" if self.state.dark else "caliber"
