"""The cards by name, for `Dashboard.card` and for lessons."""

from collections.abc import Callable
from functools import partial

from .cards.beams import Beams
from .cards.boundary import BoundarySlice
from .cards.compare import Compare
from .cards.feasibility import FeasibilityMap
from .cards.header import UndoRedo
from .cards.network import (
    BestNetwork,
    BestSinrParts,
    BestSinrs,
    FirstPattern,
    NetworkPicture,
    NullingNetwork,
    Shares,
    SinrParts,
)
from .cards.projections import Geometry, Topology
from .cards.run import Distances, Sinrs, SinrTable
from .cards.settings import Sidebar
from .cards.transport import Transport
from .cards.trial_by_trial import TrialByTrial
from .cards.verdict import ExactVerdict, VerdictLine
from .cards.why import Why
from .parts.card import Card
from .state.session import State

CARDS: dict[str, Callable[[State], Card]] = {
    "settings": Sidebar,
    "transport": Transport,
    "player": partial(Transport, compact=True),
    "history": UndoRedo,
    "verdict": VerdictLine,
    "exact": ExactVerdict,
    "network": NetworkPicture,
    "best-network": BestNetwork,
    "nulling-network": NullingNetwork,
    "signal": SinrParts,
    "best-signal": BestSinrParts,
    "best-sinr": BestSinrs,
    "distance": Distances,
    "sinr": Sinrs,
    "shares": Shares,
    "boundary": BoundarySlice,
    "region": partial(BoundarySlice, with_run=False),
    "table": SinrTable,
    "why": Why,
    "feasibility": FeasibilityMap,
    "compare": Compare,
    "runs": partial(Compare, plot_only=True),
    "geometry": Geometry,
    "scheme": Topology,
    "beams": Beams,
    "pattern": FirstPattern,
    "trials": TrialByTrial,
}
