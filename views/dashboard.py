"""The dashboard as Panel sees it: in a notebook cell, in someone's layout, or as a whole page."""

from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

import numpy as np
import panel as pn
from numpy.typing import ArrayLike
from panel.viewable import Viewer

from misobeam.core import Network, Scenario
from misobeam.core.network import checks

from .catalogue import CARDS
from .page import CardStack, Page
from .server import collect_closed_sessions, keep_styles_local, tune_once
from .state.session import State
from .widgets.screen import Screen

# A first page whose run fits in this time arrives finished, rather than empty and then filled.
_INLINE_SECONDS, _QUICK_USERS = 0.06, 8


def _served_document() -> Any:
    """The document of the visitor who is being served, if there is one."""
    document = pn.state.curdoc
    return document if document and document.session_context else None


def _apply_url(state: State) -> None:
    arguments = pn.state.session_args
    state.start_at_url(
        {name: texts[-1].decode(errors="replace") for name, texts in arguments.items()}
    )


def _build_with_head_start(state: State, build: Callable[[], Any]) -> Any:
    state.jobs.inline_seconds = _INLINE_SECONDS * (
        state.users <= _QUICK_USERS and state.tab == "run"
    )
    try:
        with state.jobs.batch():
            return build()
    finally:
        state.jobs.inline_seconds = 0


def _screen(state: State, root: Any, on_served_alone: Callable[[], Any] = lambda: None) -> Screen:
    if state.jobs.is_served:
        jobs = state.jobs
        pn.state.on_session_destroyed(lambda _: jobs.cancel_all())
        pn.state.on_session_destroyed(collect_closed_sessions)
        # Or the page would load scripts for widgets that it does not have. Signatures are for
        # completion in notebooks, and would be worked out again for each visitor.
        pn.extension(apply_signatures=False)
        keep_styles_local(pn.state.curdoc)
        tune_once()
    screen = Screen(root, state.user_action, state.jobs.is_batching, on_served_alone)
    state.jobs.screens.add(screen)
    return screen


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
    ) -> None:
        super().__init__()
        if isinstance(scenario, Network):
            scenario = Scenario(scenario, np.full(scenario.users, 10.0))
        elif not isinstance(scenario, Scenario | None):
            raise ValueError(f"scenario must be a Scenario or a Network, got {scenario!r:.60}")
        if targets is not None:
            scenario = (scenario or Scenario.paper()).edit(targets=targets)
        if _in_notebook():  # scripts come from the installed package, so that it works offline
            pn.config.inline = True  # type: ignore[misc]
            if not pn.extension._loaded:
                pn.extension()
        self._state, self._made_for = (
            State(scenario, dict(parse_qsl(link.rpartition("?")[2]))),
            _served_document(),
        )
        self._state.make_home()

    @property
    def state(self) -> State:
        """The settings and the results, as Param parameters."""
        state = self._state
        _build_with_head_start(
            state, state.playback.keep_up_to_date
        ) if state.jobs.is_served else state.playback.keep_up_to_date()
        return state

    @property
    def scenario(self) -> Scenario:
        """The scenario as the sliders now have it."""
        return self._state.scenario

    def _visitors_state(self) -> State:
        """A dashboard that was made before its visitors came gives each a state of their own."""
        if _served_document() in (None, self._made_for):
            return self._state
        state = State(self._state.scenario)
        state.make_home(self._state.entry.location.view)
        return state

    def __panel__(self) -> Any:
        state = self._visitors_state()
        page = _build_with_head_start(state, lambda: Page(state))

        def on_served_alone() -> None:
            if state.jobs.is_served:
                page.fill_window()
                _apply_url(state)

        return _screen(state, page.view, on_served_alone)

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
        state, known = self._state, [checks.one_of("card", name, CARDS) for name in names]
        return _screen(state, _build_with_head_start(state, lambda: CardStack(state, known)).view)

    def servable(self, title: str | None = "misobeam", *_: Any, **__: Any) -> Any:
        """Under `panel serve`, fill the browser window, read the URL, and keep it up to date.

        Parameters
        ----------
        title
            Of the browser's tab.

        Returns
        -------
        Panel object
            The page.

        Examples
        --------
        >>> from misobeam.views import Dashboard
        >>> page = Dashboard().servable("Lecture 5")
        """
        return self.whole_page().servable(title, location=False)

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
        state = self._visitors_state()
        _apply_url(state)
        page = _build_with_head_start(state, lambda: Page(state))
        page.fill_window()
        return _screen(state, page.view)
