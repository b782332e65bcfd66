"""The problem and the form of its answers: networks, models, units, checks and results."""

from . import checks
from .association import (
    Association,
    Serving,
    associate,
    check_typed,
    dealt,
    parse_serving,
    strongest,
    typed_serving,
)
from .cancel import Cancelled, checkpoint, supervisor
from .checks import MAX_ANTENNAS, MAX_SNR, MAX_USERS, Complexes, Flags, Reals, frozen
from .models import KINDS, SITE_DISTANCE, ChannelModel, beam_pattern
from .network import Network, check_combination, check_network
from .outcome import Certificate, Solution, SolverError, Verdict
from .power import fitted, usable
from .seeding import MOST_SEED, rayleigh_draws
from .tables import Tabular, by_user, counted, name_antennas, name_one_of, name_users
from .units import (
    LN2,
    from_db,
    parse_fraction,
    parse_quantities,
    parse_quantity,
    rate_of,
    significant,
    sinr_for,
    targets_for,
    to_db,
)
from .vectors import beam_power, inner, into_budgets, squared_norm, unit
