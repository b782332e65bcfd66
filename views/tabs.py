"""Each tab, declared once. Its button, its name in the URL and its checks follow from here."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .cards.base import Card
from .cards.beams import Beams
from .cards.bisection import ChosenPoint, Landmarks, Trials
from .cards.boundary import BoundarySlice
from .cards.compare import Compare
from .cards.downloads import Downloads
from .cards.feasibility import FeasibilityMap
from .cards.network import NetworkPicture
from .cards.projections import Geometry, Scheme
from .cards.region import RegionPicture
from .cards.run import Distances, Numbers, Sinrs
from .cards.study import Studies
from .cards.upload import Opener
from .cards.why import Why
from .state.region import Region
from .state.session import State
from .widgets.layout import box, columns
from .widgets.nodes import Node

Contents = tuple[Node, Sequence[Card]]


class Tab(NamedTuple):
    """`transport` and `verdict` say whether those stand above it."""

    label: str
    tip: str
    build: Callable[[State], Contents]
    transport: bool = False
    verdict: bool = True


def _alone(kind: Callable[[State], Card]) -> Callable[[State], Contents]:
    return lambda state: ((card := kind(state)).view, [card])


def _run(state: State) -> Contents:
    cards = [kind(state) for kind in (NetworkPicture, Numbers, Distances, Sinrs, BoundarySlice)]
    plots = columns(box("stack", *cards[2:4]), cards[4], 1.12, "three")
    return columns(box("stack aside", *cards[:2]), plots, 0.47, "first"), cards


def _why(state: State) -> Contents:
    cards = [Why(state), FeasibilityMap(state)]
    return columns(cards[1], cards[0], 0.75), cards


def _projections(state: State) -> Contents:
    cards = [Geometry(state), Scheme(state)]
    return columns(cards[0], cards[1], 1.3), cards


def _region(state: State) -> Contents:
    region = Region(state)
    cards = [card(state, region) for card in (RegionPicture, Trials, ChosenPoint, Landmarks)]
    return columns(cards[0], box("stack scroll", *cards[1:]), 1.6), cards


def _files(state: State) -> Contents:
    opener, downloads = Opener(state), Downloads(state)
    return columns(opener, box("stack scroll", opener.preview, downloads), 1.1), [opener, downloads]


TABS = {
    "run": Tab("Run", "Watch a method converge", _run, transport=True),
    "why": Tab("Why", "Where feasibility ends, why, and what would move it", _why),
    "compare": Tab("Compare", "The methods side by side", _alone(Compare)),
    "projections": Tab(
        "Projections", "The geometry of a round, and who talks to whom", _projections, True
    ),
    "beams": Tab("Beams", "Where each station's power goes", _alone(Beams), transport=True),
    "region": Tab(
        "Rate region",
        "The whole region, bisection, baselines and best points",
        _region,
        verdict=False,
    ),
    "study": Tab("Study", "Averages over many random channels", _alone(Studies), verdict=False),
    "files": Tab("Files", "Open your own channels, and download results", _files),
}
