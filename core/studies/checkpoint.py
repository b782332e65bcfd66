"""A study's checkpoint: its finished draws, saved in SQLite.

Transactions and a primary key ensure that no draw is lost or counted twice.
"""

import json
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial

from ..distributed import Backhaul
from ..files import PathLike, prefix_errors
from ..network import InputError
from .plan import SCHEMES, Draw, Plan, Record
from .variant import NetworkVariant

# The identity of version 2 has no schemes or weights, and that of 1 no variant or backhaul either.
VERSION = 3
_MAX_INTERNED = 10_000  # distinct results that are remembered for sharing between draws
_APPLICATION_ID = 0x4D49534F  # "MISO"


def _parse_records(draw: Draw, text: str) -> list[Record]:
    """Parse a draw's saved records.

    Version 1 did not save `numbers`. Each of its messages was one iterate, of 2MK real numbers.
    """
    records = json.loads(text)
    for record in records:
        if "messages" in record:
            record.setdefault("numbers", record["messages"] * 2 * draw.users * draw.antennas)
    return records


class Checkpoint:
    """The store of one study's finished draws. If `path` is None, nothing is saved."""

    def __init__(self, path: PathLike | None, plan: Plan) -> None:
        self._name = "memory" if path is None else os.fspath(path)
        self._is_file, self._interned = path is not None, dict[str, list[Record]]()
        with prefix_errors(self._name):
            try:
                self._database = sqlite3.connect(":memory:" if path is None else path)
            except sqlite3.Error as error:
                raise InputError(f"cannot be opened as a checkpoint: {error}") from None
            try:
                self._create_or_verify(json.loads(json.dumps(plan.identity())))
            except (sqlite3.Error, ValueError) as error:
                self.close()
                raise InputError(f"cannot be used as this study's checkpoint: {error}") from None

    def _scalar(self, query: str) -> int | str:
        return self._database.execute(query).fetchone()[0]

    def _create_or_verify(self, identity: dict[str, object]) -> None:
        """Set up an empty database for this study, or check that an existing one belongs to it."""
        with self._database as database:
            database.execute("BEGIN IMMEDIATE")
            if not self._scalar("SELECT count(*) FROM sqlite_master"):
                database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                database.execute(f"PRAGMA user_version = {VERSION}")
                database.execute("CREATE TABLE study (identity)")
                database.execute("INSERT INTO study VALUES (?)", [json.dumps(identity)])
                database.execute(
                    "CREATE TABLE draws (users, antennas, power, draw, records, "
                    "PRIMARY KEY (users, antennas, power, draw))"
                )
        if self._scalar("PRAGMA application_id") != _APPLICATION_ID:
            raise InputError("it is another program's database")
        if int(self._scalar("PRAGMA user_version")) > VERSION:
            raise InputError("a newer misobeam wrote it; upgrade to resume")
        defaults = asdict(NetworkVariant()) | {"backhaul": asdict(Backhaul())}
        defaults |= {"schemes": list(SCHEMES), "weights": [1.0]}
        stored = defaults | json.loads(str(self._scalar("SELECT identity FROM study")))
        for key, value in identity.items():
            if stored.get(key) != value:
                if key == "channels":  # their hashes would mean nothing to the reader
                    change = "other channels"
                else:
                    change = f"{key} = {stored.get(key)}, not {value}"
                raise InputError(f"it was run with {change}; name a new file")

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        """Report a database error, such as a full disk or a lock, as a `RuntimeError`.

        Only the current transaction is rolled back.
        """
        try:
            yield
        except sqlite3.Error as error:
            raise RuntimeError(
                f"{self._name}: the checkpoint failed ({error}). The draws saved so far are kept; "
                "fix the cause, then run the study again to resume it"
            ) from None

    def _intern(self, text: str, records: Callable[[], list[Record]]) -> list[Record]:
        """Share one list between equal results, so that a million draws take little memory."""
        shared = self._interned.get(text) or records()
        if len(self._interned) < _MAX_INTERNED:
            self._interned[text] = shared
        return shared

    def add(self, finished: dict[Draw, list[Record]]) -> dict[Draw, list[Record]]:
        """Save these draws, and return them with equal results sharing one list."""
        written: dict[tuple[int, ...], str] = {}  # kernels share records between draws
        rows, kept = [], {}
        for draw, records in finished.items():
            if (key := tuple(map(id, records))) not in written:
                written[key] = json.dumps(records)
            rows.append((*draw, written[key]))
            kept[draw] = self._intern(written[key], records.copy)
        if self._is_file:
            with self._reporting_errors(), self._database as database:
                database.executemany("INSERT OR IGNORE INTO draws VALUES (?, ?, ?, ?, ?)", rows)
        return kept

    def load(self, plan: Plan) -> dict[Draw, list[Record]]:
        """The saved draws that belong to this plan."""
        finished = {}
        with self._reporting_errors():
            for *fields, text in self._database.execute("SELECT * FROM draws"):
                if (draw := Draw(*fields)) in plan:
                    # The key includes the size, from which version 1 records get their `numbers`.
                    key = f"{draw.users} {draw.antennas} {text}"
                    finished[draw] = self._intern(key, partial(_parse_records, draw, text))
        return finished

    def close(self) -> None:
        self._database.close()
