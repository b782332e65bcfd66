"""The structure and shapes of a MAT v5 file, checked before SciPy reads any of it.

SciPy trusts a file's type codes and dimensions. A damaged file can therefore crash the interpreter,
and with it a server that a whole class is using. This parser skips over the numbers without keeping
them, so a file that exceeds a limit is refused before it takes up memory.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...network import InputError
from ..limits import SizeBudget
from ..stored import NOT_NUMERIC, SPARSE, Tree, deferred
from .guards import damage_message

HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_CHUNK_BYTES = 1 << 20  # larger than any header field, so longer elements are safe to skip
Loader = Callable[[], Any]


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise InputError(f"{damage_message('MATLAB file')}: {problem}")


class _Stream:
    """The bytes of one variable, decompressed on demand."""

    def __init__(self, file: BinaryIO, size: int, compressed: bool) -> None:
        self._file, self._unread_bytes, self.position = file, size, 0
        self._decompressor = zlib.decompressobj() if compressed else None
        self._buffer = memoryview(b"")

    def _next_chunk(self) -> bytes:
        pending = self._decompressor.unconsumed_tail if self._decompressor else b""
        data = pending or self._file.read(min(self._unread_bytes, _CHUNK_BYTES))
        self._unread_bytes -= 0 if pending else len(data)
        chunk = self._decompressor.decompress(data, _CHUNK_BYTES) if self._decompressor else data
        _require(bool(data or chunk), "a variable runs past its end")
        return chunk

    def read(self, count: int, keep: bool = True) -> bytes:
        """Read `count` bytes, or skip over them if `keep` is false."""
        self.position += count
        pieces = []
        while count:
            self._buffer = self._buffer or memoryview(self._next_chunk())
            piece, self._buffer = self._buffer[:count], self._buffer[count:]
            count -= len(piece)
            pieces += [piece] * keep
        return b"".join(pieces)


class _OutlineParser(NamedTuple):
    stream: _Stream
    byte_order: str
    budget: SizeBudget

    def _read_element(self, end: int) -> tuple[int, int, bytes]:
        """Return the next data element's type, size and bytes.

        The bytes are empty for a large element, which is skipped, and for a matrix, whose contents
        stay in the stream for the caller to read.
        """
        _require(self.stream.position + 8 <= end, "an array is incomplete")
        tag = self.stream.read(8)
        kind, size = struct.unpack(f"{self.byte_order}II", tag)
        if kind >> 16:  # a small element, packed into its tag
            kind, size = kind & 0xFFFF, kind >> 16
            _require(size <= 4 and kind in _DATA_TYPES, "a tag is malformed")
            return kind, size, tag[4 : 4 + size]
        _require(kind == _MATRIX or kind in _DATA_TYPES, "a data type is unknown")
        _require(self.stream.position + size <= end, "a variable runs past its end")
        if kind == _MATRIX:
            return kind, size, b""
        data = self.stream.read(size, keep=size <= _CHUNK_BYTES)
        self.stream.read(min(-size % 8, end - self.stream.position))
        return kind, size, data

    def _read_data(self, end: int) -> bytes:
        kind, _, data = self._read_element(end)
        _require(kind != _MATRIX, "an array is incomplete")
        return data

    def _read_child(self, end: int, load: Loader, depth: int) -> Tree:
        kind, size, _ = self._read_element(end)
        _require(kind == _MATRIX, "a cell array or struct is incomplete")
        return self.read_matrix(size, load, depth + 1)[1]

    def read_matrix(self, size: int, load: Loader, depth: int) -> tuple[str, Tree]:
        """Return the next matrix's name and outline. `load` returns its value as SciPy reads it."""
        self.budget.add([], 0, depth)
        if not size:
            return "", NOT_NUMERIC
        end = self.stream.position + size
        header = self._read_data(end)
        _require(len(header) == 8, "an array has no header")
        (flags,) = struct.unpack_from(f"{self.byte_order}I", header)
        outline: Tree
        if flags & 0xFF in (_FUNCTION, _OPAQUE):
            labels = [self._read_data(end) for _ in range(3 if flags & 0xFF == _OPAQUE else 2)]
            name, outline = labels[flags & 0xFF == _FUNCTION], NOT_NUMERIC
            self._read_child(end, load, depth)
        else:
            lengths, name = self._read_data(end), self._read_data(end)
            shape = struct.unpack_from(f"{self.byte_order}{len(lengths) // 4}i", lengths)
            _require(min(shape, default=-1) >= 0, "an array has no shape")
            outline = self._read_contents(flags, shape, end, load, depth)
        _require(self.stream.position == end, "an array is incomplete")
        return name.decode("latin-1"), outline

    def _read_contents(
        self, flags: int, shape: tuple[int, ...], end: int, load: Loader, depth: int
    ) -> Tree:
        def cells(entries: list[Tree]) -> np.ndarray:
            return np.fromiter(entries, object, len(entries)).reshape(shape, order="F")

        def read_entry(index: int, *field: int) -> Tree:
            return self._read_child(end, partial(_load_entry, load, index, *field), depth)

        kind, is_complex, count = flags & 0xFF, bool(flags & _COMPLEX_FLAG), math.prod(shape)
        if kind == _CELL:
            return cells([read_entry(index) for index in range(count)])
        if kind in (_STRUCT, _OBJECT):
            self.budget.add(shape, 8)
            *_, length_bytes, packed_names = [
                self._read_data(end) for _ in range(2 + (kind == _OBJECT))
            ]
            name_length = max(
                int.from_bytes(length_bytes, "little" if self.byte_order == "<" else "big"), 1
            )
            fields = [
                packed_names[n * name_length : (n + 1) * name_length]
                for n in range(len(packed_names) // name_length)
            ]
            entries = [
                read_entry(i, f) for i in range(count * bool(fields)) for f in range(len(fields))
            ]
            return {
                field.split(b"\0")[0].decode("latin-1"): cells(entries[number :: len(fields)])
                for number, field in enumerate(fields)
            }
        for _ in range(1 + 2 * (kind == _SPARSE) + is_complex):
            self._read_data(end)
        # Octave labels a sparse logical array as dense. That is tolerated only at the top level,
        # because inside a struct SciPy would misread whatever follows the array.
        mislabelled = flags & _LOGICAL_FLAG and self.stream.position < end and not depth
        for _ in range(2 * bool(mislabelled)):
            self._read_data(end)
        if kind == _SPARSE or mislabelled:
            return SPARSE
        self.budget.add(shape, 16 if is_complex else 8)
        return deferred(shape, "U" if kind == _CHAR else "c" if is_complex else "f", load)


def _load_entry(load: Loader, index: int, *field: int) -> Any:
    container = load()
    entry = container[np.unravel_index(index, container.shape, order="F")]
    return entry[field[0]] if field else entry


def read_outlines(
    file: BinaryIO, size: int, load: Callable[[int, int], Any]
) -> Iterator[tuple[str, Tree]]:
    """Yield each variable's name and outline. `load(start, length)` loads the one at `start`."""
    byte_order = "<" if file.read(HEADER_BYTES)[-2:] == b"IM" else ">"
    array_allowance, decompressed_allowance, start = SizeBudget(), SizeBudget(), HEADER_BYTES
    while start < size:
        file.seek(start)
        _require(len(tag := file.read(8)) == 8, "a variable runs past its end")
        kind, length = struct.unpack(f"{byte_order}II", tag)
        _require(start + 8 + length <= size, "a variable runs past its end")
        compressed, loader = kind == _COMPRESSED, cache(partial(load, start, 8 + length))
        stream = _Stream(file, length, compressed)
        start += 8 + length + (0 if compressed else -length % 8)
        if compressed:
            # The inner tag states the size, so the limit is checked before decompressing the rest.
            kind, length = struct.unpack(f"{byte_order}II", stream.read(8))
            decompressed_allowance.add([length], 1)
        _require(kind == _MATRIX, "a variable is not an array")
        yield _OutlineParser(stream, byte_order, array_allowance).read_matrix(length, loader, 0)
