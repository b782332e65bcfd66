"""Files between browser and server, in chunks that the receiver asks for in turn.

One large message would crash the browser's tab, and hold up everyone else's.
"""

import base64
import secrets
from collections.abc import Callable
from typing import Any

from misobeam.core.files import check_bytes, upload_limit

Send = Callable[[dict[str, Any]], None]
_CHUNK = 1 << 21  # bytes


class Outbox:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._waiting: dict[str, tuple[str, bytes]] = {}

    def offer(self, name: str, data: bytes) -> None:
        self._waiting[key := secrets.token_hex(4)] = name, data
        self.handle({"key": key, "next": 0})

    def handle(self, message: dict[str, Any]) -> None:
        if (key := message["key"]) in self._waiting:  # a second view of the page may ask too
            (name, data), end = self._waiting[key], message["next"] + _CHUNK
            if last := end >= len(data):
                del self._waiting[key]
            content = base64.b64encode(data[message["next"] : end]).decode()
            self._send(
                {"key": key, "name": name, "content": content, "next": None if last else end}
            )


class Inbox:
    """A file's size is checked before any of it is sent, and while it arrives."""

    def __init__(self, send: Send, received: Callable[[str, bytes], Any]) -> None:
        self._send, self._received = send, received
        self._name, self._size, self._data = "", 0, bytearray()

    def handle(self, message: dict[str, Any]) -> None:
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
