"""Text in whatever encoding it was saved, a block of lines at a time."""

import codecs
import re
from collections.abc import Iterator
from io import TextIOWrapper

from ..network import InputError
from .disk import Content, opened

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TO_ASCII = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\x1a": ""}
)
_BLOCK_SIZE = 1 << 18  # characters


def _encoding(content: Content) -> str:
    with opened(content) as file:
        head = file.read(2000)
        encoding = next(
            (name for mark, name in _BYTE_ORDER_MARKS if head.startswith(mark)), "utf-8-sig"
        )
        if encoding == "utf-8-sig" and head.count(0) > 0.4 * len(head):
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        file.seek(0)
        try:
            for _ in codecs.iterdecode(iter(lambda: file.read(_BLOCK_SIZE), b""), encoding):
                pass
        except UnicodeError:
            return "cp1252"  # numbers and column names are ASCII in every legacy code page
    return encoding


def _reader(content: Content) -> TextIOWrapper:
    encoding = _encoding(content)
    reader = TextIOWrapper(opened(content), encoding, errors="replace")
    if re.search(r"[\x00-\x08\x0e-\x19]", reader.read(100_000)):
        reader.close()
        raise InputError("it is not a MATLAB, NumPy or text file, nor HDF5 or a workbook")
    reader.seek(0)
    return reader


def decode(content: Content) -> str:
    with _reader(content) as reader:
        return reader.read()


def blocks(content: Content, longest: int = -1) -> Iterator[str]:
    """Yield blocks of whole lines, with typographic minus signs and spaces replaced by ASCII."""
    with _reader(content) as reader:
        while block := reader.read(_BLOCK_SIZE):
            rest = reader.readline(longest)
            if len(rest) == longest:
                raise InputError(f"a line exceeds the limit of {longest:,} characters")
            yield (block + rest).translate(_TO_ASCII)


def starts_like_json(head: bytes) -> bool:
    """Whether the data starts like a JSON object, in any encoding."""
    return head[:400].lstrip(b"\x00\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b"{")
