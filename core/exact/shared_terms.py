"""The beams, SINRs and loads of uplink-downlink duality under shared limits, with derivatives.

The symbols are those of `shared_duality.py`, and of docs/exact-solver.md,
"Newton's step with shared limits".
"""

from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from ..network import Complexes, Network, NetworkBatch, Reals, squared_norm
from ..sets import shared_budgets

_MIN_LOAD = 1e-30  # keeps the log load finite for an antenna that reaches no user


class SharedIterate(NamedTuple):
    lam: Reals  # λ, the multipliers of the SINR constraints
    mu: Reals  # μ, the multipliers of the power limits
    powers: Reals  # p
    slack: Reals  # s
    length: Reals


class Derivatives(NamedTuple):
    """Each has a column for every log λ and then every log μ."""

    uplink: Reals  # of each log uplink SINR
    norm: Reals  # of each log ‖v_u‖²
    load: Reals  # of each log load, at fixed `power_scale`
    downlink: Reals  # of each log SINR, at fixed `power_scale`


class SharedChannels:
    """A scaled network, with the constant arrays that every step needs.

    With `draws`, each ray has channels of its own, and the network gives only the limits. The first
    axis of `rows`, `single_user_snr` and `costs` is the ray's, or has length 1.
    """

    def __init__(self, network: Network, draws: NetworkBatch | None = None) -> None:
        self.association, self.limits = network.association, shared_budgets(network).limits
        self.eye_users, self.entries = np.eye(network.users), network.direct.shape[1]
        self.cross = 1 - self.eye_users
        self.single_user_snr = network.alone[None] if draws is None else draws.single_user_snr
        self.needs_full_certificate = self.association.joint or network.antenna_power is not None
        self.costs: Reals = np.zeros((1, 1, 1))  # added to the diagonal of each A_u, by entry
        self._set_arrays(network.links[None] if draws is None else draws.links)

    def _set_arrays(self, links: Complexes) -> None:
        self.rows = links.conj()
        m_diagonals = self.limits.covers / self.limits.sizes[:, None, None]
        self.m_diagonals = np.moveaxis(self.association.per_beam_entry(m_diagonals), 0, -1)
        # A one on the entries that no limit covers keeps A_u invertible.
        self.unused = 1.0 * ~self.m_diagonals.any(axis=-1)

    def __getitem__(self, rays: Any) -> Self:
        part = copy(self)
        for name in ("rows", "single_user_snr", "costs"):
            if len(array := getattr(self, name)) > 1:
                setattr(part, name, array[rays])
        return part

    def with_costs(self, costs: Reals) -> Self:
        part = copy(self)
        part.costs = costs
        return part

    def amplitudes(self, beams: Complexes) -> Complexes:
        """g_ui^H w_u, at [ray, u, i]."""
        return (self.rows @ beams[..., None])[..., 0]

    def usage(self, beams: Complexes) -> Reals:
        """w_u^H M_cu w_u, at [ray, u, c]."""
        return (np.abs(beams[:, :, None]) ** 2 @ self.m_diagonals)[:, :, 0]

    def terms(self, point: SharedIterate, use_qr: bool) -> "SharedTerms":
        return SharedTerms(self, point, use_qr)


class SharedTerms:
    """The beams and the uplink and downlink SINRs at one iterate.

    The axes are ray, user u, and then a user, a beam entry or a limit. With A_u the matrix that is
    inverted in v_u, `filters` is A_u⁻¹ g_uk, `y` is g_ui^H v_u, and `usage` is v_u^H M_cu v_u.
    `load` is the fraction of each limit that the beams use.
    """

    def __init__(self, links: SharedChannels, point: SharedIterate, use_qr: bool) -> None:
        self.lam_cross, columns = point.lam[:, None] * links.cross, links.rows.conj().mT
        diagonal = (links.m_diagonals @ point.mu[:, None, :, None])[..., 0]
        loading = (diagonal + links.unused + links.costs)[..., None] * np.eye(links.entries)
        if use_qr:  # factoring a square root of A_u keeps twice as many digits
            stacked = np.sqrt(self.lam_cross)[..., None] * links.rows, np.sqrt(loading)
            r_inverse = np.linalg.inv(np.linalg.qr(np.concatenate(stacked, axis=2), mode="r"))
            self.apply_inverse = lambda rhs: r_inverse @ (r_inverse.conj().mT @ rhs)
        else:
            covariance = (columns * self.lam_cross[:, :, None]) @ links.rows + loading
            self.apply_inverse = np.linalg.inv(covariance).__matmul__
        self.filters = self.apply_inverse(columns)
        self._set_directions(links, point, self.filters.diagonal(0, 1, 3).mT)

    def _set_directions(self, links: SharedChannels, point: SharedIterate, v: Complexes) -> None:
        self.v, self.y, self.usage = v, links.amplitudes(v), links.usage(v)
        self.y_uu = self.y.diagonal(0, 1, 2).real
        self.v_norm_squared, self.y_squared = squared_norm(v), np.abs(self.y) ** 2
        self.uplink = point.lam * self.y_uu
        self.set_powers(links, point.powers)

    def set_powers(self, links: SharedChannels, powers: Reals) -> None:
        self.power_scale = powers / self.v_norm_squared
        self.interference = 1 + (self.power_scale[:, None] @ (self.y_squared * links.cross))[:, 0]
        self.signal = self.power_scale * self.y_squared.diagonal(0, 1, 2)
        self.downlink = self.signal / self.interference
        self.load = (self.power_scale[:, None] @ self.usage)[:, 0] + _MIN_LOAD

    @property
    def beams(self) -> Complexes:
        return self.v * np.sqrt(self.power_scale)[..., None]

    def derivatives(self, links: SharedChannels, point: SharedIterate, dsinr: Reals) -> Derivatives:
        """`dsinr` is ∂ log SINR_i / ∂|y_ui|². All follow from the derivatives of v_u."""
        m_v = self.v[..., None] * links.m_diagonals
        dv_dlam = self.filters * (self.lam_cross * self.y)[:, :, None]
        dv = -np.concatenate((dv_dlam, self.apply_inverse(m_v) * point.mu[:, None, None]), axis=3)
        dy = links.rows @ dv
        uplink = dy.diagonal(0, 1, 2).mT.real / self.y_uu[..., None]
        uplink[..., : len(links.eye_users)] += links.eye_users
        dusage = 2 * (m_v.conj().mT @ dv).real
        return Derivatives(
            uplink,
            2 * (self.v.conj()[:, :, None] @ dv)[:, :, 0].real / self.v_norm_squared[..., None],
            np.einsum("nu,nucd->ncd", self.power_scale, dusage) / self.load[..., None],
            2 * np.einsum("nui,nuid->nid", dsinr * self.y.conj(), dy).real,
        )


def jacobian(
    links: SharedChannels, point: SharedIterate, terms: SharedTerms, gamma: Reals | float
) -> Reals:
    """Return the Newton matrix. The slack s_c is eliminated by holding μ_c s_c fixed.

    The rows are each log(uplink / β), each log load + s, each log(SINR / β), and Σμ. The columns
    are log λ, log μ, log p and log r.
    """
    (count, users), limits = point.lam.shape, point.mu.shape[1]
    dsinr = links.eye_users / terms.signal[:, None] - links.cross / terms.interference[:, None]
    dsinr *= terms.power_scale[..., None]
    e = (dsinr * terms.y_squared).mT
    load_share = (terms.power_scale[..., None] * terms.usage / terms.load[:, None]).mT
    d = terms.derivatives(links, point, dsinr)

    duals = users + limits
    matrix = np.zeros((count, duals + users + 1, duals + users + 1))
    up, load, down = slice(users), slice(users, duals), slice(duals, -1)
    matrix[:, up, :duals] = d.uplink
    matrix[:, load, :duals] = d.load - load_share @ d.norm
    matrix[:, load, load] -= np.eye(limits) * point.slack[:, None]
    matrix[:, down, :duals] = d.downlink - e @ d.norm
    matrix[:, load, down], matrix[:, down, down] = load_share, e
    matrix[:, up, -1] = matrix[:, down, -1] = -gamma
    matrix[:, -1, load] = point.mu
    return matrix
