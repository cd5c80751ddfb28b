"""Writes a report in the format that its file name asks for."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kfexact.errors import InputError
from kfexact.storage.writing import require_writable, write_atomically

if TYPE_CHECKING:
    from kfexact.engine.results import Report


def json_text(data: Any) -> str:
    return json.dumps(data, indent=1) + "\n"


_WRITERS: dict[str, Callable[[Report], str]] = {
    ".html": lambda report: report.to_html(),
    ".htm": lambda report: report.to_html(),
    ".md": lambda report: report.to_markdown(),
    ".json": lambda report: json_text(report.to_json()),
}


def require_report(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError("a report's name must end in .html, .md or .json", str(path))
    require_writable(path)


def write_report(report: Report, path: Path) -> None:
    require_report(path)
    write_atomically(path, _WRITERS[path.suffix.lower()](report))
