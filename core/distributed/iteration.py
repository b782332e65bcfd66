"""Iterators over a method's rounds, or its stations' turns, with no stopping rule."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..network import InputError, Network, check_network, checks
from ..sets import too_weak, weak_reason
from .backhaul import Backhaul, check_backhaul
from .driver import Driver
from .methods import METHODS, method_named
from .rounds import Round, Turn
from .splitting import why_no_split
from .starts import start_point


def iterate(
    network: Network,
    targets: ArrayLike,
    method: str = "apb",
    start: ArrayLike | str | None = None,
    *,
    backhaul: Backhaul | None = None,
    split: bool = False,
) -> Iterator[Round]:
    """Iterate over the rounds of a distributed method, with no stopping rule.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        The linear SINR targets: one number, or shape (users,). A target of 0 switches a user off.
    method
        The distributed method: a name in `distributed.METHODS`, such as apb or cpb.
    start
        The first beams: zero (the default), mrt, random, or an array that is scaled into the
        budgets, of shape (users, K), or (users, stations, K) under joint transmission.
    backhaul
        A `Backhaul` that loses or quantises messages. By default they all arrive unchanged.
    split
        Whether each station projects only onto its user's SINR cone, and the round ends with a
        projection onto the budgets. This form runs even if a target exceeds the single-user SNR.

    Returns
    -------
    iterator
        An endless iterator with a `Round` for each of the rounds 1, 2, and so on. Each has that
        round's beams, SINRs, projections and messages.

    Raises
    ------
    ValueError
        Without `split`, if a target exceeds its user's single-user SNR. With `split`, if a direct
        channel is zero, or if the method has no split form (admm has none).

    Examples
    --------
    >>> from misobeam import Scenario, iterate
    >>> first = next(iterate(Scenario.paper().network, targets=10))
    >>> first.round, first.beams.shape
    (1, (3, 4))
    >>> next(iterate(Scenario.paper().network, targets=1000, split=True)).round
    1
    """
    check_network(network)
    wanted = checks.sinr_targets(targets, network.users)
    chosen = method_named(method)
    obstacle = why_no_split(network, wanted, chosen)
    if split and obstacle:
        raise InputError(f"split=True cannot run here. {obstacle}")
    if not split and (weak := np.flatnonzero(too_weak(network, wanted))).size:
        reason = weak_reason(network, int(weak[0]), wanted[weak[0]])
        advice = "" if obstacle else " Pass split=True to iterate anyway."
        raise InputError(f"A station's feasible set is empty. {reason}{advice}")
    first = start_point(network, start)
    driver = Driver(network, wanted, chosen, first, check_backhaul(backhaul), split)
    return (finished for finished in driver)


def iterate_stations(
    network: Network,
    targets: ArrayLike,
    method: str = "cpb",
    start: ArrayLike | str | None = None,
    *,
    backhaul: Backhaul | None = None,
    split: bool = False,
) -> Iterator[Turn]:
    """Iterate over a cyclic method one station at a time, with no stopping rule.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    targets
        The linear SINR targets: one number, or shape (users,). A target of 0 switches a user off.
    method
        A method whose stations form a ring, such as cpb.
    start
        The first beams: zero (the default), mrt, random, or an array that is scaled into the
        budgets, of shape (users, K), or (users, stations, K) under joint transmission.
    backhaul
        A `Backhaul` that loses or quantises messages. By default they all arrive unchanged.
    split
        Whether each station projects only onto its user's SINR cone, and the round ends with a
        projection onto the budgets. This form runs even if a target exceeds the single-user SNR.

    Returns
    -------
    iterator
        An endless iterator with a `Turn` for each user in each round. Each has the beams and the
        SINRs after that user's projection.

    Examples
    --------
    >>> from misobeam import Scenario, iterate_stations
    >>> next(iterate_stations(Scenario.paper().network, targets=10)).sinr.round(6)
    array([10.,  0.,  0.])
    """
    checks.one_of("method", method, [name for name, entry in METHODS.items() if entry.cyclic])
    return (
        Turn(finished.round, i, beams, network.sinr(beams), float(finished.distances[i]))
        for finished in iterate(network, targets, method, start, backhaul=backhaul, split=split)
        for i, beams in enumerate(finished.projections)
    )
