"""The problem and the form of its answers: networks, models, units, checks and results."""

from . import checks
from .cancel import Cancelled, checkpoint, supervisor
from .checks import MAX_ANTENNAS, MAX_USERS, Complexes, Flags, Reals, frozen
from .models import KINDS, SITE_DISTANCE, ChannelModel, beam_pattern
from .network import Network, inner, into_budgets, squared_norm, unit
from .outcome import Certificate, Solution, SolverError, Verdict
from .tables import Tabular, by_user, name_one_of, name_users
from .units import (
    LN2,
    from_db,
    parse_quantities,
    parse_quantity,
    rate_of,
    sinr_for,
    targets_for,
    to_db,
)
