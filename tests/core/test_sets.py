"""The sets against CVXPY and the definition of a projection, and the kernels against the sets."""

import cvxpy as cp
import numpy as np
import pytest

from misobeam.core.sets import ArrayKernel, Budgets, FloatKernel, ServingSet
from misobeam.core.sets.kernels.projection import MAX_SCALAR_POINTS
from support import gaussian, plain_sinr, random_network, seeds

SHARES = [0, 1e-4, 0.1, 0.5, 0.95]  # of the single-user limit


def setting(seed, count, spread, **options):
    network, rng = random_network(seed, **options)
    user = int(rng.integers(network.users))
    targets = network.link_snr[user, user] * rng.choice(SHARES, count)
    points = gaussian(rng, count, network.users, network.antennas) * spread
    return network, user, targets, points * np.sqrt(network.power / network.antennas)[:, None]


@seeds(30)
@pytest.mark.parametrize("part", ["cone", "budgets", "both"])
def test_a_projection_from_any_point(seed, part):
    network, user, (target, _), (y, other) = setting(seed, 2, [0.3, 1, 30][seed % 3])
    serving = ServingSet.of(network, user, target)
    convex = getattr(serving, part, serving)
    x, inside = convex.project(y), convex.project(other)
    scale = np.linalg.norm([y, other, x, inside])
    assert convex.contains(x) and convex.contains((x + inside) / 2)
    assert convex.contains(y) == (np.linalg.norm(x - y) < 1e-9 * scale)
    assert np.vdot(y - x, inside - x).real <= 1e-9 * scale**2
    assert part == "budgets" or plain_sinr(network, x)[user] >= target * (1 - 1e-8)


@seeds(6)
def test_the_cone_and_its_rows_against_cvxpy(seed):
    network, user, _, (y,) = setting(seed, 1, 1, snr_db=(-10, 20))
    cone = ServingSet.of(network, user, 2.0).cone
    (rows,), x = cone.rows(), cp.Variable(2 * y.size)
    entries = (np.split(part, rows.widths.cumsum()[:-1]) for part in (rows.values, rows.columns))
    each = zip(*entries, rows.offsets, strict=True)
    z = cp.hstack(
        [values @ x[columns] if len(values) else offset for values, columns, offset in each]
    )
    own = slice(2 * network.antennas * user, 2 * network.antennas * (user + 1))
    is_real = (1j * cone.directions[user]).view(float) @ x[own] == 0
    distance = cp.norm(x - y.view(float).ravel())
    cp.Problem(cp.Minimize(distance), [cp.SOC(z[0], z[1:]), is_real]).solve(cp.CLARABEL)
    assert np.linalg.norm(cone.project(y) - y) == pytest.approx(distance.value, rel=1e-6)


@seeds(5)
def test_the_budgets_support_is_reached_and_never_passed(seed):
    network, _, _, points = setting(seed, 50, 2)
    budgets, d = Budgets(network.power), points[0]
    inside = budgets.project(np.concatenate((points, [1e6 * d])))
    heights = [np.vdot(d, x).real for x in inside]
    assert max(heights) == pytest.approx(budgets.support(d))


@seeds(40)
def test_the_kernels_give_the_plain_projection(seed, monkeypatch):
    count = 2 * MAX_SCALAR_POINTS
    network, user, targets, points = setting(seed, count, 1)
    points = Budgets(network.power).project(points)
    plain = [
        ServingSet.of(network, user, t).project(y) for t, y in zip(targets, points, strict=True)
    ]
    serving, close = ServingSet.of(network, user), 1e-8 * network.power.max() ** 0.5
    guesses = np.resize([0, 1e-3, 50.0], count)

    monkeypatch.setattr(ServingSet, "project", None)  # so that neither falls back on it
    for target, y, guess, x in zip(targets, points, guesses, plain, strict=True):
        np.testing.assert_allclose(
            FloatKernel(serving).set_target(target)(y, guess)[0], x, atol=close
        )
    monkeypatch.setattr(FloatKernel, "__call__", None)
    found, _ = ArrayKernel(serving).set_target(targets)(points, guesses)
    np.testing.assert_allclose(found, plain, atol=close)


@seeds(4)
@pytest.mark.parametrize("count", [2, 2 * MAX_SCALAR_POINTS])
def test_the_kernels_are_right_outside_the_budgets_too(seed, count):
    network, user, targets, points = setting(seed, count, 3)
    plain = [
        ServingSet.of(network, user, t).project(y) for t, y in zip(targets, points, strict=True)
    ]
    found, _ = ArrayKernel(ServingSet.of(network, user)).set_target(targets)(
        points, np.zeros(count)
    )
    np.testing.assert_allclose(found, plain, atol=1e-8 * network.power.max() ** 0.5)
