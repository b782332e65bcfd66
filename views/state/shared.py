"""Results that are the same for every visitor who opens the same URL."""

from collections import OrderedDict
from typing import Any

from misobeam.core import Scenario

_MAX_SCENARIOS = 32
_LARGEST = 4096  # channel entries; a larger network's run takes too much memory to keep
_RESULTS: OrderedDict[Scenario, dict[Any, Any]] = OrderedDict()


def admit(scenario: Scenario) -> None:
    """Start caching results for a scenario that a URL gives. Uploaded channels are never cached."""
    if scenario.network.links.size <= _LARGEST:
        _RESULTS[scenario] = _RESULTS.pop(scenario, {})
        if len(_RESULTS) > _MAX_SCENARIOS:
            _RESULTS.popitem(last=False)


def results(scenario: Scenario) -> dict[Any, Any]:
    """The scenario's cache, to read and add to. If it was not admitted, an empty dict."""
    return _RESULTS.get(scenario, {})
