"""Turn Clarabel's dual variables into verified certificates, for targets as low as possible."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..network import Network, Reals
from ..sets import PriceCertificate, WeightCertificate

CertifiedTargets = tuple[WeightCertificate, Reals]  # a certificate, and targets that it refutes
_EXCESSES = np.geomspace(1e-7, 1e-1, 13)  # relative rises of the targets, tried in order
_MAX_UNREFINED_EXCESS = 1e-5  # a certificate that needs a larger rise is refined
_NEWTON_STEPS = 6  # enough, because Clarabel's λ is already close


def _least_excess(network: Network, certificate: WeightCertificate, targets: Reals) -> float | None:
    """Return the least relative rise of the targets at which the certificate verifies, or None."""
    verified = (
        e for e in _EXCESSES if certificate.raised(1 + e).verify(network, targets * (1 + e))
    )
    return next(verified, None)


def _refine_weights(
    network: Network, certificate: PriceCertificate, targets: Reals
) -> CertifiedTargets:
    """Recompute λ with μ and ν fixed, so that the uplink SINRs are a multiple of the targets.

    When the noise is negligible, Clarabel's λ has too few correct digits, but its μ and ν are
    accurate enough. Return the new certificate and its uplink SINRs.
    """
    mu, nu = certificate.station_prices, np.zeros((network.stations, network.antennas))
    total = mu @ network.power
    if certificate.antenna_prices is not None and network.antenna_power is not None:
        nu = certificate.antenna_prices
        total += np.sum(nu * network.antenna_power)
    loading = network.association.per_beam_entry(mu[:, None] + nu) + 1e-14 * total
    links, weights, identity = (
        certificate.links(network),
        certificate.weights,
        np.eye(network.users),
    )
    for _ in range(_NEWTON_STEPS):
        weights = weights * total / weights.sum()
        lam_cross = weights * (1 - identity)
        covariance = (links.mT * lam_cross[:, None]) @ links.conj()
        covariance += loading[..., None] * np.eye(links.shape[2])
        v = np.linalg.solve(covariance, links.diagonal().T[..., None])
        y = (links.conj() @ v)[..., 0]
        uplink, refined = weights * y.diagonal().real, weights
        jacobian = identity - lam_cross * np.abs(y) ** 2 / y.diagonal().real[:, None]
        matrix = np.block([[jacobian, -np.ones((len(identity), 1))], [weights / total, 0]])
        change = np.linalg.solve(matrix, np.append(np.log(targets / uplink), 0))
        weights = weights * np.exp(np.clip(change[:-1], -1, 1))
    return replace(certificate, weights=refined), uplink


def verified_certificates(
    network: Network, certificate: WeightCertificate, targets: Reals
) -> Iterator[CertifiedTargets]:
    """Yield up to two certificates, each with the targets that it was verified to refute.

    The network must be scaled to unit noise and budgets.
    """
    if (excess := _least_excess(network, certificate, targets)) is not None:
        yield certificate.raised(1 + excess), targets * (1 + excess)
    if isinstance(certificate, PriceCertificate) and (
        excess is None or excess > _MAX_UNREFINED_EXCESS
    ):
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, ValueError):
            certificate, targets = _refine_weights(network, certificate, targets)
            if (excess := _least_excess(network, certificate, targets)) is not None:
                yield certificate.raised(1 + excess), targets * (1 + excess)
