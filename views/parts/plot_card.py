"""A plot with its title, legend, note and download buttons."""

from collections.abc import Callable
from typing import Any

from ..pictures.direct_labels import with_direct_labels
from ..pictures.drawing import Drawing
from ..render.legend import legend
from ..state.jobs import Status
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box
from ..widgets.plot import Plot
from .card import Card

_SAVE_BUTTONS = "".join(
    markup.button(
        f"save:{kind}", kind.upper(), "Download this plot as a vector figure", "quiet tiny"
    )
    for kind in ("svg", "pdf")
)


class PlotCard:
    """A plot with its title, legend, note and download buttons."""

    def __init__(self, card: Card, name: str, title: str, plot: Any, *controls: Any) -> None:
        self._card, self.name, self.plot = card, name, plot
        self.drawing: Drawing | None = None
        self._head, self._note = (
            Markup(markup.heading(title), save=self.save),
            Markup(classes="note"),
        )
        self.view = box("card fill", self._head, *controls, plot, self._note)

    def figure_bytes(self, kind: str) -> bytes:
        from ..render.figures import figure_bytes

        assert self.drawing is not None
        return figure_bytes(self.drawing, kind)

    def save(self, kind: str) -> None:
        self._card.download(self._head, f"{self.name}.{kind}", lambda: self.figure_bytes(kind))

    def mark(self, status: Status) -> None:
        """A plot that has nothing to show yet is never a blank frame."""
        self.plot.cover = status.value or Status.WORKING.value * (self.drawing is None)

    def caption(self, drawing: Drawing) -> None:
        self.drawing = drawing
        heading = markup.heading(drawing.title, _SAVE_BUTTONS, explain=True)
        self._head.html = heading + legend(with_direct_labels(drawing), markup.name)
        self._note.html = markup.paragraph(drawing.note, "muted")
        self.mark(Status.READY)


class Chart(PlotCard):
    """A plot card that shows a `Drawing`. It has the `title` until the first one is drawn."""

    def __init__(
        self,
        card: Card,
        name: str,
        title: str,
        *controls: Any,
        clicked: Callable[[float, float], Any] | None = None,
        dragged: Callable[[str, float, float], Any] | None = None,
        dropped: Callable[[], Any] = lambda: None,
    ) -> None:
        super().__init__(card, name, title, Plot(name, clicked, dragged, dropped), *controls)
        self.on_draw: Callable[[], Any] = lambda: None
        card.plot_cards.append(self)
        self.mark(Status.WORKING)

    def draw(self, drawing: Drawing) -> None:
        self.caption(drawing)
        self.plot.show(with_direct_labels(drawing), self._card.state.theme)
        self.on_draw()
