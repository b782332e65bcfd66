"""The tabs. Their buttons, their names in the URL and the checks on those all follow from here.

What each tab holds is in `tabs.py`, which needs the state and so cannot be imported by it.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from misobeam.core import InputError


class Tab(NamedTuple):
    """`transport` and `verdict` say whether those two cards stand above the tab."""

    label: str
    tip: str
    transport: bool = False
    verdict: bool = True


TABS = {
    "run": Tab("Run", "Watch a method converge", transport=True),
    "why": Tab("Why", "Where feasibility ends, why, and what would move it"),
    "compare": Tab("Compare", "The methods side by side"),
    "projections": Tab(
        "Projections", "The geometry of a round, and who talks to whom", transport=True
    ),
    "beams": Tab("Beams", "Where each station's power goes", transport=True),
    "region": Tab(
        "Rate region", "The whole region, bisection, baselines and best points", verdict=False
    ),
    "study": Tab("Study", "Averages over many random channels", verdict=False),
    "files": Tab("Files", "Open your own channels, and download results"),
}


def with_custom_tabs(labels: Iterable[str]) -> dict[str, Tab]:
    """TABS, and then a tab for each label. "My plots" has the name my-plots in the URL."""
    tabs = dict(TABS)
    for label in labels:
        name = "-".join(re.findall(r"\w+", label.lower())) if isinstance(label, str) else ""
        if not name:
            raise InputError(f"a tab's label must have a letter or a digit, got {label!r:.60}")
        if name in tabs or label in (tab.label for tab in tabs.values()):
            raise InputError(f"there is already a tab called {name}; give {label!r} another label")
        tabs[name] = Tab(label, label, transport=True)
    return tabs
