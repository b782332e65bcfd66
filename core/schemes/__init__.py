"""Beamforming schemes that need no solver. Each works on a whole `NetworkBatch` at once."""

from .clusters import batch_sinr
from .linear import max_slnr, mrt, zero_forcing
from .subspace import Subspace
from .wmmse import wmmse, wmmse_from
