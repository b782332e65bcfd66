"""The cards of each tab in `tab_list.py`, and their layout."""

from collections.abc import Callable, Sequence

from .cards.beams import Beams
from .cards.bisection import BestPoints, ChosenPoint, Trials
from .cards.boundary import BoundarySlice
from .cards.compare import Compare
from .cards.downloads import Downloads
from .cards.feasibility import FeasibilityMap
from .cards.network import NetworkPicture
from .cards.projections import Geometry, Topology
from .cards.region import RegionPicture
from .cards.run import Distances, Sinrs, SinrTable
from .cards.study import Studies
from .cards.upload import FileOpener
from .cards.why import Why
from .parts.card import Card
from .state.region import Region
from .state.session import State
from .widgets.layout import box, columns
from .widgets.nodes import Node

Contents = tuple[Node, Sequence[Card]]


def alone(kind: Callable[[State], Card]) -> Callable[[State], Contents]:
    """The builder of a tab that has a single card."""
    return lambda state: ((card := kind(state)).view, [card])


def _run(state: State) -> Contents:
    cards = [kind(state) for kind in (NetworkPicture, SinrTable, Distances, Sinrs, BoundarySlice)]
    plots = columns(box("stack", *cards[2:4]), cards[4], 1.12, "three")
    return columns(box("stack aside", *cards[:2]), plots, 0.47, "first"), cards


def _why(state: State) -> Contents:
    cards = [Why(state), FeasibilityMap(state)]
    return columns(cards[1], cards[0], 0.75), cards


def _projections(state: State) -> Contents:
    cards = [Geometry(state), Topology(state)]
    return columns(cards[0], cards[1], 1.3), cards


def _region(state: State) -> Contents:
    region = Region(state)
    cards = [card(state, region) for card in (RegionPicture, Trials, ChosenPoint, BestPoints)]
    return columns(cards[0], box("stack scroll", *cards[1:]), 1.6), cards


def _files(state: State) -> Contents:
    opener, downloads = FileOpener(state), Downloads(state)
    return columns(opener, box("stack scroll", opener.preview, downloads), 1.1), [opener, downloads]


BUILDERS: dict[str, Callable[[State], Contents]] = {
    "run": _run,
    "why": _why,
    "compare": alone(Compare),
    "projections": _projections,
    "beams": alone(Beams),
    "region": _region,
    "study": alone(Studies),
    "files": _files,
}
