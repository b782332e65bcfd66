"""The least power that meets fixed targets, by the equations of `shared_duality.py`.

For the least total power, each antenna's cost joins the diagonal of A_u, and nothing fixes Σμ. For
the least common factor t on all limits, t takes the place of the ray's length as an unknown. See
"Least power" in docs/exact-solver.md.
"""

from contextlib import suppress

import numpy as np

from ..network import Complexes, Flags, Reals, check_cancelled, squared_norm, unit
from . import step_size
from .accuracy import ACCURACY
from .rays import Rays
from .shared_duality import first_terms, initial_iterate, newton_step, normalised
from .shared_terms import SharedChannels, SharedIterate, jacobian

_MAX_ALTERNATIONS = 100  # they converge like Newton's method, usually in about five
_LOAD_TOLERANCE = (
    1e-9  # beams this far over a limit are scaled back, at no cost in SINR to speak of
)


def _coupling(links: SharedChannels, targets: Reals, directions: Complexes) -> Reals:
    """The matrix C for which the powers p meet the targets exactly if Cᵀ p = 1."""
    received = np.abs(links.amplitudes(directions)) ** 2
    return received * (links.eye_users / targets[..., None] - links.cross)


def _meeting_targets(links: SharedChannels, targets: Reals, directions: Complexes) -> Complexes:
    """Beams along the directions that meet the targets exactly. They are NaN if none do."""
    powers = np.linalg.solve(_coupling(links, targets, directions).mT, np.ones((*targets.shape, 1)))
    return directions * np.sqrt(powers)


def _without_limits(links: SharedChannels, targets: Reals, beams: Complexes) -> Complexes:
    """From feasible beams, find those that are optimal if no power limit is active.

    Two steps alternate. The first finds the uplink powers λ with which the directions meet the
    targets exactly. The second sets each direction to v_u at those λ. Σλ is the total power.
    """
    mu, total = np.zeros((len(beams), len(links.limits.sizes))), np.inf
    for _ in range(_MAX_ALTERNATIONS):
        check_cancelled()
        costs = squared_norm(beams * np.sqrt(links.costs))[..., None]
        lam: np.ndarray = np.linalg.solve(_coupling(links, targets, beams), costs)[..., 0]
        if not (total - (total := lam.sum(axis=1)) > ACCURACY**2 * total).any():
            break
        beams = unit(links.terms(SharedIterate(lam, mu, lam, mu, total), False).v)
    return _meeting_targets(links, targets, beams)


def _iterate(
    links: SharedChannels, targets: Reals, step_limits: step_size.StepLimits, free_factor: bool
) -> Complexes:
    """Newton's method at fixed targets. The beams of a draw that does not converge are NaN.

    With `free_factor`, each iterate's `length` is the factor t. Otherwise that stays at one.
    """
    found = np.full((*targets.shape, links.entries), np.nan, complex)
    active, users = np.arange(len(targets)), targets.shape[1]
    point = initial_iterate(links, Rays.of_sinr(targets))._replace(length=np.ones(len(targets)))
    point, terms = first_terms(links, point, step_limits.use_qr)
    for _ in range(step_limits.max_steps):
        check_cancelled()
        up, down = np.log(terms.uplink / targets), np.log(terms.downlink / targets)
        load = np.log(terms.load / point.length[:, None])
        residuals = np.concatenate((up, load + point.slack, down), axis=1)
        errors = up, -up, down, -down, load, np.vecdot(point.mu, -load)[:, None]
        done = np.concatenate(errors, axis=1).max(axis=1) < ACCURACY / 2
        found[active[done]] = terms.beams[done]
        if done.all():
            break
        matrix = jacobian(links, point, terms, 0.0)
        if free_factor:
            matrix[:, users : -users - 1, -1] = -1
        else:
            matrix[:, -1] = np.eye(matrix.shape[1])[-1]
        point, change = newton_step(point, matrix, residuals, step_limits)
        if free_factor:
            most = step_size.MAX_LOG_POWER_STEP
            point = normalised(point)._replace(
                length=point.length * np.exp(change.clip(-most, most))
            )
        active, targets, links = active[~done], targets[~done], links[~done]
        point = SharedIterate(*(part[~done] for part in point))
        terms = links.terms(point, step_limits.use_qr)
    return found


def _by_newton(links: SharedChannels, targets: Reals, free_factor: bool) -> Complexes:
    beams = np.full((*targets.shape, links.entries), np.nan, complex)
    for step_limits in step_size.SHARED_STEP_LIMITS:
        if (left := np.isnan(beams).any(axis=(1, 2))).any():
            with suppress(np.linalg.LinAlgError):
                beams[left] = _iterate(links[left], targets[left], step_limits, free_factor)
    return beams


def _peak_load(links: SharedChannels, beams: Complexes) -> Reals:
    return links.usage(beams).sum(axis=1).max(axis=1)


def cheapest_beams(
    links: SharedChannels, targets: Reals, costs: Reals, start: Complexes
) -> tuple[Complexes, Flags]:
    """The beams of least Σ costs × |w|² for each draw, and a mask of the draws that were solved.

    The beams in `start` must meet the targets within the limits. `costs` broadcasts to them.
    """
    beams = np.full(start.shape, np.nan, complex)
    with np.errstate(all="ignore"):
        with suppress(np.linalg.LinAlgError):
            # In units of the start's cost, Σλ ends near one, as the step sizes expect.
            unit_cost = squared_norm(start * np.sqrt(costs)).sum(axis=1)[:, None, None]
            links = links.with_costs(costs / unit_cost)
            beams = _without_limits(links, targets, start)
        if (binds := ~(_peak_load(links, beams) <= 1 + _LOAD_TOLERANCE)).any():
            beams[binds] = _by_newton(links[binds], targets[binds], free_factor=False)
        peak = _peak_load(links, beams)
        return beams / np.sqrt(np.maximum(peak, 1))[:, None, None], np.isfinite(peak)


def least_power_factor(links: SharedChannels, targets: Reals) -> float | None:
    """The least factor on all limits that makes one network's targets feasible, if it is found."""
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        beams = _by_newton(links, targets[None], free_factor=True)
        factor = _peak_load(links, _meeting_targets(links, targets[None], beams)).item()
        if np.isfinite(factor):
            return factor
    return None
