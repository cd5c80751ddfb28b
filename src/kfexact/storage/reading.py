"""Text files as people save them, and JSON that holds only exact values."""

from __future__ import annotations

import codecs
import json
import os
import re
from pathlib import Path
from typing import Any

from kfexact.errors import InputError

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, limit: int) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read this file: {cause}", str(path)) from error
    if len(data) > limit:
        raise InputError(f"the file is larger than the limit of {limit:,} bytes", str(path))
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            return re.sub(r"\r\n?", "\n", data.decode(encoding))
        except UnicodeDecodeError:
            continue
    raise InputError("this is not text in a known encoding: save it as UTF-8", str(path))


def read_json(path: Path, limit: int) -> Any:
    """JSON without duplicate keys or floats, which Python's reader would let through."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            raise ValueError("an object has the same key twice")
        return table

    def inexact(text: str) -> None:
        raise ValueError(f"{text[:20]} is not an exact number")

    text = read_text(path, limit)
    try:
        return json.loads(
            text, object_pairs_hook=unique, parse_float=inexact, parse_constant=inexact
        )
    except (ValueError, RecursionError) as error:
        cause = "brackets nest too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"not valid JSON: {cause}", str(path)) from None
