"""The table that ends a run. A long one is grouped by section, to fit a screen or two."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

from kfexact.claims.files import point_text
from kfexact.claims.text import number_text
from kfexact.engine.results import VERDICTS, Report, Result
from kfexact.report import items
from kfexact.report.plain import result_text

if TYPE_CHECKING:
    from kfexact.api.sweeps import Cell, Sweep

STYLES = {
    "proved": "bold green", "symbolic": "green", "checked": "cyan", "refuted": "bold red",
    "undefined": "bold magenta", "unknown": "bold yellow", "skipped": "dim",
}  # fmt: skip
_MOST_ROWS = 30
_MOST_DETAILED_FAILURES = 6
_LONGEST_LIST = 230


def console() -> Console:
    found = Console(markup=False, highlight=False, emoji=False)
    if not found.is_terminal:
        found.width = max(found.width, 110)
    return found


def table(*headings: str) -> Table:
    made = Table(box=None, pad_edge=False, show_header=any(headings), header_style="bold")
    for heading in headings:
        made.add_column(Text(heading), overflow="fold")
    return made


def verdict_text(verdict: str, text: str = "") -> Text:
    return Text(text or verdict, style=STYLES.get(verdict, ""))


def print_report(report: Report, detail: bool) -> None:
    out = console()
    out.print(items.heading(report), end="\n\n")
    if detail or len(report) <= _MOST_ROWS:
        _print_rows(out, report)
    else:
        _print_grouped(out, report)
    failures = [result for result in report if result.witness and (detail or result.unexpected)]
    if detail or len(failures) <= _MOST_DETAILED_FAILURES or len(report) <= _MOST_ROWS:
        for result in failures:
            out.print("\n" + result_text(result), soft_wrap=True)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in report.counts.items())
    against = sum(result.unexpected for result in report)
    endings = {
        0: "All is as expected.",
        1: f"{against} went against expectation.",
        3: "Unknown is not a pass.",
    }
    out.print(f"\n{len(report)} claims: {counts}. {endings[report.exit_status]}", style="bold")


def _print_rows(out: Console, report: Report) -> None:
    rows = table("claim", "verdict", "covered")
    for result in report:
        rows.add_row(
            result.id,
            verdict_text(result.verdict, items.standing(result)),
            items.printable(items.covered(result)),
        )
    out.print(rows)


def _print_grouped(out: Console, report: Report) -> None:
    apart = {
        "Errata: false or undefined as printed, as expected": [r for r in report if r.erratum],
        "Against expectation": [r for r in report if r.unexpected],
        "Unknown": [r for r in report if r.verdict == "unknown"],
    }
    listed = {result.id for results in apart.values() for result in results}
    for section, results in items.sections(report).items():
        rows = table("", "")
        rows.columns[0].width = 10
        for verdict in VERDICTS:
            if ids := [r.id for r in results if r.verdict == verdict and r.id not in listed]:
                rows.add_row(verdict_text(verdict, f"  {verdict}"), _listing(ids))
        if rows.row_count:
            out.print(section or "Claims", style="bold")
            out.print(rows)
    for heading, results in apart.items():
        rows = table("", "", "")
        for result in results:
            rows.add_row(
                f"  {result.id}",
                verdict_text(result.verdict),
                items.printable(items.covered(result)),
            )
        if results:
            out.print(f"\n{heading}", style="bold")
            out.print(rows)
    _print_legend(out, report)


def _listing(ids: Sequence[str]) -> str:
    """The ids, with the largest groups given as a count until the list is short."""
    groups: dict[str, list[str]] = {}
    for name in ids:
        groups.setdefault(name.partition(".")[0], []).append(name)
    texts = {stem: ", ".join(names) for stem, names in groups.items()}
    for stem in sorted(groups, key=lambda stem: -len(texts[stem])):
        if len(", ".join(texts.values())) > _LONGEST_LIST and len(groups[stem]) > 1:
            texts[stem] = f"{len(groups[stem])} of {stem}.*"
    return ", ".join(texts.values())


def _print_legend(out: Console, report: Report) -> None:
    bounds, rows = report._bounds, table("", "")
    points = dict.fromkeys(
        f"({point_text(p)})" for found in report._points.values() for p in found if p
    )
    lists = f"words and palindromes to length {bounds.length}, n ≤ {bounds.max_n}"
    legend = {
        "proved": "all values of all variables and parameters: the kernel accepted a certificate",
        "symbolic": f"all admissible parameters and reals; depth {bounds.symbolic_depth}; {lists}",
        "checked": f"at {', '.join(points) or 'the one point'}, with samples of the reals; "
        f"depth {bounds.depth}; {lists}",
    }
    for verdict, text in legend.items():
        if verdict in report.counts:
            rows.add_row(verdict_text(verdict, f"  {verdict}"), text)
    out.print("\nCovered", style="bold")
    out.print(rows)
    if narrower := sum(map(_narrower, report)):
        out.print(f"  {narrower} claims that are not proved have tighter bounds than these.")
    out.print("  For each claim's exact coverage, add --detail, or run: kfexact explain ID")


def _narrower(result: Result) -> bool:
    texts = [found.text for found in result.coverage.values()] * (
        result.verdict in ("symbolic", "checked")
    )
    return any("own bounds" in text or "more tightly" in text for text in texts)


def print_sweep(sweep: Sweep) -> None:
    """A row for each run of grid points on which a claim has one verdict."""
    out, (along, *across) = console(), sweep.axes
    lines: dict[tuple[str, ...], list[Cell]] = {}
    for cell in sweep.cells:
        lines.setdefault((cell.id, *(number_text(cell.point[k]) for k in across)), []).append(cell)
    order = list(dict.fromkeys(cell.id for cell in sweep.cells))
    rows = table("claim", *across, along, "verdict", "first witness")
    for key in sorted(lines, key=lambda key: order.index(key[0])):
        for verdict, run in groupby(lines[key], lambda cell: cell.verdict):
            first, *rest = run
            ends = (number_text(cell.point[along]) for cell in (first, *rest[-1:]))
            rows.add_row(*key, " to ".join(ends), verdict_text(verdict), first.found)
    out.print(f"Family {items.printable(sweep.family)}; {sweep.bounds}; grid points only.\n")
    out.print(rows)
