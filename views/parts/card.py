"""What all cards share: they follow the state while shown, and compute nothing while hidden."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ClassVar, Protocol, TypeVar

import param

from ..state.jobs import Item, Status, once
from ..state.session import State
from ..widgets.components import Markup

Kind = TypeVar("Kind", bound="Card")


class ShowsStatus(Protocol):
    def mark(self, status: Status) -> None:
        """Say that what is shown is out of date, or no longer is."""


def while_shown(update: Callable[[Kind], Any]) -> Callable[[Kind], None]:
    """Under `param.depends`: a hidden card puts the update off until it is shown again."""

    @wraps(update)
    def guarded(card: Kind) -> None:
        if card.shown:
            update(card)
        else:
            card.deferred[update] = None

    return guarded


class Card(param.Parameterized):
    state: State = param.Parameter(constant=True)  # type: ignore[assignment]

    view: Any
    has_plot: ClassVar[bool] = True
    is_square: ClassVar[bool] = False  # whether its plot needs as much height as width
    width: ClassVar[float] = 1.0  # relative to the cards beside it in a lesson

    def __init__(self, state: State, **others: Any) -> None:
        super().__init__(state=state, **others)
        self.shown, self.job_status = True, Status.WORKING
        self.deferred: dict[Callable[[Any], Any], None] = {}
        self.plot_cards: list[ShowsStatus] = []

    def compute(self, work: Callable[[], Iterator[Item]], show: Callable[[Item], Any]) -> None:
        """Start this card's job. If the card is hidden meanwhile, it starts again when shown."""
        self._job = work, show
        self._start_job()

    def _start_job(self) -> None:
        work, show = self._job
        self.state.jobs.start(self, work(), show, self._on_job_status)

    def _on_job_status(self, status: Status) -> None:
        self.job_status = status
        self.mark(status)

    def mark(self, status: Status) -> None:
        """Say that what the card shows is out of date, or no longer is."""
        for plot_card in self.plot_cards:
            plot_card.mark(status)

    def set_shown(self, shown: bool) -> None:
        self.shown = shown
        if not shown and self.state.jobs.cancel(self):
            self.deferred = {Card._start_job: None, **self.deferred}
        while shown and self.deferred:
            update = next(iter(self.deferred))
            del self.deferred[update]
            update(self)

    def download(self, through: Markup, name: str, content: Callable[[], bytes]) -> None:
        def status(now: Status) -> None:
            through.attributes = {"aria-busy": str(now is Status.WORKING).lower()}

        self.state.jobs.start(
            ("download", name),
            once(content),
            lambda d: through.downloads.send_file(name, d),
            status,
        )
