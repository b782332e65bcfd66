"""`SeparateBudgets` for the paper's problem with one antenna, in real numbers."""

import numpy as np

from ...network import Complexes, Reals
from ..beam_steps import BeamStep
from ..clusters import Clusters


class PowerControl(BeamStep):
    """A beam is just an amplitude, since its phase changes no SINR. The step clips it to one."""

    per_draw = ("slackness", "direct", "amplitude", "cross")

    def __init__(self, clusters: Clusters) -> None:
        super().__init__(clusters)
        amplitudes = clusters.rows[..., 0]  # at [draw, beam, user]; cluster u is user u
        self.cross = amplitudes.real**2 + amplitudes.imag**2
        diagonal = np.einsum("nuu->nu", self.cross)
        self.direct, self.amplitude = diagonal.copy(), np.sqrt(diagonal)
        diagonal[...] = 0

    def start(self) -> Complexes:
        return np.ones((*self.direct.shape, 1, 1))

    def signal_and_interference(self, beams: Complexes) -> tuple[Reals, Reals]:
        powers = np.abs(beams[..., 0, 0]) ** 2
        return powers * self.direct, (powers[:, None] @ self.cross)[:, 0]

    def beams(self, c: Reals, b: Reals) -> Complexes:
        curvature = (self.cross @ c[..., None])[..., 0] + c * self.direct
        unlimited = b * self.amplitude
        return (unlimited / np.maximum(curvature, unlimited + 1e-300))[..., None, None]
