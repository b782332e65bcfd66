"""The plan of a study, divided into draws that can be computed anywhere, in any order."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

from ..distributed import METHODS, Backhaul, Method
from ..network import Complexes
from ..region import BASELINES
from .variant import NetworkVariant

Record = dict[str, Any]
SCHEMES = ("optimal", *BASELINES)


class Draw(NamedTuple):
    """One network of a study: its size, its power, and the number of its channel draw."""

    users: int
    antennas: int
    power: float
    draw: int


@dataclass(frozen=True)
class StudySettings:
    """What is measured on each draw, and how. The field names are keys in saved checkpoints."""

    targets: tuple[float, ...]
    methods: tuple[str, ...]
    noise: float
    model: str
    seed: int
    rule: str
    max_rounds: int
    rates: bool
    variant: NetworkVariant = field(default_factory=NetworkVariant)
    backhaul: Backhaul = field(default_factory=Backhaul)
    schemes: tuple[str, ...] = SCHEMES
    weights: tuple[float, ...] = (1.0,)
    # Methods that the user added are sent to the workers, which know only the built-in ones.
    added_methods: Mapping[str, Method] = field(default_factory=dict, compare=False)

    def method(self, name: str) -> Method:
        return self.added_methods.get(name) or METHODS[name]

    def seed_of(self, draw: Draw) -> int:
        return (self.seed << 32) + draw.draw


@dataclass(frozen=True, eq=False)
class Plan:
    """A study's grid of sizes and powers, whose iteration yields every `Draw`.

    If `channels` are given, they replace the channel model.
    """

    users: tuple[int, ...]
    antennas: tuple[int, ...]
    powers: tuple[float, ...]
    draws: int
    settings: StudySettings
    channels: Complexes | None = None

    def __len__(self) -> int:
        return len(self.users) * len(self.antennas) * len(self.powers) * self.draws

    def __iter__(self) -> Iterator[Draw]:
        """Yield each draw for the whole grid in turn, so that a partial study covers every cell."""
        cells = list(product(self.users, self.antennas, self.powers))
        return (Draw(*cell, draw) for draw in range(self.draws) for cell in cells)

    def __contains__(self, draw: Draw) -> bool:
        has_size = draw.users in self.users and draw.antennas in self.antennas
        return has_size and draw.power in self.powers and draw.draw < self.draws

    def identity(self) -> dict[str, Any]:
        """Everything that a saved draw depends on, which a checkpoint must match.

        Sizes, powers and the number of draws are left out, so that a resumed study can add more.
        """
        digest = None if self.channels is None else hashlib.sha256(self.channels.data).hexdigest()
        settings = asdict(replace(self.settings, added_methods={}))
        del settings["added_methods"]
        return {**settings.pop("variant"), **settings, "channels": digest}

    def given_channels(self, draw: Draw) -> Complexes | None:
        """A draw's part of the given channels, or None if the channel model generates them."""
        if self.channels is None:
            return None
        stations = self.settings.variant.cells or draw.users
        return self.channels[draw.draw, :stations, : draw.users, : draw.antennas]
