"""The dashboard as Panel sees it: in a notebook cell, in someone's layout, or as a whole page."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from urllib.parse import parse_qsl
from weakref import WeakSet, WeakValueDictionary

import numpy as np
import panel as pn
import param
from numpy.typing import ArrayLike
from panel.viewable import Layoutable, Viewer

from misobeam.core import InputError, Network, Scenario
from misobeam.core.network import checks

from . import server
from .cards.custom_tab import Builder
from .catalogue import CARDS
from .notebook import prepare_notebook
from .page import EMBEDDED_HEIGHT, CardStack, Page
from .state.session import State
from .tab_list import TABS, with_custom_tabs
from .widgets.screen import Screen

# A first page whose run fits in this time arrives finished, rather than empty and then filled.
_INLINE_SECONDS, _QUICK_USERS = 0.06, 8
_LAYOUT = [name for name in Layoutable.param if name not in ("name", "stylesheets")]


def _session_id() -> str | None:
    """That of the visitor who is being served, if there is one."""
    document = pn.state.curdoc
    return document.session_context.id if document and document.session_context else None


def _building(state: State) -> AbstractContextManager[None]:
    is_quick = state.users <= _QUICK_USERS and state.tab == "run"
    return state.jobs.inline_for(_INLINE_SECONDS * is_quick)


def _apply_url(state: State) -> None:
    query = {
        key: texts[-1].decode(errors="replace") for key, texts in pn.state.session_args.items()
    }
    state.start_at_url(query)


def _screen(state: State, root: Any, **options: Any) -> Screen:
    if state.jobs.is_served:
        jobs = state.jobs
        pn.state.on_session_destroyed(lambda _: jobs.cancel_all())
        server.keep_styles_local(pn.state.curdoc)
    return Screen(root, state, **{"margin": 0, "sizing_mode": "stretch_width", **options})


class Dashboard(Viewer, Layoutable):
    """The dashboard, for `panel serve`, a notebook cell or a Panel layout.

    Parameters
    ----------
    scenario
        A `Scenario` or a `Network`. By default, the paper's setup.
    targets
        Linear SINRs, in place of the scenario's.
    link
        The URL's parameters, such as "lesson=projection" or "users=4&method=cpb".
    tabs
        Tabs of your own, as {label: build}. `build(state)` returns any Panel object. It is called
        for each visitor, when the tab is first opened.
    tune_process
        Whether a dashboard that is served as the whole page tunes the garbage collector and the
        thread switch interval for many visitors. One that is part of a page never does.
    params
        Panel's usual parameters, such as `name`, `sizing_mode`, `height` and `margin`.

    Attributes
    ----------
    state
        Param parameters: settings to assign to, such as `users` and `round`, and results to
        depend on, such as `sinr` and `verdict`.

    Examples
    --------
    >>> from misobeam.views import Dashboard
    >>> state = Dashboard(link="users=2").state
    >>> state.round = 1
    >>> state.sinr.shape, str(state.verdict)
    ((2,), 'undecided')
    """

    def __init__(
        self,
        scenario: Scenario | Network | None = None,
        targets: ArrayLike | None = None,
        *,
        link: str = "",
        tabs: Mapping[str, Builder] | None = None,
        tune_process: bool = True,
        **params: Any,
    ) -> None:
        sizing = {} if params.get("width") else {"sizing_mode": "stretch_width"}
        super().__init__(**{"margin": 0, **sizing, **params})
        if isinstance(scenario, Network):
            scenario = Scenario(scenario, np.full(scenario.users, 10.0))
        elif not isinstance(scenario, Scenario | None):
            raise InputError(f"scenario must be a Scenario or a Network, got {scenario!r:.60}")
        if targets is not None:
            scenario = (scenario or Scenario.paper()).edit(targets=targets)
        tabs = {} if tabs is None else tabs
        if not isinstance(tabs, Mapping) or not all(map(callable, tabs.values())):
            raise InputError(
                "tabs must map each label to a function that takes the state and returns a Panel "
                'object, as in {"Mine": lambda state: "Hello"}'
            )
        all_tabs = with_custom_tabs(tabs) if tabs else TABS
        self._builders = dict(zip(list(all_tabs)[len(TABS) :], tabs.values(), strict=True))
        prepare_notebook()
        query = {"dark": "1"} if pn.config.theme == "dark" else {}
        self._state = State(scenario, query | dict(parse_qsl(link.rpartition("?")[2])), all_tabs)
        self._state.make_home()
        self._tunes_process, self._made_for = tune_process, _session_id()
        self._visitors: WeakValueDictionary[str, State] = WeakValueDictionary()
        self._screens: WeakSet[Screen] = WeakSet()

    @property
    def state(self) -> State:
        """The settings and the results, as Param parameters."""
        state = self._state
        with _building(state) if state.jobs.is_served else nullcontext():
            state.playback.keep_up_to_date()
        return state

    @property
    def scenario(self) -> Scenario:
        """The scenario as the sliders now have it."""
        return self._state.scenario

    def _visitors_state(self) -> State:
        """A dashboard that was made before its visitors came gives each a state of their own."""
        if (session := _session_id()) is None or session == self._made_for:
            return self._state
        if (state := self._visitors.get(session)) is None:
            state = self._visitors[session] = State(self._state.scenario, tabs=self._state.tabs)
            state.make_home(self._state.entry.location.view)
        return state

    def _page(self, state: State) -> Page:
        with _building(state):
            page = Page(state, self._builders)
        fills = self.height or self.sizing_mode in ("stretch_both", "stretch_height")
        page.set_height("100%" if fills else EMBEDDED_HEIGHT)
        return page

    def _show(self, page: Page, **options: Any) -> Screen:
        layout = {name: getattr(self, name) for name in (*_LAYOUT, "name", "stylesheets")}
        if self.height:  # it may be less than the page needs
            layout["styles"] = {"overflow": "auto", **self.styles}
        screen = _screen(page.state, page.view, panels=page.panels, **layout, **options)
        self._screens.add(screen)
        return screen

    @param.depends(*_LAYOUT, watch=True)
    def _update_layout(self) -> None:
        for screen in list(self._screens):
            screen.param.update({name: getattr(self, name) for name in _LAYOUT})

    def _take_window(self, page: Page) -> None:
        page.fill_window()
        page.take_address()
        if page.state.jobs.is_served and self._tunes_process:
            server.tune_process()
            if not self._builders:
                # Or the page would load scripts for widgets that it does not have. Signatures are
                # for completion in notebooks, and would be worked out again for each visitor.
                pn.extension(apply_signatures=False)

    def __panel__(self) -> Any:
        page = self._page(state := self._visitors_state())

        def on_served_alone() -> None:
            if state.jobs.is_served:
                self._take_window(page)
                _apply_url(state)

        return self._show(page, on_served_alone=on_served_alone)

    def card(self, *names: str) -> Any:
        """Single cards, one above the other, that follow this dashboard's state.

        Parameters
        ----------
        names
            Such as settings, transport, verdict, sinr or boundary.

        Returns
        -------
        Panel object
            For a notebook cell, or a layout of your own.

        Examples
        --------
        >>> from misobeam.views import Dashboard
        >>> cards = Dashboard().card("transport", "sinr")
        """
        known = [checks.one_of("card", name, CARDS) for name in names or [""]]
        state = self._visitors_state()
        with _building(state):
            cards = CardStack(state, known)
        return _screen(state, cards.view)

    def plot(self, name: str) -> Any:
        """One of the dashboard's plots as a HoloViews object, which follows the state.

        Parameters
        ----------
        name
            Such as distance, sinr, boundary, network or feasibility.

        Returns
        -------
        DynamicMap
            Of overlays, with a `Curve` for each user or other series.

        Examples
        --------
        >>> from misobeam.views import Dashboard
        >>> overlay = Dashboard().plot("sinr")[()]
        >>> [curve.label for curve in overlay.Curve]
        ['user 1', 'user 2', 'user 3']
        """
        from .live_plots import live_plot  # HoloViews takes a second to import

        return live_plot(self._visitors_state(), name)

    def servable(
        self,
        title: str | None = "misobeam",
        location: Any = False,
        area: str = "main",
        target: str | None = None,
    ) -> Any:
        """Under `panel serve`, show the dashboard, read the URL, and keep it up to date.

        It fills the browser's window, unless `pn.extension(template=...)` has set a template.

        Parameters
        ----------
        title
            Of the browser's tab.
        location
            As in Panel. The dashboard does not need a `Location` for its own URL.
        area, target
            As in Panel: the part of the template to add it to, such as main, sidebar or modal.

        Returns
        -------
        Panel object
            The page.

        Examples
        --------
        >>> from misobeam.views import Dashboard
        >>> page = Dashboard().servable("Lecture 5")
        """
        if not pn.config.template:
            return self.whole_page().servable(title, location, area, target)
        _apply_url(state := self._visitors_state())
        page = self._page(state)
        page.take_address()
        return self._show(page).servable(title, location, area, target)

    def whole_page(self) -> Any:
        """The layout that `servable` serves.

        Returns
        -------
        Panel object
            For `panel.serve`, which should make one for each visitor.

        Examples
        --------
        >>> from misobeam.views import Dashboard
        >>> pages = {"/": lambda: Dashboard().whole_page()}
        """
        _apply_url(state := self._visitors_state())
        page = self._page(state)
        self._take_window(page)
        return self._show(page)
