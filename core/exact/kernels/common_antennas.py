"""`SharedTerms` where every beam uses all antennas: one station, or full joint transmission.

Adding user u's own term to A_u changes the length of v_u but not its direction. So one matrix,
A = D + G^H Λ G, serves all users, and by the matrix inversion lemma only Z = (I + Λ G D⁻¹ G^H)⁻¹
must be computed, which is users × users. Here v_u is A⁻¹ g_u, and Y = G V is Hermitian.
"""

import numpy as np

from ...network import Association, Complexes, Reals
from ..shared_terms import Derivatives, SharedChannels, SharedIterate, SharedTerms


def supports(association: Association) -> bool:
    return bool(association.serves.all())


class CommonChannels(SharedChannels):
    """`rows` is G, at [ray, user, antenna], and `m_diagonals` is at [antenna, limit]."""

    def _set_arrays(self, links: Complexes) -> None:
        self.rows, limits = links[:, 0].conj(), self.limits
        self.m_diagonals = limits.covers.reshape(len(limits.sizes), -1).T / limits.sizes

    def amplitudes(self, beams: Complexes) -> Complexes:
        return beams @ self.rows.mT

    def usage(self, beams: Complexes) -> Reals:
        return (beams.real**2 + beams.imag**2) @ self.m_diagonals

    def terms(self, point: SharedIterate, use_qr: bool) -> "CommonTerms":
        return CommonTerms(self, point, use_qr)


class CommonTerms(SharedTerms):
    def __init__(self, links: SharedChannels, point: SharedIterate, use_qr: bool) -> None:
        self.diagonal = point.mu @ links.m_diagonals.T + links.costs[:, 0]
        root_d, root_lam = np.sqrt(self.diagonal)[..., None], np.sqrt(point.lam)[:, None]
        whitened = links.rows.conj().mT * root_lam / root_d
        if use_qr:  # as in `SharedTerms`, this keeps twice as many digits
            identity = np.broadcast_to(links.eye_users, (len(whitened), *links.eye_users.shape))
            q = np.linalg.qr(np.concatenate((whitened, identity), axis=1)).Q
            v, z = np.split(q @ q[:, links.entries :].conj().mT, [links.entries], axis=1)
        else:
            z = np.linalg.inv(whitened.conj().mT @ whitened + links.eye_users)
            v = whitened @ z
        self._set_directions(links, point, (v / (root_d * root_lam)).mT)
        self.z_uu = z.diagonal(0, 1, 2).real  # 1 − λ_u Y_uu, without the cancellation
        self.uplink = self.uplink / self.z_uu

    def derivatives(self, links: SharedChannels, point: SharedIterate, dsinr: Reals) -> Derivatives:
        """From ∂V / ∂ log λ_k = −λ_k V_k Y_k and ∂V / ∂ log μ_c = −μ_c A⁻¹ M_c V."""
        v, y, m, q = self.v.mT, self.y.mT, links.m_diagonals, self.power_scale[:, None]
        lam, mu, v_conj = point.lam[:, None], point.mu[:, None], v.conj()
        inverse = (np.eye(links.entries) - (v * lam) @ links.rows) / self.diagonal[:, None]
        t = dsinr.mT * y.conj()

        def columns(of_lam: np.ndarray, of_mu: np.ndarray) -> Reals:
            return -2 * np.concatenate((of_lam.real * lam, of_mu.real * mu), axis=2)

        uplink = columns(self.y_squared, self.usage) / (2 * self.y_uu * self.z_uu)[..., None]
        np.einsum("nuu->nu", uplink[..., : len(links.eye_users)])[...] = 1
        norm = columns((v_conj.mT @ v) * y.mT, ((inverse @ v) * v_conj).real.mT @ m)
        load = columns(
            m.T @ (v * ((v_conj * q) @ y.mT)).real,
            m.T @ (inverse * ((v_conj * q) @ v.mT)).real @ m,
        )
        downlink = columns(y * (t @ y.mT), (v_conj * (v @ t.mT)).real.mT @ m)
        return Derivatives(
            uplink, norm / self.v_norm_squared[..., None], load / self.load[..., None], downlink
        )
