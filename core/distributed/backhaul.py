"""The links between stations: what they lose, what they round, and what passes over them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..network import checks

CENTRE = -1  # in the place of a station's number
MAX_BITS = 52  # the digits of a double


@dataclass(frozen=True)
class Backhaul:
    """The links over which stations talk. No verdict is ever wrong because of them.

    Parameters
    ----------
    loss
        The probability that a message is dropped. Its receiver goes on with what it had.
    bits
        Each number is rounded to so many bits, on a scale that its message shares. None is
        exact.
    seed
        The same seed drops and rounds in the same way.

    Examples
    --------
    >>> from misobeam.core import Backhaul, Scenario, solve
    >>> found = solve(Scenario.paper().network, 10, "cpb", backhaul=Backhaul(loss=0.2, bits=16))
    >>> print(found.verdict, 0 < found.lost < found.messages)
    feasible True
    """

    loss: float = 0.0
    bits: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 <= checks.number("loss", self.loss) <= 1:
            raise ValueError(f"loss must be a probability, from 0 to 1; got {self.loss!r}")
        object.__setattr__(self, "loss", float(self.loss))
        object.__setattr__(self, "seed", checks.whole("the backhaul's seed", self.seed, 0))
        if self.bits is not None:
            object.__setattr__(self, "bits", checks.whole("bits", self.bits, 1, MAX_BITS))

    @property
    def is_perfect(self) -> bool:
        return not self.loss and self.bits is None


def check_backhaul(backhaul: Backhaul | None) -> Backhaul:
    if backhaul is None:
        return Backhaul()
    return checks.instance("backhaul", backhaul, Backhaul, "Backhaul(loss=0.1)")


def rounded(message: np.ndarray, bits: int, rng: np.random.Generator) -> np.ndarray:
    """To multiples of 2^(1 − bits) of the power of two just above the largest real number.

    Up or down at random, the nearer the likelier. Always taking the nearer would swallow every
    small move, and a run would stall far from any verdict.
    """
    numbers = np.ascontiguousarray(message).view(float)
    step = np.ldexp(1.0, np.frexp(np.abs(numbers).max())[1] + 1 - bits)
    return (np.floor(numbers / step + rng.random(numbers.shape)) * step).view(message.dtype)


class Message(NamedTuple):
    """`about` is the user whose turn or reply it is, if any. `numbers` counts real ones."""

    sender: int
    receiver: int
    about: int | None
    numbers: int
    lost: bool


class Traffic(NamedTuple):
    """All that was sent, and how many of the messages never arrived."""

    messages: int = 0
    numbers: int = 0
    lost: int = 0

    def plus(self, sent: "list[Message] | tuple[Message, ...]") -> "Traffic":
        messages, numbers, lost = self
        for message in sent:
            numbers, lost = numbers + message.numbers, lost + message.lost
        return Traffic(messages + len(sent), numbers, lost)


class Wire:
    """A backhaul in use. Everything that a station learns from another goes through `send`.

    A round's losses follow from the seed and its number alone, so any round can be replayed.
    """

    def __init__(self, backhaul: Backhaul, start: np.ndarray) -> None:
        self.backhaul, self.is_perfect, self.start = backhaul, backhaul.is_perfect, start
        self._axes = start.ndim - 2  # leading ones, of independent problems
        self.begin(0, {})

    def begin(self, number: int, held: dict[Any, Any]) -> None:
        """`held` is the last iterate that came over each link."""
        self.sent: list[Message] = []
        self.held, self.is_used = held, False
        if not self.is_perfect:
            self.held, self._rng = dict(held), np.random.default_rng([self.backhaul.seed, number])

    def send(self, sender: int, receiver: int, message: Any, about: int | None = None) -> Any:
        """The message as it arrives, or None. Within one station nothing needs sending."""
        self.is_used = True
        if sender == receiver:
            return message
        numbers = (message[0] if self._axes else message).nbytes // 8
        lost = not self.is_perfect and self._rng.random() < self.backhaul.loss
        self.sent.append(Message(sender, receiver, about, numbers, lost))
        if lost or self.backhaul.bits is None:
            return None if lost else message
        return rounded(message, self.backhaul.bits, self._rng)

    def relay(self, sender: int, receiver: int, iterate: Any, about: int | None = None) -> Any:
        """Send an iterate. If it is lost, the receiver has the last one, or else the start."""
        arrived = self.send(sender, receiver, iterate, about)
        if self.is_perfect:
            return arrived
        if arrived is not None:
            self.held[sender, receiver, about] = arrived
        return self.held.get((sender, receiver, about), self.start)
