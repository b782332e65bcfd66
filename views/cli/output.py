"""Tables, JSON and progress bars."""

import json
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread
from typing import Any

import numpy as np
from tqdm import tqdm

from misobeam.core.files import arrays_bytes, csv_bytes, split_complex, write_atomically
from misobeam.core.network import InputError, Tabular


def _plain(value: Any) -> Any:
    """Convert a value for JSON, which has no complex numbers, NaN or infinity."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(
            split_complex(np.asarray(value)) if np.iscomplexobj(value) else value.tolist()
        )
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(entries: Mapping[str, Any]) -> None:
    print(json.dumps(_plain(entries), allow_nan=False))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.6g}"
    return str(value)


def print_result(result: Tabular, *notes: str, table: bool = True) -> None:
    print("\n".join(filter(None, [result.summary(), *notes])))
    if table:
        columns = [
            [name, *map(_cell, np.asarray(cells).tolist())]
            for name, cells in result.columns().items()
        ]
        widths = [max(map(len, column)) for column in columns]
        print()
        for row in zip(*columns, strict=True):
            print("  ".join(map(str.rjust, row, widths)))


def _format_of(path: str) -> str:
    """The format that a file's suffix names. One for plain text, or none, is taken for CSV."""
    suffix = Path(path).suffix[1:].lower()
    return "csv" if suffix in ("", "txt", "dat", "out") else suffix


def save(path: str | None, result: Tabular, arrays: Mapping[str, Any] | None = None) -> None:
    """Save a result's table. A `mat` or `npz` file gets `arrays` instead, if there are any."""
    if path is not None:
        kind = _format_of(path)
        content = (
            csv_bytes(result) if kind == "csv" else arrays_bytes(arrays or result.columns(), kind)
        )
        write_atomically(path, content)


def check_output(
    path: str | None, source: str | None, formats: Sequence[str] = ("csv", "mat", "npz")
) -> None:
    """Refuse a bad output path before the work starts."""
    if path is None:
        return
    if _format_of(path) not in formats:
        endings = ", ".join(f".{name}" for name in formats)
        raise InputError(f"the ending of --output must be one of {endings}, got {path}")
    target = Path(path).resolve()
    if not target.parent.is_dir() or target.is_dir():
        raise InputError(f"--output must be a file in a folder that exists, got {path}")
    if source is not None and target == Path(source).resolve():
        raise InputError(f"--output would overwrite the input file {source}")


@contextmanager
def progress(label: str, total: int | None = None, unit: str = "it") -> Iterator[Any]:
    """A bar that appears after a second, and whose clock ticks even while nothing finishes."""
    layout = None if total else "{desc}: {elapsed}"
    bar = tqdm(
        desc=label,
        total=total,
        unit=unit,
        delay=1,
        leave=False,
        miniters=0,
        bar_format=layout,
        file=sys.stderr,
    )
    ended = Event()

    def tick() -> None:
        while not ended.wait(0.5):
            bar.update(0)

    ticker = Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield bar
    finally:
        ended.set()
        ticker.join()
        bar.close()
