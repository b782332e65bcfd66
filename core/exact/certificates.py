"""From Clarabel's duals to the lowest targets that they refute."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..network import Network, Reals
from ..sets import PriceCertificate, WeightCertificate

Proof = tuple[WeightCertificate, Reals]  # and the targets that it refutes
_EXCESSES = np.geomspace(1e-7, 1e-1, 13)  # by which targets rise until a proof refutes them
_SHARP = 1e-5  # a proof that needs more excess is worth balancing
_STEPS = 6  # of Newton's method, from weights that are nearly right


def _least_excess(network: Network, proof: WeightCertificate, targets: Reals) -> float | None:
    holds = (e for e in _EXCESSES if proof.raised(1 + e).verify(network, targets * (1 + e)))
    return next(holds, None)


def _balanced(network: Network, proof: PriceCertificate, targets: Reals) -> Proof:
    """With the same prices, the weights whose uplink SINRs are the targets times one factor.

    When noise hardly matters, Clarabel's weights have too few digits, but its prices will do.
    """
    stations, antennas = proof.station_prices, np.zeros((network.stations, network.antennas))
    total = stations @ network.power
    if proof.antenna_prices is not None and network.antenna_power is not None:
        antennas = proof.antenna_prices
        total += np.sum(antennas * network.antenna_power)
    loading = network.association.spread(stations[:, None] + antennas) + 1e-14 * total
    links, weights, own = proof.links(network), proof.weights, np.eye(network.users)
    for _ in range(_STEPS):
        weights = weights * total / weights.sum()
        victims = weights * (1 - own)
        covariance = (links.mT * victims[:, None]) @ links.conj()
        covariance += loading[..., None] * np.eye(links.shape[2])
        v = np.linalg.solve(covariance, links.diagonal().T[..., None])
        heard = (links.conj() @ v)[..., 0]
        uplink, balanced = weights * heard.diagonal().real, weights
        slopes = own - victims * np.abs(heard) ** 2 / heard.diagonal().real[:, None]
        matrix = np.block([[slopes, -np.ones((len(own), 1))], [weights / total, 0]])
        change = np.linalg.solve(matrix, np.append(np.log(targets / uplink), 0))
        weights = weights * np.exp(np.clip(change[:-1], -1, 1))
    return replace(proof, weights=balanced), uplink


def proofs_from(network: Network, proof: WeightCertificate, targets: Reals) -> Iterator[Proof]:
    """For a scaled network. Each one has been verified."""
    if (excess := _least_excess(network, proof, targets)) is not None:
        yield proof.raised(1 + excess), targets * (1 + excess)
    if isinstance(proof, PriceCertificate) and (excess is None or excess > _SHARP):
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, ValueError):
            proof, targets = _balanced(network, proof, targets)
            if (excess := _least_excess(network, proof, targets)) is not None:
                yield proof.raised(1 + excess), targets * (1 + excess)
