"""One result as plain text."""

from __future__ import annotations

from collections.abc import Iterable

from kfexact.claims.text import printable
from kfexact.engine.results import Result
from kfexact.report.items import Item, result_items, standing


def items_text(items: Iterable[Item]) -> str:
    return "\n".join(f"  {item.label:<13}{item.text}" for item in items)


def result_text(result: Result) -> str:
    heading = ": ".join(filter(None, [result.id, printable(result.title)]))
    return f"{heading}\n{items_text([Item('verdict', standing(result)), *result_items(result)])}"
