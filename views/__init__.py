"""The dashboard, plots for notebooks, and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .dashboard import Dashboard
    from .plots import plot

__all__ = ["Dashboard", "plot"]
_HOMES = {"Dashboard": ".dashboard", "plot": ".plots"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts without Panel.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
