"""A set as a conic solver wants it."""

from typing import NamedTuple

import numpy as np

from ..network import Reals


class ConeRows(NamedTuple):
    """Numbers z with ‖(z_2, z_3, …)‖ ≤ z_1, where z_r = Σ values[r] · x[columns[r]] + offsets[r].

    x holds the beams' real and imaginary parts, as `beams.view(float)` has them.
    """

    values: Reals
    columns: np.ndarray
    offsets: Reals

    @classmethod
    def of(cls, values: Reals, columns: np.ndarray, constant: float, first: bool) -> "ConeRows":
        """These rows, and one more that is constant, as the first or the last."""
        pairs = (values, 0 * values[:1]), (columns, columns[:1]), (0 * values[:, 0], [constant])
        return cls(*(np.concatenate(pair[:: -1 if first else 1]) for pair in pairs))
