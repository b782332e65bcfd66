"""Can these SINR targets be met?"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .distributed import (
    LEAST_POWER,
    Backhaul,
    Run,
    Thresholds,
    check_backhaul,
    check_choices,
    start_point,
)
from .exact import ACCURACY, least_power_beams, solve_exactly
from .network import (
    Network,
    Solution,
    SolverError,
    Verdict,
    beam_power,
    check_network,
    checks,
    read_only,
)

_LEAST_POWER_TOLERANCE = 1e-5  # in SINR; near the boundary, the power is far more sensitive


def solve(
    network: Network,
    targets: ArrayLike,
    method: str = "exact",
    rule: str = "certified",
    max_rounds: int = 10_000,
    *,
    start: ArrayLike | str | None = None,
    tolerance: float = Thresholds.tolerance,
    epsilon: float = Thresholds.epsilon,
    xi: float = Thresholds.xi,
    backhaul: Backhaul | None = None,
) -> Solution:
    """Decide whether SINR targets can be met, and give the evidence.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        The linear SINR targets: one number, or shape (users,). A target of 0 switches a user off.
    method
        The solver: exact, or a distributed method in `distributed.METHODS`, such as apb or cpb.
    rule
        The stopping rule: certified, which proves its verdicts, or paper, which can be wrong.
    max_rounds
        The number of rounds after which a distributed method ends undecided.
    start
        The first beams: zero (the default), mrt, random, or an array that is scaled into the
        budgets, of shape (users, K), or (users, stations, K) under joint transmission.
    tolerance
        The shortfall in SINR, as a fraction of the target, that the certified rule still accepts.
    epsilon, xi
        The thresholds of the paper's rule, in units of √power. A projection distance has settled
        once it changes by less than ε, and counts as non-zero if it exceeds ξ.
    backhaul
        A `Backhaul` that loses or quantises messages. By default it is perfect. The exact
        solver sends none.

    Returns
    -------
    Solution
        The verdict, with beams or a certificate. A numerical failure gives the verdict undecided.

    Examples
    --------
    >>> from misobeam import Scenario, solve
    >>> network = Scenario.paper().network
    >>> solve(network, targets=10)
    <Solution: Feasible. All targets could rise by 6.18 dB.>
    >>> solve(network, 10, method="apb").rounds
    121
    """
    check_network(network)
    check_choices(method, rule, max_rounds, check_backhaul(backhaul))
    thresholds = Thresholds(tolerance, epsilon, xi)
    if method == "exact":
        if start is not None:
            start_point(network, start)  # unused here, but a mistake in it is still reported
        return solve_exactly(network, checks.sinr_targets(targets, network.users))
    run = Run(network, targets, method, start, thresholds, backhaul)
    return run.solution(rule, run.run_to_verdict(rule, max_rounds))


def _least_power_by_cuts(
    network: Network, targets: ArrayLike, max_rounds: int, backhaul: Backhaul
) -> Solution:
    run = Run(network, targets, LEAST_POWER, None, Thresholds(_LEAST_POWER_TOLERANCE), backhaul)
    rounds = run.run_to_verdict("certified", max_rounds)
    found = run.solution("certified", rounds)
    if found.verdict is Verdict.INFEASIBLE:
        return found
    claim = "is" if found.verdict is Verdict.FEASIBLE else "is at least"
    lead = f"The least total power {claim}"
    if backhaul.bits is not None:
        lead = "With quantised messages, the total power is"
    return replace(found, reason=f"{lead} {found.total_power:.5g}. {found.reason}")


def least_power(
    network: Network,
    targets: ArrayLike,
    method: str = "exact",
    *,
    max_rounds: int = 1000,
    backhaul: Backhaul | None = None,
) -> Solution:
    """Find the beams that meet SINR targets with the least total power, within every limit.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        The linear SINR targets: one number, or shape (users,). A target of 0 switches a user off.
    method
        The solver: exact, or the distributed method cuts, whose power in every round is a lower
        bound on the least.
    max_rounds, backhaul
        The limit on the number of rounds, and the `Backhaul`, as in `solve`. Only cuts uses them.

    Returns
    -------
    Solution
        The `beams` of least power and their `total_power`, in the unit of the network's `power`. If
        the targets are infeasible, it has the certificate, as from `solve`.

    Examples
    --------
    >>> from misobeam import Scenario, least_power
    >>> round(least_power(Scenario.paper().network, 10).total_power, 2)
    10.65
    """
    check_network(network)
    backhaul = check_backhaul(backhaul)
    checks.whole("max_rounds", max_rounds, 0)
    if checks.one_of("the method of least_power", method, ("exact", "cuts")) == "cuts":
        return _least_power_by_cuts(network, targets, max_rounds, backhaul)
    found = solve(network, targets)
    if found.verdict is not Verdict.FEASIBLE or not found.targets.any():
        return found
    # On the boundary itself, the targets are met only to the solver's accuracy.
    reachable = np.minimum(found.targets, found.sinr * (1 - ACCURACY))
    try:
        beams = least_power_beams(network, reachable, found.beams)
    except SolverError as error:
        reason = f"{error}. The targets can be met; lower them a little."
        return replace(found, verdict=Verdict.UNDECIDED, reason=reason)
    reason = f"The least total power is {beam_power(beams).sum():.5g}. {found.reason}"
    return replace(
        found, reason=reason, beams=read_only(beams), sinr=read_only(network.sinr(beams))
    )
