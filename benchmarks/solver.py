"""The solver against CVXPY with Clarabel, its problems built and compiled before the clock starts.

Our side starts from a bare network each time: it keeps nothing between calls.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from misobeam.core import Network, Scenario, boundary_point, iterate, pareto_boundary
from misobeam.core.network import Complexes, Reals
from tests.reference import Feasibility, Projection

from .report import Row, faster, require, side_by_side

ROUNDS = 30


def _networks(users: int, antennas: int, count: int, cells: int | None = None) -> list[Network]:
    power = np.resize([15, 18, 21], cells or users)
    return [
        Network.rayleigh(users, antennas, power, seed=seed, cells=cells) for seed in range(count)
    ]


def _round(method: str) -> Row:
    network = Scenario.paper().network
    stations = [Projection(network, user, 10) for user in range(network.users)]

    def plain() -> Complexes:
        beams = np.zeros_like(network.direct)
        for _ in range(ROUNDS):
            if method == "apb":
                beams = np.mean([project(beams) for project in stations], axis=0)
            else:
                for project in stations:
                    beams = project(beams)
        return beams

    def ours() -> Complexes:
        return next(islice(iterate(network, 10, method), ROUNDS - 1, None)).beams

    plain()
    (quick, beams), (slow, expected) = side_by_side(ours, plain, repeats=7)
    require(np.abs(beams - expected).max() < 1e-3, f"{method} iterates agree")
    return faster(f"One {method.upper()} round, M=3, K=4", quick / ROUNDS, slow / ROUNDS, 50)


def _bisections(problem: Feasibility, profiles: Reals) -> Reals:
    return np.array([problem.sum_rate(profile, 1e-4) for profile in profiles])


def _point(
    users: int, antennas: int, goal: float, channels: int, repeats: int, cells: int | None = None
) -> Row:
    totals, profile = np.zeros(2), np.ones(users)
    for network in _networks(users, antennas, channels, cells):
        problem = Feasibility(network)
        problem.noise_margin(1.0)
        (quick, point), (slow, expected) = side_by_side(
            partial(boundary_point, network, profile),
            partial(problem.sum_rate, profile, 1e-4),
            repeats=repeats,
        )
        require(abs(point.sum_rate - expected) < 2e-4, f"sum rates agree at M={users}")
        totals += quick, slow
    size = f"{cells} stations × {users} users" if cells else f"M={users}"
    return faster(f"One exact boundary point, {size}, K={antennas}", *totals / channels, goal)


def _boundary(work: str, users: int, method: str, accuracy: float, goal: float) -> Row:
    totals, networks = np.zeros(2), _networks(users, 4, 5)
    for network in networks:
        problem, profiles = Feasibility(network), pareto_boundary(network, 64).profiles
        problem.noise_margin(1.0)
        (quick, found), (slow, expected) = side_by_side(
            partial(pareto_boundary, network, 64, method),
            partial(_bisections, problem, profiles),
            repeats=1,
        )
        require(np.abs(found.sum_rates - expected).max() < accuracy + 1e-4, f"{work}: rates agree")
        totals += quick, slow
    return faster(work, *totals / len(networks), goal)


def measure() -> Iterator[Row]:
    yield _round("apb")
    yield _round("cpb")
    yield _point(3, 4, 60, channels=10, repeats=5)
    yield _boundary("A 64-point boundary, M=2, K=4", 2, "exact", 1e-4, 500)
    yield _point(7, 8, 30, channels=5, repeats=3)
    yield _point(19, 32, 20, channels=2, repeats=1)
    yield _point(4, 4, 15, channels=10, repeats=5, cells=2)
    yield _point(21, 8, 15, channels=3, repeats=1, cells=7)
    yield _boundary(
        "A 64-point boundary by `cpb-fast` to 0.01 bit, M=3, K=4", 3, "cpb-fast", 0.01, 20
    )
