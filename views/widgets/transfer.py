"""File transfer between browser and server, in chunks that the receiver requests one by one.

A single large message would crash the browser's tab, and delay other visitors' messages.
"""

import base64
import secrets
from collections.abc import Callable
from typing import Any

from misobeam.core.files import check_bytes, upload_limit

Send = Callable[[dict[str, Any]], None]
_CHUNK_BYTES = 1 << 21


class Outbox:
    """The sender of files to the browser."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._pending: dict[str, tuple[str, bytes]] = {}

    def send_file(self, name: str, data: bytes) -> None:
        """Start sending a file. The browser requests the chunks after the first."""
        self._pending[key := secrets.token_hex(4)] = name, data
        self.handle({"key": key, "next": 0})

    def handle(self, message: dict[str, Any]) -> None:
        """Send the chunk that the browser requested."""
        if (key := message["key"]) in self._pending:  # a second view of the page may ask too
            (name, data), end = self._pending[key], message["next"] + _CHUNK_BYTES
            if last := end >= len(data):
                del self._pending[key]
            content = base64.b64encode(data[message["next"] : end]).decode()
            self._send(
                {"key": key, "name": name, "content": content, "next": None if last else end}
            )


class Inbox:
    """The receiver of files from the browser. It checks their size before and during transfer."""

    def __init__(self, send: Send, received: Callable[[str, bytes], Any]) -> None:
        self._send, self._received = send, received
        self._name, self._size, self._data = "", 0, bytearray()

    def handle(self, message: dict[str, Any]) -> None:
        """Accept a new file's name and size, or a chunk, and request the next chunk if any."""
        if "size" in message:
            self._name, self._size, self._data = message["name"], message["size"], bytearray()
        elif message["from"] == len(self._data):
            self._data += base64.b64decode(message["chunk"])
        else:  # a chunk of a file that a newer one has replaced
            return
        data, size, limit = self._data, max(self._size, len(self._data)), upload_limit(self._name)
        if len(data) < size <= limit:
            self._send({"from": len(data)})
            return
        self._size, self._data = 0, bytearray()
        self._send({"from": None})
        check_bytes(size, limit, f"{self._name}: the upload")
        self._received(self._name, bytes(data))
