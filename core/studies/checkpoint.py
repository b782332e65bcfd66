"""Finished draws in SQLite. A transaction and a primary key mean none is lost or counted twice."""

import json
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial

from ..distributed import Backhaul
from ..files import PathLike, about
from .plan import Draw, Plan, Record
from .variant import NetworkVariant

VERSION = 2  # version 1 has no variant or backhaul in its identity
_MOST_SHARED = 10_000
_APPLICATION_ID = 0x4D49534F  # "MISO"


def _read(draw: Draw, text: str) -> list[Record]:
    """Version 1 has just the messages, each of which was one iterate."""
    records = json.loads(text)
    for record in records:
        if "messages" in record:
            record.setdefault("numbers", record["messages"] * 2 * draw.users * draw.antennas)
    return records


class Checkpoint:
    def __init__(self, path: PathLike | None, plan: Plan) -> None:
        self._name = "memory" if path is None else os.fspath(path)
        self._is_file, self._seen = path is not None, dict[str, list[Record]]()
        with about(self._name):
            try:
                self._database = sqlite3.connect(":memory:" if path is None else path)
            except sqlite3.Error as error:
                raise ValueError(f"cannot be opened as a checkpoint: {error}") from None
            try:
                self._adopt(json.loads(json.dumps(plan.identity())))
            except (sqlite3.Error, ValueError) as error:
                self.close()
                raise ValueError(f"cannot be used as this study's checkpoint: {error}") from None

    def _one(self, query: str) -> int | str:
        return self._database.execute(query).fetchone()[0]

    def _adopt(self, identity: dict[str, object]) -> None:
        with self._database as database:
            database.execute("BEGIN IMMEDIATE")
            if not self._one("SELECT count(*) FROM sqlite_master"):
                database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                database.execute(f"PRAGMA user_version = {VERSION}")
                database.execute("CREATE TABLE study (identity)")
                database.execute("INSERT INTO study VALUES (?)", [json.dumps(identity)])
                database.execute(
                    "CREATE TABLE draws (users, antennas, power, draw, records, "
                    "PRIMARY KEY (users, antennas, power, draw))"
                )
        if self._one("PRAGMA application_id") != _APPLICATION_ID:
            raise ValueError("it is another program's database")
        if int(self._one("PRAGMA user_version")) > VERSION:
            raise ValueError("a newer misobeam wrote it; upgrade to resume")
        usual = asdict(NetworkVariant()) | {"backhaul": asdict(Backhaul())}
        stored = usual | json.loads(str(self._one("SELECT identity FROM study")))
        for key, value in identity.items():
            if stored.get(key) != value:
                change = f"{key} = {stored.get(key)}, not {value}"
                change = "other channels" if key == "channels" else change  # a hash says nothing
                raise ValueError(f"it was run with {change}; name a new file")

    @contextmanager
    def _faults(self) -> Iterator[None]:
        """A full disk, or another program's lock. The transaction is undone, and no more."""
        try:
            yield
        except sqlite3.Error as error:
            raise RuntimeError(
                f"{self._name}: the checkpoint failed ({error}). The draws saved so far are kept; "
                "mend that, and run the study again to resume it"
            ) from None

    def _shared(self, text: str, records: Callable[[], list[Record]]) -> list[Record]:
        """Equal results are one object, so that a million exact draws take little memory."""
        found = self._seen.get(text) or records()
        if len(self._seen) < _MOST_SHARED:
            self._seen[text] = found
        return found

    def add(self, finished: dict[Draw, list[Record]]) -> dict[Draw, list[Record]]:
        """Save these, and give them back in the form to keep."""
        written: dict[tuple[int, ...], str] = {}  # kernels share records between draws
        rows, kept = [], {}
        for draw, records in finished.items():
            if (key := tuple(map(id, records))) not in written:
                written[key] = json.dumps(records)
            rows.append((*draw, written[key]))
            kept[draw] = self._shared(written[key], records.copy)
        if self._is_file:
            with self._faults(), self._database as database:
                database.executemany("INSERT OR IGNORE INTO draws VALUES (?, ?, ?, ?, ?)", rows)
        return kept

    def load(self, plan: Plan) -> dict[Draw, list[Record]]:
        """Those of the plan's draws that are saved."""
        finished = {}
        with self._faults():
            for *place, text in self._database.execute("SELECT * FROM draws"):
                if (draw := Draw(*place)) in plan:
                    # In version 1, the same text stands for other numbers at another size.
                    key = f"{draw.users} {draw.antennas} {text}"
                    finished[draw] = self._shared(key, partial(_read, draw, text))
        return finished

    def close(self) -> None:
        self._database.close()
