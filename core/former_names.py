"""Names that a release had, and that programs and pickles may still use.

A pickle names its class by module, so each former module leads to the one that has its classes now.
"""

import sys
from importlib import import_module

_FORMER_MODULES = {
    "network": ("models", "outcome", "distributed.trace"),
    "sets": ("weights",),
    "region": ("boundary", "slices", "analysis", "analysis.optima", "distributed.bisection"),
    "region.heuristics": ("analysis.heuristics",),
    "diagnosis": ("analysis.diagnosis",),
    "files.ambiguity": ("files.doubts",),
}
for _present, _former in _FORMER_MODULES.items():
    _module = import_module(f"{__package__}.{_present}")
    sys.modules.update({f"{__package__}.{name}": _module for name in _former})

_methods = import_module(f"{__package__}.distributed.methods")
vars(_methods)["Sweep"] = _methods.StepResult
