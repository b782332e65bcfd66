"""A visitor without a browser: it speaks Bokeh's protocol, so that a class fits on two cores."""

import asyncio
import json
import re
import time
from collections.abc import Callable
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

VERDICT_ROUND = 121  # at which the first page opens


def _mapping(**entries: Any) -> dict[str, Any]:
    return {"type": "map", "entries": list(entries.items())}


class Visitor:
    @classmethod
    async def arrive(cls, url: str, query: str = "") -> "Visitor":
        page = await AsyncHTTPClient().fetch(f"{url}?{query}", request_timeout=120)
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        address = f"{url.replace('http', 'ws', 1)}/ws"
        visitor = cls(await websocket_connect(address, subprotocols=["bokeh", token]))
        await visitor.hears(lambda text: '"ACK"' in text)
        await visitor._send("PULL-DOC-REQ", {})
        reply = json.loads(await visitor.hears(lambda text: text.startswith('{"doc"')))
        (screen,) = (root for root in reply["doc"]["roots"] if "ReactiveESM" in root["name"])
        opening = json.loads(screen["attributes"]["data"]["attributes"]["tree"])
        visitor._screen, visitor._tree = screen["id"], opening["tree"]
        await visitor._event("document_ready", _mapping())
        await visitor._say(version=opening["version"])
        return visitor

    def __init__(self, socket: Any) -> None:
        socket.protocol.set_nodelay(True)  # as browsers do
        self._socket, self._screen, self._tree = socket, "", dict[str, Any]()
        self._buttons = 0

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        header = {"msgid": str(time.monotonic_ns()), "msgtype": kind}
        await asyncio.gather(*(self._socket.write_message(part) for part in (header, {}, content)))

    async def _event(self, name: str, values: dict[str, Any]) -> None:
        data = {"type": "event", "name": name, "values": values}
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        await self._send("PATCH-DOC", {"events": [event]})

    async def hears(self, wanted: Callable[[str], bool]) -> str:
        """Read up to the first text that is wanted."""
        while (frame := await self._socket.read_message()) is not None:
            if isinstance(frame, str) and wanted(frame):
                return frame
        raise ConnectionError("the server closed the connection")

    async def patch(self, wanted: Callable[[str], bool]) -> str:
        """Read up to the first patch to the page that is wanted, and give it as JSON."""
        while True:
            for event in json.loads(await self.hears(lambda text: '"events"' in text))["events"]:
                values = dict(event.get("msg_data", {}).get("values", {}).get("entries", ()))
                if wanted(text := values.get("data", "")):
                    return text

    def control(self, action: str, patch: str = "") -> int:
        """The id of the node that has this button, in the first page or in a later patch."""
        pending: list[Any] = [json.loads(patch) if patch else self._tree]
        while pending:
            node = pending.pop()
            html = node.get("props", {}).get("html", "") if isinstance(node, dict) else ""
            if f'data-action="{action}"' in html:
                return node["id"]
            children = node.values() if isinstance(node, dict) else node
            pending += [child for child in children if isinstance(child, dict | list)]
        raise LookupError(action)

    async def _say(self, **message: Any) -> None:
        values = _mapping(model={"id": self._screen}, data=_mapping(**message))
        await self._event("data_event", values)

    async def tell(self, control: int, **message: Any) -> None:
        await self._say(id=control, **message)

    async def step(self, number: int) -> float:
        """Seconds from a click on Step to the message that holds this round."""
        self._buttons = self._buttons or self.control("step")
        clicked = time.monotonic()
        await self.tell(self._buttons, action="step")
        await self.hears(lambda text: f'\\"text\\": \\"{number}\\"' in text)
        return time.monotonic() - clicked

    def leave(self) -> None:
        self._socket.close()
