"""The projection methods, their stopping rules, and the driver that runs them."""

from .driver import Driver
from .interface import Method
from .iteration import iterate, iterate_stations
from .methods import METHODS, check_choices, method_named
from .rounds import Round
from .rules import RULES, Rule, Stop, Thresholds
from .run import Run
from .starts import STARTS
from .trace import Trace
