"""An uploaded channel file on its way to a scenario: the answers so far, and what they give."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from misobeam.core.files import Alternative, ChannelFile, Doubt, Level, Reading, UnsettledError
from misobeam.core.network import Reals, parse_quantities

LEVELS = ("power", "noise")


class Attempt(NamedTuple):
    """A reading or an error, and the question to ask before going on."""

    variable: str | None = None
    shape: tuple[int, ...] = ()
    reading: Reading | None = None
    question: Doubt | None = None
    error: str = ""


@dataclass(frozen=True)
class Opening:
    """`options` are those of `ChannelFile.read`. `levels` are typed, or empty to do without."""

    file: ChannelFile
    options: dict[str, Any] = field(default_factory=dict)
    levels: dict[str, str] = field(default_factory=dict)

    def given(self, **answers: Any) -> "Opening":
        """Another variable starts afresh."""
        levels = {kind: answers.pop(kind) for kind in LEVELS if kind in answers}
        kept = {} if "variable" in answers else self.options
        return replace(self, options=kept | answers, levels=self.levels | levels)

    def attempt(self) -> Attempt:
        found = Attempt()
        try:
            chosen, _ = self.file.pick(self.options.get("variable"))
            found = Attempt(chosen.name, chosen.array.shape)
            if None in (self.options.get("axes") or ()):
                return found
            reading = self.file.read(**self.options)
        except UnsettledError as error:
            return found._replace(question=error.doubt)
        except ValueError as error:
            return found._replace(error=str(error))
        return found._replace(reading=reading, question=self._question(reading))

    def _question(self, reading: Reading) -> Doubt | None:
        if asked := next((doubt for doubt in reading.doubts if doubt.alternatives), None):
            return asked
        for kind, level in reading.levels.items():
            if level.doubt and kind not in self.levels:
                without = Alternative(f"leave the {kind} out", {kind: ""})
                return level.doubt._replace(alternatives=(*level.doubt.alternatives, without))
        return None

    def level(self, reading: Reading, kind: str) -> Level:
        if kind not in self.levels:
            return reading.levels[kind]
        if not self.levels[kind]:
            return Level()
        values: Reals = np.array(parse_quantities(kind, self.levels[kind]))
        return Level(values, "the file, as you read it")
