"""Channels in tables: placed by tx and rx columns, or as a plain grid of numbers."""

from ..disk import Content, size_of
from ..limits import MAX_TEXT, check_bytes
from ..stored import Tree
from .indexed import read_indexed
from .plain import read_plain
from .sheet import Sheet


def read_table(content: Content, name: str) -> dict[str, Tree]:
    """The table under this name, and any other views of it. Empty if it has no numbers."""
    check_bytes(size_of(content), MAX_TEXT, "a text table")
    sheet = Sheet(content)
    found = read_indexed(sheet, name)
    return dict(read_plain(sheet, name) if found is None else found)
