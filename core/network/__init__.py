"""The problem and the form of its answers: networks, models, units, checks and results."""

from . import checks
from .association import (
    Association,
    Serving,
    associate,
    check_parsed_serving,
    format_serving,
    parse_serving,
    round_robin,
    strongest,
)
from .batch import NetworkBatch
from .cancellation import Cancelled, TimeUp, cancellation_check, check_cancelled, time_limit
from .checks import (
    MAX_ANTENNAS,
    MAX_ENTRIES,
    MAX_SNR,
    MAX_USERS,
    Complexes,
    Flags,
    Reals,
    read_only,
)
from .errors import InputError, SolverError
from .kernels.rayleigh import MAX_KERNEL_SEED, rayleigh_draws
from .models import (
    GEOMETRIC_KINDS,
    MODEL_KINDS,
    PHYSICAL_KINDS,
    SITE_DISTANCE,
    ChannelModel,
    beam_pattern,
)
from .network import Network, check_combination, check_network
from .noise_warning import below_noise_text, warn_if_below_noise
from .outcome import Certificate, Solution, Verdict
from .power import fit_to_limits, matched_beams, usable_power
from .tables import Tabular, by_user, name_antennas, name_one_of, name_users, with_count
from .trace import Trace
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
