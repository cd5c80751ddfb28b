"""Finished shards in an SQLite file, so that a stopped run can go on. See docs/long-runs.md."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from kfexact.engine.scan import Records
from kfexact.engine.shards import Shard
from kfexact.errors import InputError, InternalError
from kfexact.storage.writing import require_writable

FORMAT = 1
_APPLICATION = 0x6B666578  # "kfex"


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def _identity(shard: Shard) -> str:
    """What a shard covers. A row is used only for a shard that covers exactly the same."""
    works = [
        (work.plan.mode, work.plan.claim.id, work.plan.describe(), str(work.most_letters))
        for work in shard.works
    ]
    return _digest(works, shard.spans, shard.stride)


class Journal:
    """`run` describes the run: a file that was begun for another is refused, and left alone."""

    def __init__(self, path: Path, run: Mapping[str, Any]) -> None:
        self._path, self._run = path, {key: _digest(value) for key, value in run.items()}
        require_writable(path)
        try:
            self._rows = self._read() if path.exists() and path.stat().st_size else None
            self._database = sqlite3.connect(path, isolation_level=None, timeout=30)
            if self._rows is None:
                self._create()
        except sqlite3.Error as error:
            raise InputError(f"cannot use this as a resume file: {error}", str(path)) from error

    def _read(self) -> dict[str, tuple[str, str]] | None:
        with closing(sqlite3.connect(self._path, timeout=30)) as database:
            mark, version, tables = (
                database.execute(query).fetchone()[0]
                for query in (
                    "PRAGMA application_id",
                    "PRAGMA user_version",
                    "SELECT count(*) FROM sqlite_master",
                )
            )
            if not mark and not tables:
                return None
            if mark != _APPLICATION:
                raise self._refusal("this is not a kfexact resume file")
            if version != FORMAT:
                raise self._refusal(f"it has format {version}, and this kfexact reads {FORMAT}")
            theirs = dict(database.execute("SELECT part, digest FROM run"))
            if differing := [part for part in self._run if theirs.get(part) != self._run[part]]:
                raise self._refusal(f"it belongs to a run with other {' and '.join(differing)}")
            rows = database.execute("SELECT shard, records, digest FROM shards")
            return {shard: (records, digest) for shard, records, digest in rows}

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{cause}; it is left as it was, so name another", str(self._path))

    def _create(self) -> None:
        execute = self._database.execute
        execute("BEGIN")
        execute(f"PRAGMA application_id = {_APPLICATION}")
        execute(f"PRAGMA user_version = {FORMAT}")
        execute("CREATE TABLE run (part TEXT PRIMARY KEY, digest TEXT)")
        execute("CREATE TABLE shards (shard TEXT PRIMARY KEY, records TEXT, digest TEXT)")
        self._database.executemany("INSERT INTO run VALUES (?, ?)", self._run.items())
        execute("COMMIT")

    def finished(self, shard: Shard) -> Records | None:
        """The stored result of a shard. A damaged row counts as unfinished."""
        identity = _identity(shard)
        records, digest = (self._rows or {}).get(identity, ("", ""))
        return json.loads(records) if digest == _digest(self._run, identity, records) else None

    def record(self, shard: Shard, records: Records) -> None:
        identity, text = _identity(shard), json.dumps(records)
        row = identity, text, _digest(self._run, identity, text)
        try:
            self._database.execute("INSERT OR REPLACE INTO shards VALUES (?, ?, ?)", row)
        except sqlite3.Error as error:
            raise InternalError(f"{self._path}: cannot record a shard: {error}") from error

    def close(self) -> None:
        self._database.close()
