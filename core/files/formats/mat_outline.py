"""The structure and shapes of a MAT v5 file, checked before SciPy reads any of it.

SciPy trusts a file's type codes and dimensions. A damaged one can crash the interpreter, and with
it a whole class's server. The walk keeps no numbers, so a file past a limit costs no memory.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..limits import Allowance
from ..stored import NOT_NUMERIC, SPARSE, Tree, deferred
from .guards import damaged

HEADER = 128  # bytes
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_CHUNK = 1 << 20  # bytes; also more than any header field takes
Load = Callable[[], Any]


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise ValueError(f"{damaged('MATLAB file')}: {problem}")


class _Stream:
    """The bytes of one variable, inflated as they are wanted."""

    def __init__(self, file: BinaryIO, size: int, compressed: bool) -> None:
        self._file, self._left, self.position = file, size, 0
        self._inflater = zlib.decompressobj() if compressed else None
        self._ready = memoryview(b"")

    def _more(self) -> bytes:
        waiting = self._inflater.unconsumed_tail if self._inflater else b""
        data = waiting or self._file.read(min(self._left, _CHUNK))
        self._left -= 0 if waiting else len(data)
        found = self._inflater.decompress(data, _CHUNK) if self._inflater else data
        _require(bool(data or found), "a variable runs past its end")
        return found

    def take(self, count: int, keep: bool = True) -> bytes:
        self.position += count
        kept = []
        while count:
            self._ready = self._ready or memoryview(self._more())
            piece, self._ready = self._ready[:count], self._ready[count:]
            count -= len(piece)
            kept += [piece] * keep
        return b"".join(kept)


class _Outliner(NamedTuple):
    stream: _Stream
    order: str
    allowance: Allowance

    def _element(self, end: int) -> tuple[int, int, bytes]:
        """Its type, its size, and its bytes if they are few. A matrix's are left to be read."""
        _require(self.stream.position + 8 <= end, "an array is incomplete")
        tag = self.stream.take(8)
        kind, size = struct.unpack(f"{self.order}II", tag)
        if kind >> 16:  # a small element, packed into its tag
            kind, size = kind & 0xFFFF, kind >> 16
            _require(size <= 4 and kind in _DATA_TYPES, "a tag is malformed")
            return kind, size, tag[4 : 4 + size]
        _require(kind == _MATRIX or kind in _DATA_TYPES, "a data type is unknown")
        _require(self.stream.position + size <= end, "a variable runs past its end")
        if kind == _MATRIX:
            return kind, size, b""
        data = self.stream.take(size, keep=size <= _CHUNK)
        self.stream.take(min(-size % 8, end - self.stream.position))
        return kind, size, data

    def _field(self, end: int) -> bytes:
        kind, _, data = self._element(end)
        _require(kind != _MATRIX, "an array is incomplete")
        return data

    def _child(self, end: int, load: Load, depth: int) -> Tree:
        kind, size, _ = self._element(end)
        _require(kind == _MATRIX, "a cell array or struct is incomplete")
        return self.matrix(size, load, depth + 1)[1]

    def matrix(self, size: int, load: Load, depth: int) -> tuple[str, Tree]:
        """The name and outline of the matrix that follows. `load` gives it as SciPy does."""
        self.allowance.spend([], 0, depth)
        if not size:
            return "", NOT_NUMERIC
        end = self.stream.position + size
        header = self._field(end)
        _require(len(header) == 8, "an array has no header")
        (flags,) = struct.unpack_from(f"{self.order}I", header)
        found: Tree
        if flags & 0xFF in (_FUNCTION, _OPAQUE):
            labels = [self._field(end) for _ in range(3 if flags & 0xFF == _OPAQUE else 2)]
            name, found = labels[flags & 0xFF == _FUNCTION], NOT_NUMERIC
            self._child(end, load, depth)
        else:
            lengths, name = self._field(end), self._field(end)
            shape = struct.unpack_from(f"{self.order}{len(lengths) // 4}i", lengths)
            _require(min(shape, default=-1) >= 0, "an array has no shape")
            found = self._contents(flags, shape, end, load, depth)
        _require(self.stream.position == end, "an array is incomplete")
        return name.decode("latin-1"), found

    def _contents(
        self, flags: int, shape: tuple[int, ...], end: int, load: Load, depth: int
    ) -> Tree:
        def cells(found: list[Tree]) -> np.ndarray:
            return np.fromiter(found, object, len(found)).reshape(shape, order="F")

        def inner(index: int, *field: int) -> Tree:
            return self._child(end, partial(_entry, load, index, *field), depth)

        kind, is_complex, count = flags & 0xFF, bool(flags & _COMPLEX_FLAG), math.prod(shape)
        if kind == _CELL:
            return cells([inner(index) for index in range(count)])
        if kind in (_STRUCT, _OBJECT):
            self.allowance.spend(shape, 8)
            *_, width, packed = [self._field(end) for _ in range(2 + (kind == _OBJECT))]
            step = max(int.from_bytes(width, "little" if self.order == "<" else "big"), 1)
            fields = [packed[n * step : (n + 1) * step] for n in range(len(packed) // step)]
            found = [inner(i, f) for i in range(count * bool(fields)) for f in range(len(fields))]
            return {
                field.split(b"\0")[0].decode("latin-1"): cells(found[number :: len(fields)])
                for number, field in enumerate(fields)
            }
        for _ in range(1 + 2 * (kind == _SPARSE) + is_complex):
            self._field(end)
        # Octave marks a sparse logical as dense. SciPy would misread what follows it in a struct.
        mislabelled = flags & _LOGICAL_FLAG and self.stream.position < end and not depth
        for _ in range(2 * bool(mislabelled)):
            self._field(end)
        if kind == _SPARSE or mislabelled:
            return SPARSE
        self.allowance.spend(shape, 16 if is_complex else 8)
        return deferred(shape, "U" if kind == _CHAR else "c" if is_complex else "f", load)


def _entry(load: Load, index: int, *field: int) -> Any:
    whole = load()
    entry = whole[np.unravel_index(index, whole.shape, order="F")]
    return entry[field[0]] if field else entry


def outlines(
    file: BinaryIO, size: int, load: Callable[[int, int], Any]
) -> Iterator[tuple[str, Tree]]:
    """Each variable. `load(start, length)` reads the one that lies there in the file."""
    order = "<" if file.read(HEADER)[-2:] == b"IM" else ">"
    arrays, inflated, start = Allowance(), Allowance(), HEADER
    while start < size:
        file.seek(start)
        _require(len(tag := file.read(8)) == 8, "a variable runs past its end")
        kind, length = struct.unpack(f"{order}II", tag)
        _require(start + 8 + length <= size, "a variable runs past its end")
        compressed, loader = kind == _COMPRESSED, cache(partial(load, start, 8 + length))
        stream = _Stream(file, length, compressed)
        start += 8 + length + (0 if compressed else -length % 8)
        if compressed:
            # The tag inside states the size, so a file past the limit is refused before inflating.
            kind, length = struct.unpack(f"{order}II", stream.take(8))
            inflated.spend([length], 1)
        _require(kind == _MATRIX, "a variable is not an array")
        yield _Outliner(stream, order, arrays).matrix(length, loader, 0)
