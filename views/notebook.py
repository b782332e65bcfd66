"""Loading Panel's scripts in a notebook."""

import builtins
from functools import cache

import panel as pn


@cache
def _load_extension() -> None:
    pn.extension()


def prepare_notebook() -> None:
    """In a notebook, load the scripts from the installed package, so that they work offline."""
    if hasattr(builtins, "get_ipython") and not pn.state.served and not pn.state.curdoc:
        pn.config.inline = True  # type: ignore[misc]
        _load_extension()
