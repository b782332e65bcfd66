"""Settings for a process that serves many visitors."""

import gc
import sys
import threading
from functools import cache
from importlib import import_module
from itertools import count
from typing import Any

import panel as pn
from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST

_NEEDED_LATER = ("clarabel", "scipy.sparse", "scipy.spatial", "latex2mathml.converter")
_SESSIONS_PER_COLLECTION = 10
_closed_sessions = count(1)


def _load() -> None:
    for name in _NEEDED_LATER:
        import_module(name)
    gc.freeze()  # or each full collection would walk the libraries again, and stall every visitor


def keep_styles_local(document: Any) -> None:
    """With --num-procs, a process that did not send the page would take styles from a CDN."""
    if settings.resources(default="server") == "server":
        folder = f"{pn.state.rel_path}/" if pn.state.rel_path else ""
        document.template_variables.setdefault("dist_url", folder + LOCAL_DIST)


def _collect_closed_sessions(_: Any) -> None:
    """Panel frees closed pages only after five quiet seconds, which a busy server never has."""
    if next(_closed_sessions) % _SESSIONS_PER_COLLECTION == 0:
        gc.collect()


@cache
def _tune_once() -> None:
    settings.perform_document_validation = False  # it only logs, and slows each visit
    # Building a page makes many objects and little garbage, but closed pages need full collections.
    gc.set_threshold(20_000, 2, 2)
    sys.setswitchinterval(0.001)  # the loop waits this long for a busy thread at each socket write
    threading.Thread(target=_load, daemon=True).start()


def tune_process() -> None:
    """For each visit to a page that is the dashboard alone. These settings affect the process."""
    _tune_once()
    pn.state.on_session_destroyed(_collect_closed_sessions)
