"""The backhaul between stations: message loss, quantisation and traffic counts.

See docs/distributed.md, "The backhaul".
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..network import InputError, checks

CENTRE = -1  # stands for the centre where a station's index is expected
MAX_BITS = 52  # the mantissa of a double


@dataclass(frozen=True)
class Backhaul:
    """The network that carries messages between stations, with optional loss and quantisation.

    An imperfect backhaul can delay or prevent a verdict, but never makes one wrong.

    Parameters
    ----------
    loss
        The probability, from 0 to 1, that a message is dropped. The receiver then keeps its
        previous value.
    bits
        Each real number is quantised to this many bits, on a scale shared by the whole message.
        None means no quantisation.
    seed
        The random seed that decides which messages are dropped, and how numbers are rounded.

    Examples
    --------
    >>> from misobeam import Backhaul, Scenario, solve
    >>> result = solve(Scenario.paper().network, 10, "cpb", backhaul=Backhaul(loss=0.2, bits=16))
    >>> print(result.verdict, 0 < result.lost < result.messages)
    feasible True
    """

    loss: float = 0.0
    bits: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 <= checks.number("loss", self.loss) <= 1:
            raise InputError(f"loss must be a probability, from 0 to 1; got {self.loss!r}")
        object.__setattr__(self, "loss", float(self.loss))
        object.__setattr__(self, "seed", checks.whole("the backhaul's seed", self.seed, 0))
        if self.bits is not None:
            object.__setattr__(self, "bits", checks.whole("bits", self.bits, 1, MAX_BITS))

    @property
    def is_perfect(self) -> bool:
        """Whether every message arrives unchanged."""
        return not self.loss and self.bits is None


def check_backhaul(backhaul: Backhaul | None) -> Backhaul:
    """Validate a `backhaul` argument. None stands for a perfect backhaul."""
    if backhaul is None:
        return Backhaul()
    return checks.instance("backhaul", backhaul, Backhaul, "Backhaul(loss=0.1)")


def quantise(message: np.ndarray, bits: int, rng: np.random.Generator) -> np.ndarray:
    """Quantise a message by stochastic rounding.

    The step is 2^(1 − bits) times the power of two just above the message's largest real number.
    Rounding up or down at random is unbiased. Rounding to the nearest value would erase every small
    move, and the run would stall far from a verdict.
    """
    numbers = np.ascontiguousarray(message).view(float)
    step = np.ldexp(1.0, np.frexp(np.abs(numbers).max())[1] + 1 - bits)
    return (np.floor(numbers / step + rng.random(numbers.shape)) * step).view(message.dtype)


class Message(NamedTuple):
    """The record of one message.

    `about` is the user whose turn or reply it carries, if any. `numbers` is its size in real
    numbers.
    """

    sender: int
    receiver: int
    about: int | None
    numbers: int
    lost: bool


class Traffic(NamedTuple):
    """Running totals of the messages sent, the real numbers in them, and the messages lost."""

    messages: int = 0
    numbers: int = 0
    lost: int = 0

    def plus(self, sent: "list[Message] | tuple[Message, ...]") -> "Traffic":
        """These totals with the messages in `sent` added."""
        messages, numbers, lost = self
        for message in sent:
            numbers, lost = numbers + message.numbers, lost + message.lost
        return Traffic(messages + len(sent), numbers, lost)


class Wire:
    """Simulates a `Backhaul` during a run. Everything between stations goes through `send`.

    A round's random draws depend only on the seed and the round's number, so any round can be
    replayed.
    """

    def __init__(self, backhaul: Backhaul, start: np.ndarray) -> None:
        self.backhaul, self.is_perfect, self.start = backhaul, backhaul.is_perfect, start
        self._batch_axes = start.ndim - 2
        self.begin(0, {})

    def begin(self, number: int, last_received: dict[Any, Any]) -> None:
        """Start a round. `last_received` has the last iterate by (sender, receiver, user)."""
        self.sent: list[Message] = []
        self.last_received, self.is_used = last_received, False
        if not self.is_perfect:
            self.last_received = dict(last_received)
            self._rng = np.random.default_rng([self.backhaul.seed, number])

    def send(self, sender: int, receiver: int, message: Any, about: int | None = None) -> Any:
        """Send a message, and return it as it arrives, or None if it is lost.

        A message from a station to itself is neither counted nor changed.
        """
        self.is_used = True
        if sender == receiver:
            return message
        numbers = (message[0] if self._batch_axes else message).nbytes // 8
        lost = not self.is_perfect and self._rng.random() < self.backhaul.loss
        self.sent.append(Message(sender, receiver, about, numbers, lost))
        if lost:
            return None
        if self.backhaul.bits is None:
            return message
        return quantise(message, self.backhaul.bits, self._rng)

    def relay(self, sender: int, receiver: int, iterate: Any, about: int | None = None) -> Any:
        """Send an iterate. If it is lost, return the last one that arrived, or else the start."""
        arrived = self.send(sender, receiver, iterate, about)
        if self.is_perfect:
            return arrived
        if arrived is not None:
            self.last_received[sender, receiver, about] = arrived
        return self.last_received.get((sender, receiver, about), self.start)
