"""The journal: what the daemon knows, in SQLite.

There is one row for each thing of which anything is known, and a new report overwrites it. So the
file is bounded by the network, not by how long the daemon runs. A file that cannot be trusted is
refused and left as it is. One of an older version is rewritten, whole, by the first commit.
"""

import fcntl
import json
import os
import sqlite3
import zlib
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import NoReturn

from pydantic_core import to_json

from cutwatch._base.errors import InputError
from cutwatch._monitor.entries import Entries

from .migrations import migrated

VERSION = 3
_APPLICATION_ID = 0x43555457  # "CUTW"
_SCHEMA = f"""
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {VERSION};
    CREATE TABLE entries (
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        value TEXT NOT NULL,  -- JSON
        crc INTEGER NOT NULL,  -- CRC-32 of the rest; SQLite checks only its own structure
        PRIMARY KEY (kind, name)
    ) WITHOUT ROWID;
    PRAGMA journal_mode = WAL;
"""
_ROWS_A_STATEMENT = 200
_COMMITS = ("journal", "commits")


class JournalError(InputError):
    """The journal cannot be opened or written."""


class Journal:
    """Any one thread at a time may use it."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "journal.sqlite"
        self._counter_path = folder / "journal.sqlite-commits"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = (folder / "lock").open("a")
        except OSError as error:
            raise JournalError(
                f"cannot use the state folder {folder}: {error.strerror}. Set state.directory."
            ) from None
        try:
            self._take_lock()
            if not self.path.exists():
                self._create()
            version, entries = self._check()
            self._commits: int = entries.pop(_COMMITS, 0)
            self._found = migrated(entries, version)
            self._outdated = dict(self._found) if version < VERSION else None
            self._database = sqlite3.connect(self.path, check_same_thread=False)
            self._database.execute("PRAGMA synchronous = FULL")
            self._database.execute("PRAGMA journal_size_limit = 8388608")
            self._counter = os.open(self._counter_path, os.O_WRONLY | os.O_CREAT, 0o600)
        except BaseException as error:
            self._lock.close()
            if isinstance(error, sqlite3.Error | OSError):
                self._refuse(error)
            raise

    def take_found(self) -> Entries:
        """Hand over what the journal held when it was opened."""
        found, self._found = self._found, {}
        return found

    def write(self, entries: Entries, *, replace: bool = False) -> None:
        """Commit changes, or with `replace` a whole new state. It is on disk when this returns."""
        rows, gone = [], []
        if self._outdated is not None and not replace:
            entries = self._outdated | entries
        for (kind, name), value in (entries | {_COMMITS: self._commits + 1}).items():
            if value is None:
                gone.append((kind, name))
            else:
                text = to_json(value).decode()
                rows.append((kind, name, text, zlib.crc32(f"{kind}{name}{text}".encode())))
        try:
            with self._database:
                if replace or self._outdated is not None:
                    self._database.execute("DELETE FROM entries")
                    self._database.execute(f"PRAGMA user_version = {VERSION}")
                self._for_rows(
                    "DELETE FROM entries WHERE (kind, name) IN (SELECT * FROM ({}))", gone
                )
                self._for_rows("INSERT OR REPLACE INTO entries {}", rows)
        except sqlite3.Error as error:
            raise JournalError(f"cannot write the journal {self.path}: {_cause(error)}.") from None
        self._commits += 1
        self._outdated = None
        # It may lag, so it needs no sync, and its failure is none.
        with suppress(OSError):
            os.pwrite(self._counter, self._commits.to_bytes(8), 0)

    def close(self) -> None:
        os.close(self._counter)
        self._database.close()
        self._lock.close()

    def _for_rows(self, statement: str, rows: Sequence[tuple[object, ...]]) -> None:
        # Not executemany, which must win the GIL back from the event loop after every row.
        for start in range(0, len(rows), _ROWS_A_STATEMENT):
            some = rows[start : start + _ROWS_A_STATEMENT]
            row = f"({','.join('?' * len(some[0]))})"
            values = "VALUES " + ",".join([row] * len(some))
            self._database.execute(statement.format(values), [cell for r in some for cell in r])

    def _take_lock(self) -> None:
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise JournalError(
                f"another cutwatch is using the state folder {self.path.parent}. "
                "Stop it, or set state.directory to another folder."
            ) from None

    def _create(self) -> None:
        """Make the file under another name, so that a crash cannot leave half a journal."""
        if Path(f"{self.path}-wal").exists():
            self._damaged("its write-ahead log is there, but it is not")
        self._counter_path.unlink(missing_ok=True)
        draft = self.path.with_suffix(".new")
        for leftover in self.path.parent.glob(f"{draft.name}*"):
            leftover.unlink()
        with closing(sqlite3.connect(draft)) as database:
            database.executescript(_SCHEMA)
        draft.rename(self.path)

    def _check(self) -> tuple[int, Entries]:
        """Read it all, by a connection that cannot change it."""
        if self.path.stat().st_size == 0:
            self._damaged("it is empty")
        with closing(
            sqlite3.connect(f"{self.path.absolute().as_uri()}?mode=ro", uri=True)
        ) as database:
            [(version,)] = database.execute("PRAGMA user_version")
            if version > VERSION:
                raise JournalError(
                    f"the journal {self.path} is from a newer cutwatch: it has version {version}, "
                    f"and this one reads {VERSION}. Upgrade, or use another state.directory."
                )
            if database.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
                self._damaged("it is not a cutwatch journal")
            if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                self._damaged("it fails SQLite's integrity check")
            entries: Entries = {}
            for kind, name, value, crc in database.execute("SELECT * FROM entries"):
                if zlib.crc32(f"{kind}{name}{value}".encode()) != crc:
                    self._damaged("an entry does not match its checksum")
                entries[kind, name] = json.loads(value)
        # SQLite drops the commits after a damaged part of its log, and says nothing.
        counted = self._counter_path.read_bytes() if self._counter_path.exists() else b""
        if entries.get(_COMMITS, 0) < int.from_bytes(counted):
            self._damaged("it lacks its latest commits")
        return version, entries

    def _refuse(self, error: sqlite3.Error | OSError) -> NoReturn:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
        corrupt = code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
        if isinstance(error, sqlite3.Error) and corrupt:
            self._damaged(str(error))
        raise JournalError(f"cannot open the journal {self.path}: {_cause(error)}.") from None

    def _damaged(self, how: str) -> NoReturn:
        raise JournalError(
            f"the journal {self.path} is damaged: {how}. It is left as it is. Move "
            f"{self.path.name}* away, then restore a backup, or start with everything up."
        ) from None


def _cause(error: sqlite3.Error | OSError) -> str:
    if isinstance(error, OSError):
        return str(error.strerror)
    if getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_IOERR:
        return f"{error}; the disk may be full"
    return str(error)
