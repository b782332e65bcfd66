"""Settings for a process that serves many visitors."""

import gc
import sys
import threading
from functools import cache
from importlib import import_module

from bokeh.settings import settings

_NEEDED_LATER = ("clarabel", "scipy.sparse", "scipy.spatial", "latex2mathml.converter")


def _load() -> None:
    for name in _NEEDED_LATER:
        import_module(name)
    gc.freeze()  # or each full collection would walk the libraries again, and stall every visitor


@cache
def tune_once() -> None:
    settings.perform_document_validation = False  # it only logs, and slows each visit
    # Building a page makes many objects and little garbage, but closed pages need full collections.
    gc.set_threshold(20_000, 2, 2)
    sys.setswitchinterval(0.001)  # the loop waits this long for a busy thread at each socket write
    threading.Thread(target=_load, daemon=True).start()
