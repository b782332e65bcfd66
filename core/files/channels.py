"""A channel file: its variables, and a reading of one of them."""

import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, InputError, Network, Reals, associate, checks, squared_norm
from .ambiguity import ANY_READING, Alternative, Ambiguity, AmbiguityError, prefix_errors
from .assigning import MASK, serving_ambiguity, stored_network_options, unused_variables
from .choosing import Candidate, choose, choose_by_name, ranked_candidates
from .disk import Content, PathLike, content_of
from .formats import read_tree
from .interpretation import Interpretation, ReadingOptions
from .layout import format_entries
from .levels import Level, StoredLevels
from .names import base_name, meaning_of
from .offers import MAX_OFFERS, Offers, example_axes
from .values import VALUES
from .variables import Variables


@dataclass(frozen=True, eq=False)
class Reading:
    """Channels, how they were read, any ambiguities, and any power and noise stored with them."""

    channels: Complexes
    description: str
    axes: list[str]
    values: str
    ambiguities: list[Ambiguity]
    levels: dict[str, Level]
    variant: dict[str, Any]  # `serving`, `antenna_power` and `error`, if the file has them
    unused: dict[str, Ambiguity]  # for each of those options, a likely variable that was not read

    @property
    def power(self) -> Reals | None:
        return self.levels["power"].values

    @property
    def noise(self) -> Reals | None:
        return self.levels["noise"].values

    def all_ambiguities(self, given: Collection[str]) -> list[Ambiguity]:
        """The ambiguities about the channels, and about each level or option not in `given`."""
        about_levels = (level.ambiguity for kind, level in self.levels.items() if kind not in given)
        unused = (ambiguity for option, ambiguity in self.unused.items() if option not in given)
        return [*self.ambiguities, *filter(None, about_levels), *unused]

    def arguments(self, **given: Any) -> dict[str, Any]:
        """Return the options for `Network`: the file's `variant`, overridden by those given.

        Raises `AmbiguityError` if it is still unknown which station serves each user.
        """
        merged = self.variant | {name: value for name, value in given.items() if value is not None}
        if "serving" not in merged and (ambiguity := serving_ambiguity(self.channels)):
            raise AmbiguityError(ambiguity)
        return merged

    def network(self, power: ArrayLike | None, noise: ArrayLike | None, **given: Any) -> Network:
        """Build a network, with defaults that suit a first look at the channels.

        The default power is 10. The default noise is the power of ten that brings the median
        SNR per antenna of the serving links closest to 10 dB.
        """
        stations, _, antennas = self.channels.shape
        arguments, power = self.arguments(**given), 10.0 if power is None else power
        budgets = checks.per_user("power", power, stations, positive=True, owner="station")
        if noise is None:
            serves = associate(arguments.get("serving"), self.channels.shape).serves
            with np.errstate(over="ignore", invalid="ignore"):
                received_power = (
                    np.median((squared_norm(self.channels).T * budgets)[serves]) / antennas
                )
            noise = (
                10.0 ** round(np.log10(received_power / 10)) if 0 < received_power < np.inf else 1.0
            )
        return Network(self.channels, budgets, noise, **arguments)


class ChannelFile:
    """The arrays in a file. Every failure is a ValueError that names the file and the cause."""

    def __init__(self, content: Content, name: str) -> None:
        self.name = name
        with prefix_errors(name):
            self.variables = Variables(read_tree(content, name))

    @classmethod
    def open(cls, path: PathLike) -> "ChannelFile":
        return cls(content_of(path), os.fspath(path))

    def pick(self, variable: str | None) -> tuple[Candidate, list[Ambiguity]]:
        with prefix_errors(self.name):
            if variable is None:
                return choose(self.variables)
            return choose_by_name(self.variables, str(variable)), []

    def _path_loss_remarks(self, chosen: Candidate) -> list[str]:
        """Remark on a path loss that is stored beside complex channels.

        Some files store fading and path loss separately. Only the user knows whether the channels
        already include the loss, so it is never applied.
        """
        return [
            f"not scaled by {name}"
            for name, array in self.variables.arrays.items()
            if chosen.is_complex and array is not chosen.array and array.size > 1
            if meaning_of(base_name(name)) in ("gain-db", "loss-db")
        ][:1]

    def _offers(
        self, variable: str, options: ReadingOptions, hint: Alternative, count: int
    ) -> list[Alternative]:
        """Complete readings that follow a hint, which may name a variable or state the axes."""
        name = hint.options.get("variable", variable)
        options = options._replace(axes=hint.options.get("axes", options.axes))
        try:
            found = Offers(choose_by_name(self.variables, name), options).best(count)
        except InputError:  # it cannot be read at all
            return []
        has_rivals = sum(c.is_multidimensional for c in ranked_candidates(self.variables)) > 1
        if "variable" not in hint.options and not has_rivals and name in self.variables.whole:
            return found
        return [Alternative(f"{name}, {o.label}", {"variable": name, **o.options}) for o in found]

    def _completed(self, ambiguity: Ambiguity, variable: str, options: ReadingOptions) -> Ambiguity:
        """Turn an ambiguity's hints into offers. If none loads, show the syntax of `axes`."""
        hints = ambiguity.alternatives
        if ANY_READING in hints and variable in self.variables.cells and not options.draws:
            hints = (Alternative("", {"variable": f"{variable}{{1}}"}), *hints)
        count = max(MAX_OFFERS // max(len(hints), 1), 2)
        offers = [o for hint in hints for o in self._offers(variable, options, hint, count)]
        if not offers and ANY_READING in hints:
            shape = choose_by_name(self.variables, variable).array.shape
            return ambiguity._replace(alternatives=(example_axes(shape, options.draws),))
        return ambiguity._replace(alternatives=tuple(offers) or hints)

    def read(self, variable: str | None = None, conjugate: bool = False, **given: Any) -> Reading:
        """Read a variable, by default the likeliest. `given` are fields of `ReadingOptions`."""
        options, name = ReadingOptions(**given), ""
        if (values := options.values) is not None:
            values = values.lower() if isinstance(values, str) else values
            options = options._replace(values=checks.one_of("values", values, VALUES))
        try:
            chosen, ambiguities = self.pick(variable)
            name = chosen.name
            reading = self._read(chosen, options, conjugate)
        except AmbiguityError as error:
            raise AmbiguityError(self._completed(error.ambiguity, name, options)) from None
        found = [self._completed(a, name, options) for a in ambiguities + reading.ambiguities]
        return replace(reading, ambiguities=found)

    def _read(self, chosen: Candidate, options: ReadingOptions, conjugate: bool) -> Reading:
        is_beams_file = chosen.name == "H" and MASK in self.variables.arrays and not options.draws
        if is_beams_file and options.axes is None:
            options = options._replace(axes="tx,rx,antenna")
        # NumPy need not warn of overflow: `check_finite` reports it, and names the link.
        with prefix_errors(self.name), np.errstate(all="ignore"):
            interpretation = Interpretation(chosen, options)
            layout, order = interpretation.layout, format_entries(interpretation.layout.entries)
            levels = StoredLevels(
                self.variables.arrays,
                layout.tx,
                layout.rx,
                layout.draws if options.draws is None else 1,
            ).levels()
            has_saved_layout = is_beams_file and layout.roles == ["tx", "rx", "antenna"]
            variant = (
                stored_network_options(self.variables.arrays, layout.tx, layout.rx)
                if has_saved_layout
                else {}
            )
            unused = unused_variables(self.variables.arrays, variant)
        has_draws = "draw" in layout.roles
        channels = interpretation.channels if has_draws else interpretation.channels[0]
        remarks = [
            *interpretation.remarks,
            *chosen.array.remarks,
            *self._path_loss_remarks(chosen),
            *["conjugated"] * bool(conjugate),
            *[
                f"with its {name}"
                for name, value in variant.items()
                if name == "serving" or np.any(value)
            ],
        ]
        description = (
            f"{chosen.name} {chosen.array.shape} read as "
            f"{', '.join(['(' + ', '.join(order) + ')', *remarks])}: "
            f"{layout.size}{f', {layout.draws:,} draws' * has_draws}"
        )
        if conjugate:
            np.conjugate(channels, out=channels)
        return Reading(
            channels,
            description,
            order,
            interpretation.values,
            interpretation.ambiguities,
            levels,
            variant,
            unused,
        )
