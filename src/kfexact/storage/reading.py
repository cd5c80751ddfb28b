"""Text files as people save them, and JSON and TOML that hold only exact values."""

from __future__ import annotations

import io
import json
import os
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

import tomli

from kfexact.errors import InputError, warn

PathLike = str | os.PathLike[str]

_ADVICE = "save the file as UTF-8"
_CURLY_VALUE = re.compile(r"^(\s*[\w-]+\s*=\s*)(?:“(.*)”|‘(.*)’)\s*$")
_STRAIGHTEN = str.maketrans("“”„‘’", '"""\'\'')


def read_bytes(path: Path, most: int) -> bytes:
    """The first bytes of a file."""
    try:
        with path.open("rb") as file:
            return file.read(most)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read this file: {cause}", str(path)) from error


def read_text(path: Path, limit: int) -> str:
    """The text of a file in Unicode or in Windows-1252, with plain line ends."""
    if len(data := read_bytes(path, limit + 1)) > limit:
        raise InputError(f"the file is larger than the limit of {limit:,} bytes", str(path))
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        # Many editors on Windows still save in this encoding.
        line, text = data.count(b"\n", 0, error.start) + 1, data.decode("cp1252", "replace")
        cause = f"the encoding is not {error.encoding.upper()} (see line {line})"
        if "\ufffd" in text or "\0" in text:
            raise InputError(f"{cause}, nor another known one: {_ADVICE}", str(path)) from None
        warn(f"{path}: {cause}, so Windows-1252 is assumed; if that is wrong, {_ADVICE}")
    return io.StringIO(text, newline=None).read()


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


def read_toml(path: Path, limit: int) -> tuple[dict[str, Any], list[str]]:
    """The data and the lines. A number with a point arrives as a Decimal, never as a float."""
    lines = read_text(path, limit).split("\n")
    while True:
        try:
            return tomli.loads("\n".join(lines), parse_float=Decimal), lines
        except tomli.TOMLDecodeError as error:  # tomllib gives the place only from Python 3.14 on.
            line, place = lines[error.lineno - 1], f"{path}:{error.lineno}"
            if _straightened(line) == line:
                at_end = " at the end of the file" if error.pos >= len(error.doc) else ""
                cause = f"not valid TOML: {error.msg}{at_end}"
                raise InputError(cause, place, line, error.colno - 1) from None
            # Only a line that TOML rejects is touched, so a valid file is read as it stands.
            lines[error.lineno - 1] = _straightened(line)
        except (ValueError, ArithmeticError, RecursionError) as error:
            cause = "brackets nest too deeply" if isinstance(error, RecursionError) else str(error)
            raise InputError(f"not valid TOML: {cause}", str(path)) from None


def _straightened(line: str) -> str:
    """Undo a word processor's curly quotes and no-break spaces around a TOML value.

    The fence of a Markdown block, which is often copied with a file, is dropped.
    """
    if line.startswith("```"):
        return ""
    line = line.replace("\u00a0", " ")
    if whole := _CURLY_VALUE.match(line):
        value = whole[2] if whole[2] is not None else whole[3]
        return whole[1] + '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return line.translate(_STRAIGHTEN)


def existing_folder(path: PathLike | None) -> Path | None:
    if path is not None and not Path(path).is_dir():
        raise InputError("this is not a folder", str(path))
    return None if path is None else Path(path)
