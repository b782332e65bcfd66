"""What all cards share: they follow the state while shown, and compute nothing while hidden."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ClassVar, TypeVar

import param

from ..pictures.drawing import Drawing
from ..render.legend import legend
from ..state.jobs import Item, Status, once
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box
from ..widgets.plot import Plot

Kind = TypeVar("Kind", bound="Card")


def while_shown(update: Callable[[Kind], Any]) -> Callable[[Kind], None]:
    """Under `param.depends`: a hidden card puts the update off until it is shown again."""

    @wraps(update)
    def guarded(card: Kind) -> None:
        if card.shown:
            update(card)
        else:
            card.missed[update] = None

    return guarded


class Card(param.Parameterized):
    state: State = param.Parameter(constant=True)  # type: ignore[assignment]

    view: Any
    has_plot: ClassVar[bool] = True
    width: ClassVar[float] = 1.0  # against others beside it on a stage

    def __init__(self, state: State, **others: Any) -> None:
        super().__init__(state=state, **others)
        self.shown, self.job_status = True, Status.WORKING
        self.missed: dict[Callable[[Any], Any], None] = {}
        self.plates: list[Plate] = []

    def compute(self, work: Callable[[], Iterator[Item]], show: Callable[[Item], Any]) -> None:
        """Start this card's job. If the card is hidden meanwhile, it starts again when shown."""
        self._job = work, show
        self._start_job()

    def _start_job(self) -> None:
        work, show = self._job
        self.state.jobs.start(self, work(), show, self._job_is)

    def _job_is(self, status: Status) -> None:
        self.job_status = status
        self.mark(status)

    def mark(self, status: Status) -> None:
        """Say that what the card shows is out of date, or no longer is."""
        for plate in self.plates:
            plate.mark(status)

    def reveal(self, shown: bool) -> None:
        self.shown = shown
        if not shown and self.state.jobs.cancel(self):
            self.missed = {Card._start_job: None, **self.missed}
        while shown and self.missed:
            update = next(iter(self.missed))
            del self.missed[update]
            update(self)

    def download(self, through: Markup, name: str, content: Callable[[], bytes]) -> None:
        def status(now: Status) -> None:
            through.attributes = {"aria-busy": str(now is Status.WORKING).lower()}

        self.state.jobs.start(
            ("download", name), once(content), lambda d: through.downloads.offer(name, d), status
        )


_SAVE_BUTTONS = "".join(
    markup.button(
        f"save:{kind}", kind.upper(), "Download this plot as a vector figure", "quiet tiny"
    )
    for kind in ("svg", "pdf")
)


class Plate:
    """A plot with its title, legend, note and download buttons."""

    def __init__(self, card: Card, name: str, title: str, plot: Any, *controls: Any) -> None:
        self._card, self.name, self.plot = card, name, plot
        self.drawing: Drawing | None = None
        self._head, self._note = Markup(markup.heading(title), save=self.save), Markup()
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
        self._head.html = heading + legend(drawing, markup.name)
        self._note.html = markup.paragraph(drawing.note, "muted")
        self.mark(Status.READY)


class Chart(Plate):
    """A plate whose plot is a `Drawing`. `title` stands until the first one comes."""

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
        card.plates.append(self)
        self.mark(Status.WORKING)

    def draw(self, drawing: Drawing) -> None:
        self.caption(drawing)
        self.plot.show(drawing, self._card.state.look)
