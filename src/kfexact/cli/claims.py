"""The commands that run claims."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import kfexact
from kfexact.cli import shared
from kfexact.cli.shared import Assume, Csv, Family, Files, Forall, Json, Only, Point, Where, text
from kfexact.report.files import require_report

if TYPE_CHECKING:
    from kfexact.engine.results import Report

Depth = Annotated[int | None, text("D", "How deep to go in the Christoffel tree.  [default: 10]")]


def _run_options(
    at: shared.Points = None,
    mode: Annotated[
        list[str] | None, text("MODE", "exact, symbolic or proof.  [default: all three]")
    ] = None,
    depth: Depth = None,
    symbolic_depth: Annotated[
        int | None, text("D", "The same, for all parameters.  [default: 4, or --depth if less]")
    ] = None,
    length: Annotated[
        int | None, text("L", "The longest of all words and palindromes.  [default: 8]")
    ] = None,
    max_n: Annotated[int | None, text("N", "The largest natural number.  [default: 2]")] = None,
    jobs: Annotated[int | None, text("N", "Processes.  [default: all cores for a big run]")] = None,
    resume: Annotated[
        Path | None, text("FILE", "Record finished shards here, and skip those it holds.")
    ] = None,
    scheduler: Annotated[
        str | None, text("ADDRESS", "Run the shards on this Dask cluster.")
    ] = None,
    certificates: shared.Certificates = None,
    proof_seconds: Annotated[
        int | None,
        text("S", "The time to search for each proof.  [default: 8; 30 with --mode proof]"),
    ] = None,
    json: Json = None,
    report: Annotated[
        list[Path] | None, text("FILE", "Write FILE.html or FILE.md. Repeatable.")
    ] = None,
) -> None:
    """This signature is the options that every run takes."""


def _with_run_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these options, in place of its **options."""
    *own, _ = inspect.signature(command).parameters.values()
    added = inspect.signature(_run_options).parameters.values()
    command.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
    return command


def _run(
    start: Callable[..., "Report"],
    options: dict[str, Any],
    inputs: list[Any],
    show: Callable[["Report"], None],
    errata: Path | None = None,
) -> None:
    json, pages = options.pop("json"), options.pop("report") or []
    for page in pages:
        require_report(page)
    shared.require_outputs(json, *pages, errata, options["resume"], inputs=inputs)
    with shared.progress_bar() as progress:
        report = start(**options, progress=progress)
    if json != "-":
        show(report)
    for page in pages:
        report.write(page)
    if errata:
        from kfexact.report.errata import errata_markdown

        shared.send(str(errata), lambda: errata_markdown(report))
    shared.send_json(json, report.to_json)
    shared.finish(report.exit_status)


def _print(report: "Report", detail: bool = False, script: bool = False) -> None:
    if script and (witness := report[0].witness):
        print(witness.script, end="")
    elif len(report) == 1:
        from kfexact.report.items import heading

        print(f"{heading(report)}\n\n{report[0]}")
    else:
        from kfexact.report.terminal import print_report

        print_report(report, detail)


Script = Annotated[
    bool, Option("--script", help="Print only the program that confirms the witness.")
]


@_with_run_options
def audit(
    files: Files = None,
    only: Only = None,
    family: Family = None,
    detail: Annotated[
        bool, Option("--detail", help="Give each claim a row, and each witness in full.")
    ] = False,
    errata: Annotated[
        Path | None, text("FILE", "Write the errata and their mends as Markdown.")
    ] = None,
    **options: Any,
) -> None:
    """Give a verdict on each claim of the paper, or of your files."""
    start = partial(kfexact.audit, files, only=only, family=family)
    _run(start, options, [*(files or ()), family], partial(_print, detail=detail), errata)


@_with_run_options
def check(
    formula: Annotated[str, Argument(metavar="FORMULA", help="The statement.", show_default=False)],
    forall: Forall = "",
    assume: Assume = "",
    where: Where = None,
    family: Family = None,
    script: Script = False,
    **options: Any,
) -> None:
    """Give a verdict on one formula."""
    names = shared.pairs(where, "--where")
    start = partial(kfexact.check, formula, forall, assume, where=names, family=family or "kalman")
    _run(start, options, [family], partial(_print, script=script))


@_with_run_options
def explain(
    id: Annotated[str, Argument(metavar="ID", help="The claim's id.", show_default=False)],
    files: Files = None,
    family: Family = None,
    script: Script = False,
    **options: Any,
) -> None:
    """Show one claim: its statement, place, evidence and proof."""
    start = partial(kfexact.audit, files, only=id, family=family)

    def show(report: "Report") -> None:
        if len(report) > 1:
            print("\n\n".join(map(str, report)))
        else:
            _print(report, script=script)

    _run(start, options, [*(files or ()), family], show)


def sweep(
    vary: Annotated[
        list[str], text("NAME=VALUES", "r=1/2:2:7 (low:high:count) or r=1,2,5. Once or twice.")
    ],
    files: Files = None,
    at: Point = None,
    only: Only = None,
    formula: Annotated[str | None, text("TEXT", "One statement, in place of claim files.")] = None,
    forall: Forall = "",
    assume: Assume = "",
    family: Family = None,
    depth: Annotated[int, Option(metavar="D", help="How deep to go in the tree.")] = 4,
    length: Annotated[int, Option(metavar="L", help="The longest of all words.")] = 4,
    max_n: Annotated[int, Option(metavar="N", help="The largest natural number.")] = 2,
    csv: Csv = None,
    plot: Annotated[Path | None, text("FILE", "Write the picture, as .png, .svg or .pdf.")] = None,
) -> None:
    """Show where claims hold on a grid of one or two parameters."""
    from kfexact.report.canvas import require_picture
    from kfexact.report.terminal import print_sweep

    shared.require_outputs(csv, plot, inputs=[*(files or ()), family])
    if plot:
        require_picture(plot)
    with shared.progress_bar() as progress:
        found = kfexact.sweep(
            files, vary=shared.pairs(vary, "--vary"), at=at, only=only, formula=formula,
            forall=forall, assume=assume, family=family, depth=depth, length=length, max_n=max_n,
            progress=progress,
        )  # fmt: skip
    if shared.send(csv, found.to_csv):
        print_sweep(found)
    if plot:
        found.figure(plot)
    shared.finish(3 if any(cell.verdict == "unknown" for cell in found.cells) else 0)


def replay(
    report: Annotated[
        Path, Argument(metavar="REPORT.json", help="From --json.", show_default=False)
    ],
) -> None:
    """Confirm each witness of a JSON report from scratch."""
    replays = kfexact.replay(report)
    for one in replays:
        print(f"{one.id}: {'stands' if one.stands else 'DOES NOT STAND'}: {one.finding}")
    print(f"{sum(one.stands for one in replays)} of {len(replays)} witnesses stand.")
    shared.finish(0 if all(one.stands for one in replays) else 1)
