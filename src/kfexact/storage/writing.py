"""Writing files so that a reader never sees half of one, and an old one is never lost."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from kfexact.errors import InputError


def _scratch(path: Path) -> Path:
    return path.with_name(f".kfexact-{os.urandom(6).hex()}.tmp")


def _is_stream(path: Path) -> bool:
    # A device or a pipe must be written to, never replaced.
    return path.exists() and not path.is_file() and not path.is_dir()


def _refusal(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write this file: {error.strerror or error}", str(path))


def require_writable(path: Path) -> None:
    """Refuse a path that `write_atomically` could not write, before any work is spent."""
    try:
        if path.is_dir():
            raise InputError("this is a folder: name a file", str(path))
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError("cannot write this file: it is read-only", str(path))
        if not _is_stream(path):
            probe = _scratch(path.resolve())
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise _refusal(path, error) from error


def write_atomically(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Replace `path` by `content`, whole or in pieces, in one step. Text is written as UTF-8."""
    pieces = [content] if isinstance(content, str | bytes) else content
    data = (p.encode(errors="replace") if isinstance(p, str) else p for p in pieces)
    try:
        if _is_stream(path):
            with path.open("wb") as file:
                file.writelines(data)
            return
        target = path.resolve()
        scratch = _scratch(target)
        try:
            with scratch.open("xb") as file:
                file.writelines(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error) from error
