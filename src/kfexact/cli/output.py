"""The ways in which commands give their output."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kfexact.errors import InputError
from kfexact.report.files import json_text
from kfexact.storage.writing import require_writable, write_atomically


def require_outputs(*targets: str | Path | None, inputs: list[Any] | None = None) -> None:
    """Refuse, before any work, a file that cannot be written or that would replace another."""
    taken = {Path(path).resolve() for path in inputs or () if path}
    if targets.count("-") > 1:
        raise InputError("only one format can go to standard output")
    for target in targets:
        if target is not None and target != "-":
            require_writable(path := Path(target))
            if path.resolve() in taken and path.resolve().parent != Path("/dev"):
                raise InputError(
                    "this file is named twice, so one use would destroy the other", str(path)
                )
            taken.add(path.resolve())


def send(target: str | None, content: Callable[[], str]) -> bool:
    """Write to a file or to standard output. True if standard output is still free."""
    if target == "-":
        print(content(), end="")
    elif target is not None:
        write_atomically(Path(target), content())
    return target != "-"


def send_json(target: str | None, data: Callable[[], Any]) -> bool:
    return send(target, lambda: json_text(data()))


@contextmanager
def progress_bar() -> Iterator[Callable[[float, float], None] | None]:
    """A bar with an estimate weighted by cost, on standard error if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()
    # No thread refreshes the bar, because the worker processes are forked.
    with progress.Progress(
        "checking", *columns, "left:", progress.TimeRemainingColumn(),
        console=Console(stderr=True), transient=True, auto_refresh=False,
        speed_estimate_period=10**9, redirect_stdout=False, redirect_stderr=False,
    ) as bar:  # fmt: skip
        task = bar.add_task("", total=None)
        bar.refresh()
        yield lambda done, total: bar.update(task, completed=done, total=total or 1, refresh=True)
