"""Ambiguities in a file, and the reading options that would resolve them."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from ..network import InputError

# Writes an option and its value as the user would type them, in Python or on the command line.
OptionFormatter = Callable[[str, str], str]


class ReadingWarning(UserWarning):
    """A file was read, but may mean something else.

    Parameters
    ----------
    message
        What is ambiguous, and the option that would resolve it.

    Examples
    --------
    >>> from misobeam import ReadingWarning
    >>> import warnings
    >>> warnings.simplefilter("error", ReadingWarning)  # refuse every ambiguous file
    """


def as_argument(option: str, value: str) -> str:
    if option == "serving" and value != "all":  # Python counts from 0
        return f"serving={[int(station) - 1 for station in value.split(',')]}"
    return f'{option}="{value}"'


class Alternative(NamedTuple):
    """A plausible reading, and the options that give it."""

    label: str
    options: Mapping[str, str]
    is_example: bool = False  # it only shows the option's syntax, and is not a guess


# Stands for the likeliest readings of the variable, until `ChannelFile` has tried and listed them.
ANY_READING = Alternative("", {})


class Ambiguity(NamedTuple):
    """Why a file can be read in more than one way, and the readings to choose from."""

    cause: str
    alternatives: tuple[Alternative, ...] = ()

    def sentence(self, format_option: OptionFormatter = as_argument) -> str:
        choices = [
            f"{' '.join(format_option(*option) for option in options.items())} ({label})"
            for label, options, _ in self.alternatives
        ]
        return f"{self.cause}; pass {' or '.join(choices)}" if choices else self.cause


class AmbiguityError(InputError):
    """An ambiguity that the user must resolve, because no reading is a sensible default."""

    def __init__(self, ambiguity: Ambiguity) -> None:
        super().__init__(ambiguity)
        self.ambiguity = ambiguity

    def __str__(self) -> str:
        return self.ambiguity.sentence()


@contextmanager
def prefix_errors(name: str) -> Iterator[None]:
    """Prefix the name of a file or variable to the message of any reading error in the block."""
    try:
        yield
    except AmbiguityError as error:
        raise AmbiguityError(
            error.ambiguity._replace(cause=f"{name}: {error.ambiguity.cause}")
        ) from None
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: there is not enough free memory to read it") from None


def format_ambiguities(
    name: str, ambiguities: Iterable[Ambiguity], format_option: OptionFormatter = as_argument
) -> str:
    """Join the ambiguities into one message, which is empty if there are none."""
    sentences = [ambiguity.sentence(format_option) for ambiguity in ambiguities]
    return f"{name}: {'. Also, '.join(sentences)}" if sentences else ""


def warn(name: str, ambiguities: Iterable[Ambiguity]) -> None:
    """Issue a `ReadingWarning` that points at the caller of the public function calling this."""
    if message := format_ambiguities(name, ambiguities):
        warnings.warn(message, ReadingWarning, stacklevel=3)
