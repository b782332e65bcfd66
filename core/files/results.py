"""Results as files for other programs."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np

from ..network import Complexes, Network, Tabular, checks
from .assigning import ANTENNA_POWER, ERROR, MASK


def csv_bytes(result: Tabular) -> bytes:
    return result.to_frame().to_csv(index=False, lineterminator="\n").encode()


def arrays_bytes(arrays: Mapping[str, Any], kind: str) -> bytes:
    """Named arrays as a `mat` or `npz` file. For MATLAB, text becomes a cell array."""
    file, is_matlab = BytesIO(), checks.one_of("the format", kind, ("mat", "npz")) == "mat"
    arrays = {name: np.asarray(values) for name, values in arrays.items()}
    arrays |= {
        name: a.astype(str).astype(object if is_matlab else str)
        for name, a in arrays.items()
        if a.dtype.kind in "OU"
    }
    if is_matlab:
        from scipy.io import savemat

        savemat(file, arrays, oned_as="column")
    else:
        np.savez(file, **arrays)
    return file.getvalue()


def beams_bytes(network: Network, beams: Complexes, kind: str) -> bytes:
    """The beamformers W with their SINRs and network, as a `mat` or `npz` file.

    The result can also be opened as a channel file.
    """
    arrays = {
        "W": beams,
        "sinr": network.sinr(beams),
        "H": network.channels,
        "power": network.power,
        "noise": network.noise,
    }
    if not network.is_plain:
        arrays |= {MASK: 1 * network.association.serves, ERROR: np.array(network.error)}
    if network.antenna_power is not None:
        arrays[ANTENNA_POWER] = network.antenna_power
    return arrays_bytes(arrays, kind)
