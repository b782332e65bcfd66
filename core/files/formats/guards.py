"""Guards around other libraries' parsers, which can raise, crash or hang on a damaged file."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from ...network import InputError
from ..disk import Content, opened

TIMEOUT_SECONDS = 120
# What a child process returns: one value that can be written as JSON, and a list of arrays.
ChildResult = tuple[Any, list[np.ndarray]]


def damage_message(file_type: str) -> str:
    return f"it is a damaged or truncated {file_type}"


@contextmanager
def reporting_damage(file_type: str) -> Iterator[None]:
    """Turn a library's own exceptions into a ValueError that says the file is damaged.

    A MemoryError passes through, because running out of memory is no sign of damage.
    """
    try:
        yield
    except (ValueError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{damage_message(file_type)} ({error})") from None


def child_main(function: Callable[..., ChildResult]) -> None:
    """The entry point of the child process that `run_in_child` starts.

    Standard input holds a line of JSON with the arguments, then the file's bytes if it has no path.
    Standard output receives a line of JSON, then the arrays in .npy format. An empty JSON object
    tells the parent that the child ran out of memory.
    """
    file_type, path, *arguments = json.loads(sys.stdin.buffer.readline())
    arrays: list[np.ndarray] = []
    try:
        with (
            reporting_damage(file_type),
            opened(Path(path) if path else sys.stdin.buffer.read()) as file,
        ):
            value, arrays = function(file, *arguments)
        header = {"value": value, "arrays": len(arrays)}
    except ValueError as error:
        header = {"error": str(error)}
    except MemoryError:
        header = {}
    output = BytesIO()
    output.write(json.dumps(header).encode() + b"\n")
    for array in arrays:
        np.save(output, array, allow_pickle=False)
    sys.stdout.buffer.write(output.getbuffer())


def run_in_child(
    file_type: str, function: Callable[..., ChildResult], content: Content, *arguments: Any
) -> ChildResult:
    """Call `function(file, *arguments)` in a child process, where a crash does no harm."""
    code = (
        f"from {__name__} import child_main; "
        f"from {function.__module__} import {function.__name__}; "
        f"child_main({function.__name__})"
    )
    # -P keeps the working folder, and any numpy.py in it, off the child's path.
    command = [sys.executable, "-P", "-c", code]
    path, data = (None, content) if isinstance(content, bytes) else (str(content), b"")
    try:
        child = subprocess.run(
            command,
            input=json.dumps([file_type, path, *arguments]).encode() + b"\n" + data,
            capture_output=True,
            timeout=TIMEOUT_SECONDS,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{damage_message(file_type)}, or takes over {TIMEOUT_SECONDS} s to read"
        ) from None
    if child.returncode:
        raise InputError(
            f"the library that reads this {file_type} crashed or ran out of memory, so the file is "
            "damaged or too large; save just the channels to a new file"
        )
    output = BytesIO(child.stdout)
    if not (header := json.loads(output.readline())):
        raise MemoryError
    if "error" in header:
        raise InputError(header["error"])
    return header["value"], [np.load(output, allow_pickle=False) for _ in range(header["arrays"])]
