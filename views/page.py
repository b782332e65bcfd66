"""The dashboard: the cards, laid out as a page."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
from urllib.parse import parse_qsl

import numpy as np
import panel as pn
from numpy.typing import ArrayLike
from panel.viewable import Viewer

from misobeam.core import Network, Scenario
from misobeam.core.network import checks

from .cards.base import Card
from .cards.beams import Beams
from .cards.bisection import ChosenPoint, Landmarks, Trials
from .cards.compare import Compare
from .cards.downloads import Downloads
from .cards.header import Header
from .cards.lesson import LessonText, Notice
from .cards.projections import Geometry, Scheme
from .cards.region import RegionPicture
from .cards.run import BoundarySlice, Distances, Numbers, Sinrs
from .cards.settings import Settings
from .cards.study import Studies
from .cards.transport import Transport
from .cards.upload import Opener
from .cards.verdict import VerdictLine
from .cards.why import Why
from .server import tune_once
from .state.region import Region
from .state.session import State
from .widgets.components import Keys
from .widgets.layout import box, columns

Tab = tuple[Any, Sequence[Card]]
CARDS: dict[str, Callable[[State], Card]] = {
    "settings": Settings,
    "transport": Transport,
    "verdict": VerdictLine,
    "distance": Distances,
    "sinr": Sinrs,
    "boundary": BoundarySlice,
    "table": Numbers,
    "why": Why,
    "compare": Compare,
    "geometry": Geometry,
    "scheme": Scheme,
    "beams": Beams,
}
_WITHOUT_PLOT = ("settings", "transport", "verdict", "table")
_WITH_TRANSPORT = ("run", "projections", "beams")
_WITH_VERDICT = (*_WITH_TRANSPORT, "why", "compare", "files")
# A first page whose run fits in this time arrives finished, rather than empty and then filled.
_HEAD_START = 0.08


def _run_tab(state: State) -> Tab:
    cards = [Distances(state), Sinrs(state), BoundarySlice(state), Numbers(state)]
    return columns(box("stack", *cards[:2]), box("stack", *cards[2:]), 1.15), cards


def _region_tab(state: State) -> Tab:
    region = Region(state)
    cards = [card(state, region) for card in (RegionPicture, Trials, ChosenPoint, Landmarks)]
    return columns(cards[0], box("stack scroll", *cards[1:]), 1.6), cards


def _files_tab(state: State) -> Tab:
    opener, downloads = Opener(state), Downloads(state)
    view = columns(opener, box("stack scroll", opener.preview, downloads), 1.1)
    view.css_classes = [*view.css_classes, "flowing"]
    return view, [opener, downloads]


def _side_by_side(*kinds: Callable[[State], Card], share: float = 1.0) -> Callable[[State], Tab]:
    def build(state: State) -> Tab:
        cards = [kind(state) for kind in kinds]
        return columns(cards[0], cards[1], share) if cards[1:] else cards[0], cards

    return build


_BUILDERS = {
    "run": _run_tab,
    "why": _side_by_side(Why),
    "compare": _side_by_side(Compare),
    "projections": _side_by_side(Geometry, Scheme, share=1.3),
    "beams": _side_by_side(Beams),
    "region": _region_tab,
    "study": _side_by_side(Studies),
    "files": _files_tab,
}


class Page(Card):
    """One display of a state. A tab is built when it is first opened."""

    def __init__(self, state: State, whole_page: bool) -> None:
        super().__init__(state)
        self._height = "100vh" if whole_page else "730px"
        self.cards: dict[str, Sequence[Card]] = {}
        self._slots: dict[str, Any] = {}
        state.playback.wake(state.tab in _WITH_VERDICT)
        self._transport, self._verdict = Transport(state), VerdictLine(state)
        self._main = box("main", Notice(state), LessonText(state), self._transport, self._verdict)
        keys = Keys(state.act(self._pressed), whole_page=whole_page)
        self.view = box("root", Header(state), Settings(state), self._main, keys)
        self.follow(self._restyle, *self.look)
        self.follow(self._switch, state.param.tab)

    def _restyle(self) -> None:
        self.view.styles = {**self.state.look.styles(), "--page-height": self._height}

    def _pressed(self, action: str) -> None:
        playback = self.state.playback
        actions = {
            "step": playback.step,
            "back": playback.back,
            "play": playback.toggle,
            "reset": playback.reset,
            "finish": playback.finish,
        }
        if self.state.tab in _WITH_TRANSPORT:
            actions[action]()

    def _switch(self) -> None:
        tab = self.state.tab
        self.state.playback.wake(tab in _WITH_VERDICT)
        self._transport.view.visible = tab in _WITH_TRANSPORT
        self._verdict.view.visible = tab in _WITH_VERDICT
        for name, slot in self._slots.items():
            slot.visible = name == tab
            for card in self.cards[name]:
                if card.shown != (name == tab):
                    card.reveal(name == tab)
        if tab not in self.cards:
            view, self.cards[tab] = _BUILDERS[tab](self.state)
            self._slots[tab] = box("fill tab", view)
            self._main.append(self._slots[tab])


def _in_notebook() -> bool:
    import builtins

    return hasattr(builtins, "get_ipython") and not pn.state.served and not pn.state.curdoc


class Dashboard(Viewer):
    """The dashboard, for `panel serve` or a notebook cell.

    Parameters
    ----------
    scenario
        A `Scenario` or a `Network`. By default, the paper's setup.
    targets
        Linear SINRs, in place of the scenario's.
    link
        The URL's parameters, such as "lesson=projection" or "users=4&method=cpb".

    Examples
    --------
    >>> from misobeam.views import Dashboard
    >>> Dashboard(link="users=4").scenario.network.users
    4
    """

    def __init__(
        self,
        scenario: Scenario | Network | None = None,
        targets: ArrayLike | None = None,
        *,
        link: str = "",
    ) -> None:
        super().__init__()
        if isinstance(scenario, Network):
            scenario = Scenario(scenario, np.full(scenario.users, 10.0))
        elif not isinstance(scenario, Scenario | None):
            raise ValueError(f"scenario must be a Scenario or a Network, got {scenario!r:.60}")
        scenario = scenario or Scenario.paper()
        if _in_notebook():  # scripts come from the installed package, so that it works offline
            pn.config.inline = True  # type: ignore[misc]
            if not pn.extension._loaded:
                pn.extension()
        query = dict(parse_qsl(link.rpartition("?")[2]))
        self._state = State(scenario if targets is None else scenario.edit(targets=targets), query)

    @property
    def scenario(self) -> Scenario:
        """What the sliders now say."""
        return self._state.scenario

    def _built(self, build: Callable[[], Any]) -> Any:
        jobs = self._state.jobs
        jobs.head_start = _HEAD_START * (
            self.scenario.network.users <= 8 and self._state.tab == "run"
        )
        try:
            view = build()
        finally:
            jobs.head_start = 0
        jobs.views.append(view)
        return view

    def __panel__(self) -> Any:
        return self._built(lambda: Page(self._state, whole_page=False).view)

    def card(self, *names: str) -> Any:
        """Single cards, one above the other, that follow this dashboard's state."""
        state = self._state

        def build() -> Any:
            state.playback.embedded = True
            state.playback.wake(True)
            view = box(
                "alone stack",
                Notice(state),
                *(CARDS[checks.one_of("card", name, CARDS)](state) for name in names),
            )
            plots = sum(name not in _WITHOUT_PLOT for name in names)

            def restyle(*_: Any) -> None:
                view.styles = {
                    **state.look.styles(),
                    "min-height": f"{380 * plots + 70 * len(names)}px",
                    "max-width": "960px",
                }

            state.param.watch(restyle, ["dark", "presenting"])
            restyle()
            return view

        return self._built(build)

    def servable(self, title: str | None = "misobeam", *_: Any, **__: Any) -> Any:
        """Fill the browser window, read the URL, and keep the URL up to date."""
        return self.whole_page().servable(title)

    def whole_page(self) -> Any:
        """The layout that `servable` serves, for use with `panel.serve`."""
        state, location = self._state, pn.state.location
        arguments: Mapping[str, list[bytes]] = pn.state.session_args
        if arguments:
            state.follow(
                {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
            )
        if location is not None:

            def relocate(*_: Any) -> None:
                location.search = (query := state.query()) and f"?{query}"

            state.param.watch(relocate, [name for name in state.param if name != "notice"])
            state.playback.param.watch(relocate, "by_station")
        if pn.state.curdoc and pn.state.curdoc.session_context:
            pn.state.on_session_destroyed(lambda _: state.jobs.cancel_all())
            pn.extension()  # or the page would load scripts for widgets that it does not have
            tune_once()
        return self._built(lambda: Page(state, whole_page=True).view)
