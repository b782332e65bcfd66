"""Guards around other libraries' parsers, which a damaged file can trip, crash or hang."""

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

from ..disk import Content, opened

SECONDS = 120
# What a child process answers: anything that JSON holds, and arrays.
Answer = tuple[Any, list[np.ndarray]]


def damaged(kind: str) -> str:
    return f"it is a damaged or cut-short {kind}"


@contextmanager
def damage_in(kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file. Lack of memory is not one."""
    try:
        yield
    except (ValueError, MemoryError):
        raise
    except Exception as error:
        raise ValueError(f"{damaged(kind)} ({error})") from None


def answer_parent(work: Callable[..., Answer]) -> None:
    """In the child: a line of JSON and any upload come in; a line of JSON and arrays go out."""
    kind, path, *arguments = json.loads(sys.stdin.buffer.readline())
    arrays: list[np.ndarray] = []
    try:
        with damage_in(kind), opened(Path(path) if path else sys.stdin.buffer.read()) as file:
            found, arrays = work(file, *arguments)
        report = {"found": found, "arrays": len(arrays)}
    except ValueError as error:
        report = {"error": str(error)}
    except MemoryError:
        report = {}
    answer = BytesIO()
    answer.write(json.dumps(report).encode() + b"\n")
    for array in arrays:
        np.save(answer, array, allow_pickle=False)
    sys.stdout.buffer.write(answer.getbuffer())


def in_child(kind: str, work: Callable[..., Answer], content: Content, *arguments: Any) -> Answer:
    """`work(file, *arguments)` in a process of its own, whose crash harms nobody."""
    code = (
        f"from {__name__} import answer_parent; from {work.__module__} import {work.__name__}; "
        f"answer_parent({work.__name__})"
    )
    # -P keeps the working folder, and any numpy.py in it, off the child's path.
    command = [sys.executable, "-P", "-c", code]
    path, data = (None, content) if isinstance(content, bytes) else (str(content), b"")
    try:
        child = subprocess.run(
            command,
            input=json.dumps([kind, path, *arguments]).encode() + b"\n" + data,
            capture_output=True,
            timeout=SECONDS,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
        )
    except subprocess.TimeoutExpired:
        raise ValueError(f"{damaged(kind)}, or takes over {SECONDS} s to read") from None
    if child.returncode:
        raise ValueError(
            f"the library for this {kind} crashed or ran out of memory; it is damaged or too large"
        )
    answer = BytesIO(child.stdout)
    if not (report := json.loads(answer.readline())):
        raise MemoryError
    if "error" in report:
        raise ValueError(report["error"])
    return report["found"], [np.load(answer, allow_pickle=False) for _ in range(report["arrays"])]
