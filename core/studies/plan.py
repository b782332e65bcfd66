"""What a study runs, cut into draws that can be computed anywhere, in any order."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

from ..distributed import METHODS, Backhaul, Method
from ..network import Complexes
from .variant import NetworkVariant

Record = dict[str, Any]


class Draw(NamedTuple):
    users: int
    antennas: int
    power: float
    draw: int


@dataclass(frozen=True)
class StudySettings:
    """What is measured on each draw."""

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
    # These travel to the workers, whose own METHODS has only the built-in ones.
    added_methods: Mapping[str, Method] = field(default_factory=dict, compare=False)

    def method(self, name: str) -> Method:
        return self.added_methods.get(name) or METHODS[name]

    def seed_of(self, draw: Draw) -> int:
        return (self.seed << 32) + draw.draw


@dataclass(frozen=True, eq=False)
class Plan:
    users: tuple[int, ...]
    antennas: tuple[int, ...]
    powers: tuple[float, ...]
    draws: int
    recipe: StudySettings
    channels: Complexes | None = None

    def __len__(self) -> int:
        return len(self.users) * len(self.antennas) * len(self.powers) * self.draws

    def __iter__(self) -> Iterator[Draw]:
        """Draw by draw across the grid, so that a partial study covers every cell."""
        cells = list(product(self.users, self.antennas, self.powers))
        return (Draw(*cell, draw) for draw in range(self.draws) for cell in cells)

    def __contains__(self, draw: Draw) -> bool:
        sized = draw.users in self.users and draw.antennas in self.antennas
        return sized and draw.power in self.powers and draw.draw < self.draws

    def identity(self) -> dict[str, Any]:
        """All that a stored draw depends on. Sizes, powers and the number of draws may grow."""
        digest = None if self.channels is None else hashlib.sha256(self.channels.data).hexdigest()
        settings = asdict(replace(self.recipe, added_methods={}))
        del settings["added_methods"]
        return {**settings.pop("variant"), **settings, "channels": digest}

    def given(self, draw: Draw) -> Complexes | None:
        if self.channels is None:
            return None
        return self.channels[
            draw.draw, : self.recipe.variant.cells or draw.users, : draw.users, : draw.antennas
        ]
