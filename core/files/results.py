"""Results as files for other programs."""

from io import BytesIO

import numpy as np

from ..network import Complexes, Network, Tabular, checks
from .assigning import ANTENNA_POWER, ERROR, MASK


def csv_bytes(result: Tabular) -> bytes:
    return result.to_frame().to_csv(index=False, lineterminator="\n").encode()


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
    file = BytesIO()
    if checks.one_of("the beams' format", kind, ("mat", "npz")) == "mat":
        from scipy.io import savemat

        savemat(file, arrays, oned_as="column")
    else:
        np.savez(file, **arrays)  # type: ignore[arg-type]
    return file.getvalue()
