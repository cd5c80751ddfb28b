"""The errata of a report, each beside its mend, as a Markdown page."""

from __future__ import annotations

from kfexact.engine.results import Report, Result
from kfexact.report import items
from kfexact.report.items import Item
from kfexact.report.markdown import escaped, items_markdown

_PREFACE = """# Errata

Statements and proof steps that are false or undefined as printed in C. R. Dance and T. Silander,
*When are Kalman-Filter Restless Bandits Indexable?* (May 2015, with its supplement). The
transcription and the judgements of impact are model-labelled, and the paper's authors have not
reviewed them. Each witness is the smallest found; `kfexact explain ID --script` prints a program
that confirms it.

`kfexact audit --errata docs/errata.md` writes this page, so do not edit it.
"""


def errata_markdown(report: Report) -> str:
    errata = [result for result in report if result.erratum]
    rows = (map(escaped, (r.id, "; ".join(r._claim.sources), r.title, r.verdict)) for r in errata)
    table = ["| Id | Place | What is printed | Verdict |", "|---|---|---|---|"]
    table += ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([_PREFACE, *table, "", *(_erratum(result, report) for result in errata)])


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
