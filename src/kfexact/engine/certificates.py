"""Certificate files: their place, their text, and what they say in outline."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from kfexact.claims.model import Claim
from kfexact.kernel.laws import LAWS
from kfexact.kernel.schemes import HYPOTHESES
from kfexact.prover.citations import steps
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
    "tree": (
        "the Christoffel tree, for {0}",
        ("{0} = 0", "{0} = 1", "the root", "the left child", "the right child"),
    ),
    "inner": ("the form of {0}", ("{0} = 0", "{0} = 1", "{0} in the tree")),
    "node": ("the form of {0}", ("{0} = 0", "{0} = 1", "{0} in the tree")),
    "pair": (
        "the form of {0}",
        ("{0} = 0", "{0} = 1", "the root", "the left edge", "the right edge", "an inner node"),
    ),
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


def outline(certificate: dict[str, Any]) -> tuple[str, ...]:
    """An accepted certificate, in a few sentences."""
    lines = [_lemma(lemma["claim"]) for lemma in certificate.get("lemmas", ())]
    if "palindromic" in certificate:
        lines.append(f"Central words are palindromes, by {certificate['palindromic']}.")
    splits = dict.fromkeys(split["on"] for split in certificate.get("splits", ()))
    lines += [f"By cases on {', '.join(splits)}."] * bool(splits)
    labels: Sequence[str] = ["Directly"]
    if induction := certificate.get("induction"):
        subject, cases = _SCHEMES[induction["by"]]
        lines.append(f"Induction on {subject.format(induction['on'])}.")
        labels = [f"Case {case.format(induction['on'])}" for case in cases]
    proofs = certificate["cases"]
    labels = [f"Case {k + 1}" for k in range(len(proofs))] if splits else labels[-len(proofs) :]
    lines += [f"{label}: {_how(proof)}." for label, proof in zip(labels, proofs, strict=True)]
    return tuple(lines)


def _lemma(written: dict[str, str]) -> str:
    hypothesis = f" with {written['assume']}" if "assume" in written else ""
    scope = f" for {written['forall']}{hypothesis}" if "forall" in written else hypothesis
    holds = written["holds"] if len(written["holds"]) <= 200 else written["holds"][:200] + " …"
    return f"The certificate first proves {written['id']}{scope}: {holds}."


def _how(proof: Any) -> str:
    found = list(steps(proof))
    uses = dict.fromkeys(_use(step) for step in found if "use" in step and "as" in step)
    sums, chains = (
        sum(type(step.get(key)) is list for step in found) for key in ("sum", "rewrite")
    )
    parts = [f"{sums} polynomial {'identity' if sums == 1 else 'identities'}"] * bool(sums)
    parts += [f"{chains} {'chain' if chains == 1 else 'chains'} of rewrites"] * bool(chains)
    how = " and ".join(parts) or "both sides expand alike"
    return f"{how}, using {', '.join(uses)}" if uses else how


def _use(step: dict[str, Any]) -> str:
    if step["use"] in HYPOTHESES:
        return "the induction hypothesis"
    name = f"law.{step['use'][1:-1]}" if step["use"] in LAWS else step["use"]
    values = (value if len(value) <= 24 else "…" for value in step["with"].values())
    return f"{name}({', '.join(values)})" if step["with"] else str(name)
