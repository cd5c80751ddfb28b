"""Certificate files: their place, their text, and what they say in outline."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from kfexact.claims.model import Claim
from kfexact.kernel.rules import HYPOTHESIS
from kfexact.storage.reading import read_json

MOST_BYTES = 1_000_000
_SCHEMES = {
    "append": ("the word {0}, one letter at the end", ("{0} is empty", "{0} → {0}0", "{0} → {0}1")),
    "prepend": ("the word {0}, one letter in front", ("{0} is empty", "{0} → 0{0}", "{0} → 1{0}")),
    "wrap": (
        "the palindrome {0}",
        ("{0} is empty", "{0} = 0", "{0} = 1", "{0} → 0{0}0", "{0} → 1{0}1"),
    ),
    "next": ("the number {0}", ("{0} = 0", "{0} → {0} + 1")),
}


def path_for(folder: Path, claim: Claim) -> Path:
    """Ids and names are quoted, so that none can reach outside the folder."""
    family, name = (quote(text, safe="")[:200] for text in (claim.family.name, claim.id))
    return folder / (family if family.strip(".") else "family") / f"{name}.json"


def read(path: Path) -> Any:
    return read_json(path, MOST_BYTES)


def text_of(value: Any, indent: str = "") -> str:
    """JSON that keeps each short step, and each term of a sum, on one line."""
    line = json.dumps(value, ensure_ascii=False)
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if len(indent + line) <= 100 or not any(isinstance(item, dict | list) for item in items):
        return line
    inner = indent + " "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + text_of(v, inner) for v in value) + f"\n{indent}]"
    pairs = (
        f"{inner}{json.dumps(k, ensure_ascii=False)}: {text_of(v, inner)}" for k, v in value.items()
    )
    return "{\n" + ",\n".join(pairs) + f"\n{indent}}}"


def _steps(part: Any) -> Iterator[dict[str, Any]]:
    """Every object inside the part. It may be malformed: judging that is the kernel's job."""
    pending = [part]
    while pending:
        part = pending.pop()
        if isinstance(part, dict):
            yield part
        pending += reversed(
            [*part.values()] if isinstance(part, dict) else part if isinstance(part, list) else []
        )


def cited(certificate: Any) -> list[str]:
    """The ids of the lemmas that the certificate names."""
    found = (step.get(key) for step in _steps(certificate) for key in ("use", "palindromic"))
    return list(
        dict.fromkeys(name for name in found if isinstance(name, str) and name != HYPOTHESIS)
    )


def outline(certificate: dict[str, Any]) -> tuple[str, ...]:
    """An accepted certificate, in a few sentences."""
    if "invariants" in certificate:
        equations = "; ".join(" == ".join(pair) for pair in certificate["invariants"])
        return (
            "Induction on the Christoffel tree, whose nodes are the pairs (0u, v1).",
            f"These hold at the root and pass to both children by rewriting: {equations}.",
            "The claim follows from them for the central word u + v.",
        )
    lines, labels = [], ["Directly"]
    if "palindromic" in certificate:
        lines.append(f"Central words are palindromes, by {certificate['palindromic']}.")
    if induction := certificate.get("induction"):
        subject, cases = _SCHEMES[induction["by"]]
        lines.append(f"Induction on {subject.format(induction['on'])}.")
        labels = [f"Case {case.format(induction['on'])}" for case in cases]
    for label, proof in zip(labels, certificate["cases"], strict=True):
        steps = list(_steps(proof))
        uses = [_use(step) for step in steps if "use" in step and "as" in step]
        sums = sum("sum" in step for step in steps)
        how = (
            f"{sums} polynomial {'identity' if sums == 1 else 'identities'}"
            if sums
            else "both sides expand"
        )
        how += " alike" * (not sums)
        lines.append(f"{label}: {how}" + (f", using {', '.join(uses)}." if uses else "."))
    return tuple(lines)


def _use(step: dict[str, Any]) -> str:
    if step["use"] == HYPOTHESIS:
        return "the induction hypothesis"
    values = (value if len(value) <= 24 else "…" for value in step["with"].values())
    return f"{step['use']}({', '.join(values)})" if step["with"] else str(step["use"])
