"""What a file leaves open, and the options that would settle it."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

Spelling = Callable[[str, str], str]


class ReadingWarning(UserWarning):
    """A file was read, but may mean something else.

    Parameters
    ----------
    message
        The doubt, and the option that would settle it.

    Examples
    --------
    >>> from misobeam.core import ReadingWarning
    >>> import warnings
    >>> warnings.simplefilter("error", ReadingWarning)  # refuse every doubtful file
    """


def as_argument(option: str, value: str) -> str:
    if option == "serving" and value != "all":  # Python counts from 0
        return f"serving={[int(station) - 1 for station in value.split(',')]}"
    return f'{option}="{value}"'


class Alternative(NamedTuple):
    """A plausible reading, and the options that give it."""

    label: str
    options: Mapping[str, str]
    is_example: bool = False  # it shows the option's form, and is no guess


class Ambiguity(NamedTuple):
    cause: str
    alternatives: tuple[Alternative, ...] = ()

    def sentence(self, spell: Spelling = as_argument) -> str:
        offers = [
            f"{' '.join(spell(*option) for option in options.items())} ({label})"
            for label, options, _ in self.alternatives
        ]
        return f"{self.cause}; pass {' or '.join(offers)}" if offers else self.cause


class AmbiguityError(ValueError):
    """A doubt with no sensible default."""

    def __init__(self, ambiguity: Ambiguity) -> None:
        super().__init__(ambiguity)
        self.ambiguity = ambiguity

    def __str__(self) -> str:
        return self.ambiguity.sentence()


@contextmanager
def about(name: str) -> Iterator[None]:
    """Put a file's or a variable's name before any complaint about it."""
    try:
        yield
    except AmbiguityError as error:
        raise AmbiguityError(
            error.ambiguity._replace(cause=f"{name}: {error.ambiguity.cause}")
        ) from None
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    except MemoryError:
        raise ValueError(f"{name}: there is not enough free memory to read it") from None


def in_one_line(name: str, ambiguities: Iterable[Ambiguity], spell: Spelling = as_argument) -> str:
    """Empty if there is no doubt."""
    sentences = [ambiguity.sentence(spell) for ambiguity in ambiguities]
    return f"{name}: {'. Also, '.join(sentences)}" if sentences else ""


def warn(name: str, ambiguities: Iterable[Ambiguity]) -> None:
    """For a public function: the warning points at its caller."""
    if message := in_one_line(name, ambiguities):
        warnings.warn(message, ReadingWarning, stacklevel=3)
