"""Readers for tables of channels, either indexed by tx and rx columns or as a plain grid."""

from ..disk import Content, size_of
from ..limits import MAX_TEXT, check_bytes
from ..stored import Tree
from .indexed import read_indexed
from .plain import read_plain
from .sheet import Sheet


def read_table(content: Content, name: str) -> dict[str, Tree]:
    """Return the table as the variable `name`, plus a variable for each alternative set of columns.

    The result is empty if the table has no numbers.
    """
    check_bytes(size_of(content), MAX_TEXT, "a text table")
    sheet = Sheet(content)
    variables = read_indexed(sheet, name)
    return dict(read_plain(sheet, name) if variables is None else variables)
