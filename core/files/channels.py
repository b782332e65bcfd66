"""A channel file: its variables, and a reading of one of them."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, Reals, associate, checks, squared_norm
from .ambiguity import Ambiguity, AmbiguityError, about
from .assigning import MASK, serving_ambiguity, stored_variant, unused_variables
from .choosing import Candidate, by_name, choose
from .disk import Content, PathLike, content_of
from .formats import read_tree
from .interpretation import Interpretation, Request
from .layout import Axes, spelled
from .levels import Level, StoredLevels
from .names import meaning_of, own_name
from .values import VALUES
from .variables import Variables


@dataclass(frozen=True, eq=False)
class Reading:
    """Channels, how they were read, what is in doubt, and any power and noise stored with them."""

    channels: Complexes
    description: str
    axes: list[str]
    values: str
    ambiguities: list[Ambiguity]
    levels: dict[str, Level]
    variant: dict[str, Any]  # `serving`, `antenna_power` and `error`, if the file has them
    unused: dict[str, Ambiguity]  # on those that it seems to have, but in a form of its own

    @property
    def power(self) -> Reals | None:
        return self.levels["power"].values

    @property
    def noise(self) -> Reals | None:
        return self.levels["noise"].values

    def all_ambiguities(self, given: Collection[str]) -> list[Ambiguity]:
        """Those on the channels, and those on each level that is not `given` from elsewhere."""
        on_levels = (level.ambiguity for kind, level in self.levels.items() if kind not in given)
        unused = (ambiguity for option, ambiguity in self.unused.items() if option not in given)
        return [*self.ambiguities, *filter(None, on_levels), *unused]

    def arguments(self, **given: Any) -> dict[str, Any]:
        """The file's `variant` under what is given. It must then be known whose each user is."""
        merged = self.variant | {name: part for name, part in given.items() if part is not None}
        if "serving" not in merged and (ambiguity := serving_ambiguity(self.channels)):
            raise AmbiguityError(ambiguity)
        return merged

    def network(self, power: ArrayLike | None, noise: ArrayLike | None, **given: Any) -> Network:
        """For a first look: power defaults to 10, and noise to an SNR near 10 dB an antenna."""
        stations, _, antennas = self.channels.shape
        arguments, power = self.arguments(**given), 10.0 if power is None else power
        budgets = checks.per_user("power", power, stations, positive=True, owner="station")
        if noise is None:
            serves = associate(arguments.get("serving"), self.channels.shape).serves
            with np.errstate(over="ignore", invalid="ignore"):
                heard = np.median((squared_norm(self.channels).T * budgets)[serves]) / antennas
            noise = 10.0 ** round(np.log10(heard / 10)) if 0 < heard < np.inf else 1.0
        return Network(self.channels, budgets, noise, **arguments)


class ChannelFile:
    """The arrays in a file. Every failure is a ValueError that names the file and the cause."""

    def __init__(self, content: Content, name: str) -> None:
        self.name = name
        with about(name):
            self.variables = Variables(read_tree(content, name))

    @classmethod
    def open(cls, path: PathLike) -> "ChannelFile":
        return cls(content_of(path), os.fspath(path))

    def pick(self, variable: str | None) -> tuple[Candidate, list[Ambiguity]]:
        with about(self.name):
            if variable is None:
                return choose(self.variables)
            return by_name(self.variables, str(variable)), []

    def _unused_losses(self, chosen: Candidate) -> list[str]:
        """Some files keep the fading and the path loss apart, and only their owner knows."""
        return [
            f"not scaled by {name}"
            for name, array in self.variables.arrays.items()
            if chosen.is_complex and array is not chosen.array and array.size > 1
            if meaning_of(own_name(name)) in ("gain-db", "loss-db")
        ][:1]

    def read(
        self,
        variable: str | None = None,
        axes: Axes | None = None,
        conjugate: bool = False,
        users: Sequence[int] | None = None,
        stations: Sequence[int] | None = None,
        draws: bool = False,
        values: str | None = None,
    ) -> Reading:
        if values is not None:
            values = checks.one_of(
                "values", values.lower() if isinstance(values, str) else values, VALUES
            )
        chosen, ambiguities = self.pick(variable)
        is_own = chosen.name == "H" and MASK in self.variables.arrays and not draws
        axes = "tx,rx,antenna" if is_own and axes is None else axes
        request = Request(axes, values, users, stations, draws)
        # What overflows is reported later, by its place.
        with about(self.name), np.errstate(all="ignore"):
            found = Interpretation(chosen, request, chosen.name in self.variables.cells)
            layout, order = found.layout, spelled(found.layout.entries)
            stored = StoredLevels(self.variables.arrays, layout.tx, layout.rx)
            levels = {"power": stored.power(), "noise": stored.noise()}
            as_saved = is_own and layout.roles == ["tx", "rx", "antenna"]
            variant = (
                stored_variant(self.variables.arrays, layout.tx, layout.rx) if as_saved else {}
            )
            unused = unused_variables(self.variables.arrays, variant)
        channels = found.channels if draws else found.channels[0]
        remarks = [
            *found.remarks,
            *chosen.array.remarks,
            *self._unused_losses(chosen),
            *["conjugated"] * bool(conjugate),
            *[
                f"with its {name}"
                for name, part in variant.items()
                if name == "serving" or np.any(part)
            ],
        ]
        description = (
            f"{chosen.name} {chosen.array.shape} read as "
            f"{', '.join(['(' + ', '.join(order) + ')', *remarks])}: "
            f"{layout.size}{f', {layout.draws:,} draws' * draws}"
        )
        if conjugate:
            np.conjugate(channels, out=channels)
        return Reading(
            channels,
            description,
            order,
            found.values,
            ambiguities + found.ambiguities,
            levels,
            variant,
            unused,
        )
