"""The text format that Octave's `save` writes by default. No Python library reads it."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from ...network import InputError
from ..disk import Content, size_of
from ..limits import MAX_TEXT, SizeBudget, check_bytes
from ..stored import NOT_NUMERIC, SPARSE, Tree, deferred
from ..text import blocks
from .guards import damage_message

_DAMAGE_MESSAGE = damage_message("Octave file")
_KEYWORD = re.compile(r"^[#%] *([a-z]\w*): *(.*)$", re.MULTILINE | re.IGNORECASE)
_COMMENT = re.compile(r"^[#%].*", re.MULTILINE)
NUMERIC_TYPE = re.compile(r"(float |u?int\d+ )?(complex )?(diagonal )?(scalar|matrix)")
_SEPARATORS = str.maketrans("(),", "   ")


@dataclass
class _Record:
    """The part of the file from one "# name:" line to the next: a variable, field or cell."""

    name: str
    keywords: dict[str, str] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)

    def integer(self, keyword: str) -> int:
        text = self.keywords.get(keyword, "")
        if not text.isdecimal():
            raise InputError(f"{_DAMAGE_MESSAGE}: {self.name} has no valid '# {keyword}:' line")
        return int(text)

    def pop_shape(self) -> tuple[int, ...]:
        """Return the shape. If it is given as the first line of `text`, remove that line."""
        if "rows" in self.keywords:
            return self.integer("rows"), self.integer("columns")
        if "ndims" not in self.keywords:
            return 1, 1
        lengths, _, rest = "".join(self.text[:3]).lstrip().partition("\n")
        self.text[:3] = [rest]
        if not re.fullmatch(r"(\d+\s*){1,32}", lengths):
            raise InputError(f"{_DAMAGE_MESSAGE}: {self.name} has no shape")
        return tuple(map(int, lengths.split()))


def _read_records(content: Content) -> Iterator[_Record]:
    record = _Record("")
    for block in blocks(content):
        text, *parts = _KEYWORD.split(block)
        record.text.append(text)
        for keyword, value, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if keyword.lower() == "name":
                if record.name:
                    yield record
                record = _Record(value.strip())
            record.keywords[keyword.lower()] = value.strip()
            record.text += [text] * bool(text.strip())
    if record.name:
        yield record


def _parse_numbers(record: _Record, count: int) -> np.ndarray:
    texts = (_COMMENT.sub("", text).translate(_SEPARATORS) for text in record.text)
    try:
        with warnings.catch_warnings(action="ignore"):  # on bad text, older NumPy only warns
            parts = [np.fromstring(t.replace("NA", "nan"), sep=" ") for t in texts if t.strip()]
    except ValueError:
        parts = []
    if sum(map(len, parts)) != count:
        raise InputError(
            f"{_DAMAGE_MESSAGE}: {record.name} does not hold the {count:,} numbers "
            "that its shape requires"
        )
    return np.concatenate(parts)


def _parse_array(
    record: _Record, shape: tuple[int, ...], is_complex: bool, diagonal: bool
) -> np.ndarray:
    numbers = _parse_numbers(
        record, (min(shape) if diagonal else math.prod(shape)) * (1 + is_complex)
    )
    numbers = numbers.view(complex) if is_complex else numbers
    if diagonal:
        array = np.zeros(shape, numbers.dtype)
        np.fill_diagonal(array, numbers)
        return array
    return numbers.reshape(shape, order="C" if "rows" in record.keywords else "F")


def _read_variable(
    record: _Record, rest: Iterator[_Record], budget: SizeBudget, depth: int
) -> Tree:
    """Outline the variable that starts at `record`, taking its fields or cells from `rest`."""

    def members(count: int) -> Iterator[tuple[str, Tree]]:
        for _ in range(count):
            if (member := next(rest, None)) is None:
                raise InputError(f"{_DAMAGE_MESSAGE}: {record.name} is incomplete")
            yield member.name, _read_variable(member, rest, budget, depth + 1)

    budget.add([], 0, depth)
    kind = record.keywords.get("type", "").lower().removeprefix("global ")
    if numeric := NUMERIC_TYPE.fullmatch(kind):
        shape, is_complex = record.pop_shape(), bool(numeric[2])
        budget.add(shape, 16 if is_complex else 8)
        load = cache(partial(_parse_array, record, shape, is_complex, bool(numeric[3])))
        return deferred(shape, "c" if is_complex else "f", load)
    if kind == "cell":
        shape = record.pop_shape()
        cells = (tree for _, tree in members(math.prod(shape)))
        return np.fromiter(cells, object).reshape(shape, order="F")
    # Objects and functions have members too, which must be consumed although they are not used.
    if "length" in record.keywords and "string" not in kind:
        fields = dict(members(record.integer("length")))
        return fields if kind.endswith("struct") else NOT_NUMERIC
    return SPARSE if "sparse" in kind else NOT_NUMERIC


def read_octave(content: Content) -> dict[str, Tree]:
    check_bytes(size_of(content), MAX_TEXT, "a text file")
    records, budget = _read_records(content), SizeBudget()
    return {record.name: _read_variable(record, records, budget, 0) for record in records}
