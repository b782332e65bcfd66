"""A pickle names its class by module. These modules of release 0.1 lead to where theirs are now."""

import sys
from importlib import import_module

_HOMES = {
    "network": ("models", "outcome"),
    "sets": ("weights",),
    "region": ("boundary", "slices", "analysis", "analysis.optima", "distributed.bisection"),
    "region.heuristics": ("analysis.heuristics",),
    "diagnosis": ("analysis.diagnosis",),
}
for _home, _names in _HOMES.items():
    _module = import_module(f"{__package__}.{_home}")
    sys.modules.update({f"{__package__}.{name}": _module for name in _names})
