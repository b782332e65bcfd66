"""A reader for each file format. The format is detected from the contents, not the extension."""

import re
import zipfile
from pathlib import PurePath

from ...network import InputError
from ..disk import Content, bytes_of, opened, size_of
from ..stored import Tree
from ..tables import read_table
from ..text import starts_like_json
from .guards import reporting_damage
from .hdf5 import read_hdf5
from .matlab import read_mat, read_mat4
from .numpy_files import read_npy, read_npz
from .octave import read_octave
from .workbooks import read_workbook

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_OCTAVE_TEXT = re.compile(rb"^[#%] *(Created by Octave|name:.*\n[#%] *type:)", re.MULTILINE)
_TORCH_MAGIC = (0x1950A86A20F9469CFC6C).to_bytes(10, "little")  # before PyTorch 1.6
_CONVERSION_CODE = {
    "PyTorch file": (
        "import numpy, torch; "
        "numpy.save('H.npy', torch.load({!r}, map_location='cpu').numpy(force=True))"
    ),
    "pickle": "import numpy, pickle; numpy.save('H.npy', pickle.load(open({!r}, 'rb')))",
}
_UNSUPPORTED_FORMATS = {
    b"Octave-1-": "it is in Octave's own binary format; save it with save('-v7', ...)",
    b"\x1f\x8b": "it is compressed with gzip; unpack it first",
    b"PAR1": "it is a Parquet file; save the table as CSV",
}


def _pickle_error(file_type: str, name: str) -> ValueError:
    code = _CONVERSION_CODE[file_type].format(name)
    return ValueError(
        f"it is a {file_type}, which can run code and so is never opened here. If you trust it, "
        f"convert it in Python: {code}"
    )


def _is_hdf5(content: Content) -> bool:
    """Look for the HDF5 signature, which follows a user block of 0, 512, 1024, 2048, … bytes."""
    offsets = [0, *(512 << power for power in range(size_of(content).bit_length() - 9))]
    return any(
        bytes_of(content, len(_HDF5_SIGNATURE), offset) == _HDF5_SIGNATURE for offset in offsets
    )


def _read_archive(content: Content, name: str) -> dict[str, Tree]:
    with reporting_damage("zip archive"), opened(content) as file, zipfile.ZipFile(file) as archive:
        members = {member.filename: member.file_size for member in archive.infolist()}
    if any(member.endswith(".npy") for member in members):
        return read_npz(content)
    if any(member.endswith("data.pkl") for member in members):
        raise _pickle_error("PyTorch file", name)
    if any(member.startswith("xl/") or member == "content.xml" for member in members):
        return read_workbook(content, sum(members.values()))
    raise InputError("it is a zip archive with no NumPy arrays and no workbook; unpack it first")


def read_tree(content: Content, name: str) -> dict[str, Tree]:
    """Detect the format of the file called `name`, and return its variables by name."""
    head, suffix = bytes_of(content, 2000), PurePath(name).suffix.lower()
    if not head:
        raise InputError("it is empty")
    if head.startswith(b"\x93NUMPY"):
        return read_npy(content)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_archive(content, name)
    if _is_hdf5(content):
        return read_hdf5(content)
    if head.startswith(_XLS_SIGNATURE):
        return read_workbook(content, size_of(content))
    if head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI"):
        return read_mat(content)
    if re.match(rb"\x80[\x02-\x05]", head) or (suffix in (".pkl", ".pickle") and head[0] in b"c("):
        raise _pickle_error("PyTorch file" if _TORCH_MAGIC in head[:32] else "pickle", name)
    for signature, message in _UNSUPPORTED_FORMATS.items():
        if head.startswith(signature):
            raise InputError(message)
    if _OCTAVE_TEXT.search(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")):
        return read_octave(content)
    if starts_like_json(head):
        raise InputError("it is JSON, not a channel file; open a scenario with load_scenario")
    if suffix == ".mat" and 0 in head[:4]:
        return read_mat4(content)
    if table := read_table(content, "table"):
        return table
    raise InputError("it has no rows of numbers")
