"""The errata of a report, each beside its mend, as a Markdown page."""

from __future__ import annotations

from kfexact.engine.results import Report, Result
from kfexact.report import items
from kfexact.report.items import Item
from kfexact.report.markdown import escaped, items_markdown

_ON_THE_PAPER = """The transcription and the judgements of impact are model-labelled, and the
paper's authors have not reviewed them. `kfexact audit --errata FILE` writes this page.

"""


def _preface(errata: list[Result]) -> str:
    named = dict.fromkeys(result._claim.publication for result in errata)
    where = (
        f" as printed in {'; and in '.join(map(escaped, named))}" if named and all(named) else ""
    )
    return (
        f"# Errata\n\nStatements and proof steps that are false or undefined{where}.\n\n"
        + _ON_THE_PAPER * any(result._claim.paper for result in errata)
        + "Each witness is the smallest found; `kfexact explain ID --script` prints a program that "
        "confirms it.\n"
    )


def errata_markdown(report: Report) -> str:
    errata = [result for result in report if result.erratum]
    rows = (map(escaped, (r.id, "; ".join(r._claim.sources), r.title, r.verdict)) for r in errata)
    table = ["| Id | Place | What is printed | Verdict |", "|---|---|---|---|"]
    table += ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join(
        [_preface(errata), *table, "", *(_erratum(result, report) for result in errata)]
    )


def _erratum(result: Result, report: Report) -> str:
    printed = [
        item
        for item in items.statement_items(result._claim)
        if item.label not in ("impact", "uses")
    ]
    parts = [
        f"## {escaped(result.id)}",
        f"**As printed.** {escaped(result.title)}.",
        items_markdown(printed),
    ]
    parts += [f"**It is {result.verdict}.**", items_markdown(items.evidence_items(result))]
    for mend in report:
        if mend._claim.mends == result.id:
            stated = [
                i
                for i in items.statement_items(mend._claim)
                if i.label not in ("mends", "source", "uses")
            ]
            parts.append(f"**The mend, {escaped(mend.id)}.** {escaped(mend.title)}.")
            parts.append(items_markdown([*stated, Item("verdict", mend.verdict)]))
    if result._claim.impact:
        parts.append(f"**Is the theorem affected?** {escaped(result._claim.impact)}")
    return "\n\n".join(parts) + "\n"
