"""Two changes of variables, each with its inverse."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..network import Association, Complexes, Flags, Network, Reals, usable_power
from ..sets import PriceCertificate
from .rays import RayEvidence


class Scaled:
    """The served users' part of a network, at unit noise and unit budgets.

    The paper's problem drops the other users' stations too, and so stays the paper's.
    """

    def __init__(self, network: Network, served: Flags) -> None:
        self._whole, self._served, self.is_plain = network, served, network.is_plain
        self._stations = served if self.is_plain else slice(None)
        channels = network.channels if served.all() else network.channels[self._stations][:, served]
        self._all_power = usable_power(network.power, network.antenna_power)[:, None]
        self._power = self._all_power[self._stations]
        self._amplitude, self._noise = np.sqrt(self._power), network.noise[served]
        self.channels: Complexes = channels * (self._amplitude / np.sqrt(self._noise))[..., None]
        self.alone: Reals = network.alone[served]
        self.error, self.has_antenna_limits = network.error, network.antenna_power is not None

    def network_of(self, channels: Complexes) -> Network:
        """With its own `channels`, or reduced ones."""
        whole = self._whole
        if self.is_plain:
            return Network(channels, 1.0)
        serves, joint = whole.association.serves[self._served], whole.association.joint
        return Network(
            channels,
            whole.power / self._power[:, 0],
            serving=Association(serves, channels.shape[2], joint),
            antenna_power=None
            if whole.antenna_power is None
            else whole.antenna_power / self._power,
            error=whole.error,
        )

    @property
    def costs(self) -> Reals:
        """What a unit of each station's scaled power counts for in the total: (stations, 1)."""
        return self._power / self._power.max()

    def scale(self, beams: Complexes) -> Complexes:
        factors = self._whole.association.spread(
            np.ones(self._whole.channels.shape[::2]) / np.sqrt(self._all_power)
        )
        return (self._whole.association.stack(beams) * factors)[self._served]

    def blank(self, rays: int) -> RayEvidence:
        return RayEvidence.blank(rays, len(self.alone), self._whole.links.shape[2])

    def _for_all(self, values: Any, axis: int) -> Any:
        """With zeros for the users that are not served."""
        if self._served.all():
            return values
        shape = (*values.shape[:axis], len(self._served), *values.shape[axis:][1:])
        whole = np.zeros(shape, values.dtype)
        np.moveaxis(whole, axis, 0)[self._served] = np.moveaxis(values, axis, 0)
        return whole

    def restore_beams(self, beams: Complexes) -> Complexes:
        if self.is_plain:
            return self._for_all(beams * self._amplitude, -2)
        amplitudes = self._amplitude.repeat(self._whole.antennas, axis=1)
        return self._for_all(beams, -2) * self._whole.association.spread(amplitudes)

    def _restore_proof(self, proof: PriceCertificate) -> PriceCertificate:
        changes = {
            "weights": lambda weights: self._for_all(weights / self._noise, 0),
            "station_prices": lambda prices: prices / self._power[:, 0],
            "antenna_prices": lambda prices: prices / self._power,
            "turns": lambda turns: self._for_all(self._for_all(turns, 0), 1),
            "blurs": lambda blurs: self._for_all(blurs, 0),
        }
        parts = vars(proof).items()
        return replace(proof, **{n: changes[n](part) for n, part in parts if part is not None})

    def restore(self, ends: RayEvidence) -> RayEvidence:
        weights, ceiling = (self._for_all(a, 1) for a in (ends.weights / self._noise, ends.ceiling))
        proofs = ends.proofs
        if not self.is_plain:
            proofs = np.array([proof and self._restore_proof(proof) for proof in proofs], object)
        return RayEvidence(self.restore_beams(ends.beams), weights, ceiling, proofs)


class Reduced:
    """Channels with at most one entry per user: power outside their span reaches nobody.

    Under antenna limits that power can be worth sending, so nothing is reduced.
    """

    def __init__(self, problem: Scaled) -> None:
        self._problem, self.channels, self._basis = problem, problem.channels, None
        if self.channels.shape[2] > self.channels.shape[1] and not problem.has_antenna_limits:
            self._basis, reduced = np.linalg.qr(self.channels.mT)
            self.channels = reduced.mT

    @classmethod
    def of(cls, network: Network, served: Flags | None = None) -> "Reduced":
        """Both changes of variables at once; by default, for all users."""
        return cls(Scaled(network, np.ones(network.users, bool) if served is None else served))

    @cached_property
    def network(self) -> Network:
        return self._problem.network_of(self.channels)

    def _through(self, bases: Complexes, beams: Complexes) -> Complexes:
        """Each station's part of the beams, times that station's matrix."""
        if self._problem.is_plain:
            return (bases @ beams[..., None])[..., 0]
        association = self.network.association
        if not association.joint:
            return (bases[association.station_of] @ beams[..., None])[..., 0]
        parts = beams.reshape(*beams.shape[:-1], len(bases), -1, 1)
        return (bases @ parts).reshape(*beams.shape[:-1], -1)

    def from_original(self, beams: Complexes) -> Complexes:
        beams = self._problem.scale(beams)
        return beams if self._basis is None else self._through(self._basis.conj().mT, beams)

    def restore_beams(self, beams: Complexes) -> Complexes:
        return beams if self._basis is None else self._through(self._basis, beams)

    def to_original(self, beams: Complexes) -> Complexes:
        return self._problem.restore_beams(self.restore_beams(beams))

    def restore(self, ends: RayEvidence) -> RayEvidence:
        for ray, proof in enumerate(ends.proofs if self._problem.error else ()):
            if proof:
                ends.proofs[ray] = replace(proof, blurs=self.restore_beams(proof.blurs))
        return ends._replace(beams=self.restore_beams(ends.beams))
