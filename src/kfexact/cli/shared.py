"""The options that several commands take, and the ways in which they give their output."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from kfexact.errors import InputError
from kfexact.output import require_writable, write_atomically
from kfexact.report.files import json_text


def text(name: str, help: str, *flags: str) -> Any:
    return Option(*flags, metavar=name, help=help, show_default=False)


Files = Annotated[
    list[Path] | None,
    Argument(metavar="[CLAIM_FILE]...", help="Without any: the paper.", show_default=False),
]
Only = Annotated[
    list[str] | None, text("ID", "Only this claim, or this group such as prop4. Repeatable.")
]
Family = Annotated[str | None, text("NAME|FILE", "A built-in family or a family file.")]
Point = Annotated[str | None, text("POINT", "The parameters, as in 'a=1/3,b=2'.")]
Points = Annotated[
    list[str] | None,
    text("POINT", "A point such as 'a=1/3,b=2', in place of the family's. Repeatable."),
]
Forall = Annotated[str, text("TEXT", "The variables, as in 'p in palindromes, n in naturals'.")]
Assume = Annotated[str, text("TEXT", "A hypothesis.")]
Where = Annotated[list[str] | None, text("NAME=FORMULA", "An abbreviation. Repeatable.")]
Json = Annotated[
    str | None,
    text("FILE|-", "Write JSON; with -, nothing else goes to standard output.", "--json"),
]
Csv = Annotated[str | None, text("FILE|-", "Write CSV.", "--csv")]
Certificates = Annotated[
    Path | None, text("DIR", "A folder of certificates that kfexact prove wrote.")
]


def pairs(texts: list[str] | None, place: str) -> dict[str, str]:
    """Options of the form NAME=VALUE."""
    found: dict[str, str] = {}
    for name, equals, value in (text.partition("=") for text in texts or ()):
        if not equals or name.strip() in found:
            raise InputError("write NAME=VALUE, and each name once", place, name + equals + value)
        found[name.strip()] = value
    return found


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


def finish(status: int) -> None:
    raise typer.Exit(status)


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
