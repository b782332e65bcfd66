"""How much a file may hold. Each limit is checked before the data is unpacked."""

import math
from collections.abc import Sequence

from ..network import InputError

MEGABYTE = 1_000_000
MAX_UPLOAD = 100 * MEGABYTE
MAX_SCENARIO_UPLOAD = 250 * MEGABYTE  # the largest network is 4.2 million pairs of 26 characters
MAX_TEXT = 100 * MEGABYTE
MAX_ROWS = 5_000_000  # the largest network has 4.2 million, at one row per coefficient
MAX_COLUMNS = 100_000
MAX_LINE = 1_000_000  # characters
MAX_UNPACKED = 500 * MEGABYTE  # also the largest file on disk
MAX_CHANNELS = 2000 * MEGABYTE  # all draws, as complex doubles
MAX_PIECES = 200_000  # variables, fields and cells
MAX_DEPTH = 32


def check_bytes(size: float, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{what} exceeds the limit of {limit // MEGABYTE} MB; save just the channels you need"
        )


def upload_limit(name: str) -> int:
    return MAX_SCENARIO_UPLOAD if name.lower().endswith(".json") else MAX_UPLOAD


class SizeBudget:
    """Counts the bytes and variables that one file unpacks to, and raises past the limits."""

    def __init__(self) -> None:
        self.size, self.pieces = 0, 0

    def add(self, shape: Sequence[int], item_size: int, depth: int = 0) -> None:
        self.size += math.prod(map(int, shape)) * item_size
        self.pieces += 1
        check_bytes(self.size, MAX_UNPACKED, "its unpacked size")
        if self.pieces > MAX_PIECES or depth > MAX_DEPTH:
            raise InputError(
                f"it holds more than {MAX_PIECES:,} variables and cells, or nests them more than "
                f"{MAX_DEPTH} deep; save the channels as one array"
            )
