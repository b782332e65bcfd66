"""Why targets are infeasible, what would make them feasible, and where feasibility ends."""

from .causes import diagnose
from .deferred import completed
from .findings import Cause, Diagnosis
from .frontier import (
    FeasibilityFrontier,
    feasibility_frontier,
    max_power_change_db,
    with_more_power,
)
from .limits import highest_target, least_power_change_db, margin_db
