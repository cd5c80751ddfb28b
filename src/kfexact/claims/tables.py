"""TOML tables that know their place in the file, and immutable copies that runs may share."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

from kfexact.claims import limits
from kfexact.claims.text import suggest
from kfexact.errors import InputError
from kfexact.storage.reading import read_toml


@dataclass(frozen=True)
class Table:
    """A table of a TOML file, or a mapping that plays that part."""

    data: Mapping[str, Any]
    origin: str
    subject: str = ""
    lines: list[tuple[int, str]] = field(default_factory=list)

    def place(self, key: str = "") -> str:
        """The file, the line of `key` (or of the table), and what the table describes."""
        pattern = re.compile(rf"""\s*(\[(\w+\.)?)?["']?{re.escape(key)}["']?\s*[=.\]]""")
        found = [number for number, line in self.lines if key and pattern.match(line)]
        numbers = found or [number for number, _ in self.lines[:1]]
        origin = f"{self.origin}:{numbers[0]}" if numbers else self.origin
        parts = (origin, self.subject, "" if self.lines else key)
        return ": ".join(part for part in parts if part)

    def error(self, key: str, cause: str) -> InputError:
        return InputError(cause, self.place(key))

    def allow(self, keys: Collection[str]) -> None:
        for key in self.data:
            if key not in keys:
                way_out = suggest(key, keys) or f": the keys are {', '.join(keys)}"
                raise self.error(key, f'unknown key "{key}"{way_out}')

    def text(self, key: str, default: str | None = None) -> str:
        """The text at `key`. Without a default, the key is required."""
        value = self.data.get(key, default)
        if value is None:
            raise self.error(key, f'the key "{key}" is missing')
        if not isinstance(value, str):
            raise self.error(key, f'"{key}" must be text: put it in quotes')
        return value

    def truth(self, key: str, default: bool) -> bool:
        if not isinstance(value := self.data.get(key, default), bool):
            raise self.error(key, f'"{key}" must be true or false, without quotes')
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of texts; one text counts as a list of one."""
        value = self.data.get(key, [])
        values = [value] if isinstance(value, str) else value
        if not isinstance(values, list | tuple) or not all(isinstance(v, str) for v in values):
            raise self.error(key, f'"{key}" must be a list of texts in quotes')
        return tuple(values)

    def mapping(self, key: str) -> dict[str, Any]:
        value = self.data.get(key, {})
        if not isinstance(value, Mapping):
            raise self.error(key, f'"{key}" must be a table, as in {key} = {{ name = ... }}')
        return dict(value)

    def tables(self, key: str) -> list[Table]:
        """The tables written as [[key]]."""
        items = self.data.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise self.error(key, f"start each {key} with [[{key}]], in double brackets")
        header = re.compile(rf"\s*\[\[\s*{key}\s*\]\]")
        starts = [i for i, (_, line) in enumerate(self.lines) if header.match(line)]
        if len(starts) != len(items):
            return [Table(item, self.origin, f"{key} {i + 1}") for i, item in enumerate(items)]
        spans = zip(items, starts, [*starts[1:], len(self.lines)], strict=False)
        return [Table(item, self.origin, "", self.lines[start:end]) for item, start, end in spans]


def read_table(path: Path) -> Table:
    data, lines = read_toml(path, limits.FILE_BYTES)
    return Table(data, str(path), "", list(enumerate(lines, 1)))


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("this is shared between runs, so change a copy of it")


class FrozenDict(dict[str, Any]):
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class FrozenList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (list(self),)


def _copy(value: Any, table: type, listing: type) -> Any:
    if isinstance(value, dict):
        return table({key: _copy(part, table, listing) for key, part in value.items()})
    if isinstance(value, list):
        return listing(_copy(part, table, listing) for part in value)
    return value


def frozen(value: Any) -> Any:
    return _copy(value, FrozenDict, FrozenList)


def thawed(value: Any) -> Any:
    return _copy(value, dict, list)
