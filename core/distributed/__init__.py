"""The projection methods, their stopping rules, and the driver that runs them."""

from .backhaul import CENTRE, Backhaul, Message, check_backhaul
from .cuts import LEAST_POWER
from .driver import Driver
from .interface import Method
from .iteration import iterate, iterate_stations
from .kernels import batched
from .methods import (
    METHODS,
    added_methods,
    check_choices,
    check_rule,
    has_multipliers,
    method_named,
    rules_for,
)
from .plateau import has_settled, until_settled
from .rounds import Round, Turn
from .rules import RULES, Rule, Stop, Thresholds
from .run import Run
from .splitting import why_no_split
from .starts import STARTS, start_point
