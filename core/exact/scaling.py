"""Two changes of variables that prepare a network for the solvers, each with its inverse.

`Scaled` normalises the noise and the power budgets. `Reduced` then lowers the dimension of the
beams.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..network import Association, Complexes, Flags, Network, Reals, usable_power
from ..sets import PriceCertificate
from .rays import RaySolution


class Scaled:
    """A network restricted to the served users, and scaled to unit noise and unit budgets.

    In the paper's problem the other users' stations are dropped too, so that each remaining station
    still has exactly one user.
    """

    def __init__(self, network: Network, served: Flags) -> None:
        self._original, self._served, self.is_plain = network, served, network.is_plain
        self._stations = served if self.is_plain else slice(None)
        channels = network.channels if served.all() else network.channels[self._stations][:, served]
        self._all_power = usable_power(network.power, network.antenna_power)[:, None]
        self._power = self._all_power[self._stations]
        self._amplitude, self._noise = np.sqrt(self._power), network.noise[served]
        self.channels: Complexes = channels * (self._amplitude / np.sqrt(self._noise))[..., None]
        self.single_user_snr: Reals = network.alone[served]
        self.error, self.has_antenna_limits = network.error, network.antenna_power is not None

    def as_network(self, channels: Complexes) -> Network:
        """Build the scaled `Network`. `channels` is `self.channels` or their reduced form."""
        original = self._original
        if self.is_plain:
            return Network(channels, 1.0)
        serves, joint = original.association.serves[self._served], original.association.joint
        return Network(
            channels,
            original.power / self._power[:, 0],
            serving=Association(serves, channels.shape[2], joint),
            antenna_power=None
            if original.antenna_power is None
            else original.antenna_power / self._power,
            error=original.error,
        )

    @property
    def costs(self) -> Reals:
        """The weight of each station's scaled power in the total power, of shape (stations, 1)."""
        return self._power / self._power.max()

    def scale(self, beams: Complexes) -> Complexes:
        """Convert beams of the original network to the served users' stacked, scaled beams."""
        factors = self._original.association.per_beam_entry(
            np.ones(self._original.channels.shape[::2]) / np.sqrt(self._all_power)
        )
        return (self._original.association.stack(beams) * factors)[self._served]

    def zero_solution(self, rays: int) -> RaySolution:
        return RaySolution.zeros(rays, len(self.single_user_snr), self._original.links.shape[2])

    def _pad_users(self, values: Any, axis: int) -> Any:
        """Insert zeros along `axis` for the users that are not served."""
        if self._served.all():
            return values
        shape = (*values.shape[:axis], len(self._served), *values.shape[axis:][1:])
        padded = np.zeros(shape, values.dtype)
        np.moveaxis(padded, axis, 0)[self._served] = np.moveaxis(values, axis, 0)
        return padded

    def restore_beams(self, beams: Complexes) -> Complexes:
        if self.is_plain:
            return self._pad_users(beams * self._amplitude, -2)
        amplitudes = self._amplitude.repeat(self._original.antennas, axis=1)
        return self._pad_users(beams, -2) * self._original.association.per_beam_entry(amplitudes)

    def _restore_certificate(self, certificate: PriceCertificate) -> PriceCertificate:
        unscale = {
            "weights": lambda weights: self._pad_users(weights / self._noise, 0),
            "station_prices": lambda prices: prices / self._power[:, 0],
            "antenna_prices": lambda prices: prices / self._power,
            "turns": lambda turns: self._pad_users(self._pad_users(turns, 0), 1),
            "blurs": lambda blurs: self._pad_users(blurs, 0),
        }
        parts = vars(certificate).items()
        return replace(
            certificate, **{n: unscale[n](part) for n, part in parts if part is not None}
        )

    def restore(self, solution: RaySolution) -> RaySolution:
        """Convert a solution back to the users and units of the original network."""
        weights, ceiling = (
            self._pad_users(a, 1) for a in (solution.weights / self._noise, solution.ceiling)
        )
        proofs = solution.proofs
        if not self.is_plain:
            proofs = np.array(
                [certificate and self._restore_certificate(certificate) for certificate in proofs],
                object,
            )
        return RaySolution(self.restore_beams(solution.beams), weights, ceiling, proofs)


class Reduced:
    """A scaled problem, with each station's beams confined to the span of its channels.

    Power outside that span reaches no user, so each channel needs at most one entry per user. Under
    per-antenna limits it can pay to send such power, so then nothing is reduced.
    """

    def __init__(self, problem: Scaled) -> None:
        self._problem, self.channels, self._basis = problem, problem.channels, None
        if self.channels.shape[2] > self.channels.shape[1] and not problem.has_antenna_limits:
            self._basis, reduced = np.linalg.qr(self.channels.mT)
            self.channels = reduced.mT

    @classmethod
    def of(cls, network: Network, served: Flags | None = None) -> "Reduced":
        """Scale and reduce a network in one call. By default, all users are served."""
        return cls(Scaled(network, np.ones(network.users, bool) if served is None else served))

    @cached_property
    def network(self) -> Network:
        return self._problem.as_network(self.channels)

    def _change_basis(self, bases: Complexes, beams: Complexes) -> Complexes:
        """Multiply each station's part of the beams by that station's matrix in `bases`."""
        if self._problem.is_plain:
            return (bases @ beams[..., None])[..., 0]
        association = self.network.association
        if not association.joint:
            return (bases[association.station_of] @ beams[..., None])[..., 0]
        parts = beams.reshape(*beams.shape[:-1], len(bases), -1, 1)
        return (bases @ parts).reshape(*beams.shape[:-1], -1)

    def from_original(self, beams: Complexes) -> Complexes:
        beams = self._problem.scale(beams)
        return beams if self._basis is None else self._change_basis(self._basis.conj().mT, beams)

    def restore_beams(self, beams: Complexes) -> Complexes:
        """Undo the reduction only. `to_original` also undoes the scaling."""
        return beams if self._basis is None else self._change_basis(self._basis, beams)

    def to_original(self, beams: Complexes) -> Complexes:
        return self._problem.restore_beams(self.restore_beams(beams))

    def restore(self, solution: RaySolution) -> RaySolution:
        for ray, certificate in enumerate(solution.proofs if self._problem.error else ()):
            if certificate:
                solution.proofs[ray] = replace(
                    certificate, blurs=self.restore_beams(certificate.blurs)
                )
        return solution._replace(beams=self.restore_beams(solution.beams))
